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
from satconsole.station.status import Emit

_LOOK_S = 5.0
_DOWNLOAD_CHECK_S = HOUR_S / 4


class Refresher:
    def __init__(
        self, environment: Environment, emit: Emit, adopt: Callable[[Catalog], None]
    ) -> None:
        self._environment, self._emit, self._adopt = environment, emit, adopt
        self._stamp = environment.catalog_stamp()
        self._outcomes: queue.SimpleQueue[Outcome] = queue.SimpleQueue()
        self._said: dict[str, str] = {}
        self.download: threading.Thread | None = None

    async def run(self) -> None:
        next_download_s = loop_time_s()
        while True:
            idle = not (self.download and self.download.is_alive())
            if self._environment.may_download and idle and loop_time_s() >= next_download_s:
                next_download_s = loop_time_s() + _DOWNLOAD_CHECK_S
                # A daemon thread, because shutting down must not wait for a slow server.
                self.download = threading.Thread(
                    target=self._download, name="download", daemon=True
                )
                self.download.start()
            await asyncio.sleep(_LOOK_S)
            self._report()
            await self._reload_if_changed()

    def _download(self) -> None:
        try:
            for outcome in self._environment.updater().run(
                self._environment.config.updates.interval_hours * HOUR_S
            ):
                self._outcomes.put(outcome)
        except SatconsoleError as error:
            self._outcomes.put(Outcome("", "failed", str(error)))

    def _report(self) -> None:
        while not self._outcomes.empty():
            outcome = self._outcomes.get()
            if outcome.result == "updated" or (
                outcome.result == "failed" and self._said.get(outcome.source) != outcome.message
            ):
                self._said[outcome.source] = outcome.message
                self._emit(
                    "update" if outcome.result == "updated" else "warning",
                    outcome.message,
                    source=outcome.source,
                )

    async def _reload_if_changed(self) -> None:
        if (stamp := self._environment.catalog_stamp()) != self._stamp:
            self._stamp = stamp
            try:
                catalog = await asyncio.get_running_loop().run_in_executor(
                    None, self._environment.reload_catalog
                )
            except SatconsoleError as error:
                self._emit("warning", f"{error} The elements loaded before stay in use.")
            else:
                self._emit(
                    "elements",
                    f"Loaded {counted(len(catalog.elements), 'element set')}",
                    count=len(catalog.elements),
                )
                self._adopt(catalog)
