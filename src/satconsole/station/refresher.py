"""Keeps a running Station's elements fresh, whoever brings the new ones."""

import asyncio
import queue
import threading
from collections.abc import Callable

from satconsole.catalog.catalog import Catalog
from satconsole.catalog.updates import Outcome
from satconsole.common.errors import SatconsoleError
from satconsole.common.text import counted
from satconsole.common.times import HOUR_S
from satconsole.devices.timebase import loop_time_s
from satconsole.environment.environment import Environment
from satconsole.station import events

_LOOK_S = 5.0
_DOWNLOAD_CHECK_S = HOUR_S / 4


class Refresher:
    """Downloads only write the store. The catalogue is reloaded whenever its files have changed."""

    def __init__(
        self, environment: Environment, emit: events.Emit, adopt: Callable[[Catalog], None]
    ) -> None:
        self.download: threading.Thread | None = None
        self._environment = environment
        self._emit = emit
        self._adopt = adopt
        self._stamp = environment.catalog_stamp()
        self._outcomes: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
        self._last_said: dict[str, str] = {}  # by source

    async def run(self) -> None:
        next_download_s = loop_time_s()
        while True:
            is_downloading = self.download is not None and self.download.is_alive()
            is_due = loop_time_s() >= next_download_s
            if self._environment.may_download and is_due and not is_downloading:
                next_download_s = loop_time_s() + _DOWNLOAD_CHECK_S
                self._start_download()
            await asyncio.sleep(_LOOK_S)
            while not self._outcomes.empty():
                self._report(self._outcomes.get())
            await self._reload_if_changed()

    def _start_download(self) -> None:
        # A daemon thread, because shutting down must not wait for a slow server.
        self.download = threading.Thread(target=self._download, name="download", daemon=True)
        self.download.start()

    def _download(self) -> None:
        try:
            interval_s = self._environment.config.updates.interval_hours * HOUR_S
            for outcome in self._environment.updater().run(interval_s):
                self._outcomes.put(outcome)
        except SatconsoleError as error:
            self._outcomes.put(Outcome(source="", result="failed", message=str(error)))

    def _report(self, outcome: Outcome) -> None:
        is_news = outcome.message != self._last_said.get(outcome.source)
        if outcome.result == "updated":
            self._emit(events.Downloaded(outcome.message, outcome.source))
        elif outcome.result == "failed" and is_news:
            self._emit(events.DownloadFailed(outcome.message, outcome.source))
        else:
            return
        self._last_said[outcome.source] = outcome.message

    async def _reload_if_changed(self) -> None:
        stamp = self._environment.catalog_stamp()
        if stamp == self._stamp:
            return
        self._stamp = stamp
        loop = asyncio.get_running_loop()
        try:
            catalog = await loop.run_in_executor(None, self._environment.reload_catalog)
        except SatconsoleError as error:
            self._emit(events.Concern(f"{error} The elements loaded before stay in use."))
            return
        count = len(catalog.elements)
        self._emit(events.ElementsLoaded(f"Loaded {counted(count, 'element set')}", count))
        self._adopt(catalog)
