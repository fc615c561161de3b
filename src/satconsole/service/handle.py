"""How a console holds a Station that runs elsewhere. Nothing here waits for it."""

import abc
import asyncio
import contextlib
import threading
import time
from collections import deque
from concurrent.futures import Future
from typing import NamedTuple

from satconsole.common.errors import SatconsoleError
from satconsole.environment.environment import Environment
from satconsole.station.commands import Command
from satconsole.station.events import Event, Refused
from satconsole.station.station import Station
from satconsole.station.status import Status

_EVENTS_KEPT = 500
_CLOSING_S = 8.0


class _Latest(NamedTuple):
    """One value, so that no thread sees a status with another's time."""

    status: Status
    received_s: float  # monotonic


class _Started(NamedTuple):
    station: Station
    loop: asyncio.AbstractEventLoop


class StationHandle(abc.ABC):
    outlives_console = False

    def __init__(self) -> None:
        self.is_running = True
        self._latest = _Latest(Status(time_s=time.time()), time.monotonic())
        self._events: deque[Event] = deque(maxlen=_EVENTS_KEPT)

    @property
    def status(self) -> Status:
        return self._latest.status

    def now_s(self) -> float:
        """Return the Station's time, carried forward from its last status."""
        status, received_s = self._latest
        age_s = time.monotonic() - received_s
        return status.time_s + age_s * status.clock_speed

    def take_events(self) -> list[Event]:
        return [self._events.popleft() for _ in range(len(self._events))]

    @abc.abstractmethod
    def submit(self, command: Command) -> None:
        """Hand a command over. One that cannot be obeyed comes back as a Refused event."""

    @abc.abstractmethod
    def close(self) -> None: ...

    def _received(self, status: Status) -> None:
        self._latest = _Latest(status, time.monotonic())

    def _refused(self, message: str) -> None:
        self._events.append(Event(self.now_s(), Refused(message)))


class ThreadedStation(StationHandle):
    """A Station in this process. It has its own thread, so a stalled terminal cannot stall it."""

    def __init__(self, environment: Environment) -> None:
        super().__init__()
        started: Future[_Started] = Future()
        self._thread = threading.Thread(
            target=self._run, args=(environment, started), name="station", daemon=True
        )
        self._thread.start()
        self._station, self._loop = started.result()

    def submit(self, command: Command) -> None:
        with contextlib.suppress(RuntimeError):  # it has shut down
            self._loop.call_soon_threadsafe(self._execute, command)

    def close(self) -> None:
        with contextlib.suppress(RuntimeError):
            self._loop.call_soon_threadsafe(self._station.finished.set)
        self._thread.join(_CLOSING_S)

    def _execute(self, command: Command) -> None:
        try:
            self._station.execute(command)
        except SatconsoleError as error:
            self._refused(str(error))

    def _run(self, environment: Environment, started: Future[_Started]) -> None:
        try:
            with asyncio.Runner(loop_factory=environment.clock.new_loop) as runner:
                runner.run(self._serve(environment, started))
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)
        finally:
            self.is_running = False

    async def _serve(self, environment: Environment, started: Future[_Started]) -> None:
        station = Station(environment, self._events.append, owns_state=False)

        def take_status() -> None:
            self._received(station.status())

        with station.publisher.watching_status(take_status):
            async with station:
                take_status()
                started.set_result(_Started(station, asyncio.get_running_loop()))
                await station.finished.wait()
