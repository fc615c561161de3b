"""Feeds Wavelog or Cloudlog from a thread of its own, so that tracking never waits for it."""

import asyncio
import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from satconsole.common.errors import SatconsoleError
from satconsole.common.setbacks import cause_of
from satconsole.contacts.contact import Contact
from satconsole.contacts.log import ContactLog
from satconsole.contacts.settings import LogbookSettings
from satconsole.station import events

if TYPE_CHECKING:
    from satconsole.contacts.wavelog import Wavelog

_FIRST_PAUSE_S = 5.0
_LONGEST_PAUSE_S = 600.0
_LOOK_S = 60.0  # for contacts that another process has made wait
_LAST_TRY_S = 3.0
_UPLOADING = "Contacts cannot be sent to the logbook at present, and will be later"
_FILLING = "The logbook's entry form cannot be filled in"


class _Chore:
    """Work that is tried again ever more seldom while it fails. A failure is told once."""

    def __init__(self, failure: str, work: Callable[[], None], emit: events.Emit) -> None:
        self._failure = failure
        self._work = work
        self._emit = emit
        self._pause_s = 0.0
        self._told = ""
        self.retry_s = -math.inf

    def attempt(self, now_s: float) -> None:
        try:
            self._work()
        except Exception as error:  # nobody would ever look at this thread's result
            self._note_failure(error, now_s)
        else:
            self._pause_s = 0.0
            self._told = ""

    def _note_failure(self, error: Exception, now_s: float) -> None:
        self._pause_s = min(max(2 * self._pause_s, _FIRST_PAUSE_S), _LONGEST_PAUSE_S)
        self.retry_s = now_s + self._pause_s
        is_expected = isinstance(error, SatconsoleError)
        cause = str(error) if is_expected else cause_of(error)
        if cause == self._told:
            return
        self._told = cause
        if not is_expected:
            logging.getLogger(__name__).error("%s", self._failure, exc_info=error)
        self._emit(events.Concern(f"{self._failure}: {cause.rstrip('.')}."))


class LogbookFeeder:
    """Does the sending, on whichever thread calls `step`."""

    def __init__(
        self, settings: LogbookSettings, log: ContactLog, profile: str, emit: events.Emit
    ) -> None:
        self.setting: Contact | None = None  # what the entry form should show
        self._settings = settings
        self._log = log
        self._profile = profile
        self._emit = emit
        self._shown: Contact | None = None
        self._upload_due_s = -math.inf
        self._uploading = _Chore(_UPLOADING, self._upload, emit)
        self._filling = _Chore(_FILLING, self._fill_form, emit)

    def upload_soon(self) -> None:
        self._upload_due_s = -math.inf

    def step(self, now_s: float) -> float:
        """Send what is due, and return the time at which more may be."""
        if now_s >= self._upload_due_s:
            self._upload_due_s = now_s + _LOOK_S
            self._uploading.attempt(now_s)
            if self._uploading.retry_s > now_s:
                self._upload_due_s = self._uploading.retry_s
        if self.setting != self._shown and now_s >= self._filling.retry_s:
            self._filling.attempt(now_s)
        return self._upload_due_s

    @cached_property
    def _logbook(self) -> "Wavelog":
        # httpx is slow to import, and most Stations have no logbook.
        from satconsole.contacts.wavelog import Wavelog

        return Wavelog(self._settings)

    def _upload(self) -> None:
        from satconsole.contacts.uploads import upload

        for uploaded in upload(self._log, self._logbook, self._profile):
            is_amiss = uploaded.refusal or uploaded.has_changed
            kind = events.Concern if is_amiss else events.Notice
            self._emit(kind(uploaded.message))

    def _fill_form(self) -> None:
        setting = self.setting
        if setting:
            self._logbook.fill_form(setting)
        self._shown = setting


class LogbookLink:
    """Runs a feeder. Its methods are for the Station's loop, and return at once."""

    def __init__(
        self, settings: LogbookSettings, log: ContactLog, profile: str, emit: events.Emit
    ) -> None:
        self._emit = emit
        self._feeder = LogbookFeeder(settings, log, profile, self._emit_on_the_loop)
        self._woken = threading.Event()
        self._is_closing = False
        # A daemon thread, because shutting down must not wait for a slow server.
        self._thread = threading.Thread(target=self._run, name="logbook", daemon=True)

    def start(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._thread.start()

    def upload_soon(self) -> None:
        self._feeder.upload_soon()
        self._woken.set()

    def show(self, setting: Contact) -> None:
        self._feeder.setting = setting
        self._woken.set()

    async def close(self) -> None:
        """Give what is under way a moment. The next Station sends the rest."""
        self._is_closing = True
        self._feeder.setting = None
        self._woken.set()
        await self._loop.run_in_executor(None, self._thread.join, _LAST_TRY_S)

    def _run(self) -> None:
        while True:
            self._woken.clear()
            is_last_round = self._is_closing
            due_s = self._feeder.step(time.monotonic())
            if is_last_round:
                return
            self._woken.wait(max(0.0, due_s - time.monotonic()))

    def _emit_on_the_loop(self, happening: events.Happening) -> None:
        with contextlib.suppress(RuntimeError):  # the Station has ended
            self._loop.call_soon_threadsafe(self._emit, happening)
