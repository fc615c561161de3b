"""How a console holds a Station that runs elsewhere. Nothing here waits for it."""

import abc
import asyncio
import contextlib
import threading
import time
from collections import deque
from concurrent.futures import Future

from satconsole.common.errors import SatconsoleError
from satconsole.environment.environment import Environment
from satconsole.station.commands import Command
from satconsole.station.station import Station
from satconsole.station.status import Event, Status

_EVENTS_KEPT = 500
_CLOSING_S = 8.0


class StationHandle(abc.ABC):
    outlives_console = False

    def __init__(self) -> None:
        self.is_running = True
        self._latest = Status(time_s=time.time()), time.monotonic()
        self._events: deque[Event] = deque(maxlen=_EVENTS_KEPT)

    @property
    def status(self) -> Status:
        return self._latest[0]

    def now_s(self) -> float:
        """The Station's time, carried forward from its last status."""
        status, received_s = self._latest
        return status.time_s + (time.monotonic() - received_s) * status.clock_speed

    def take_events(self) -> list[Event]:
        return [self._events.popleft() for _ in range(len(self._events))]

    @abc.abstractmethod
    def submit(self, command: Command) -> None:
        """A command that cannot be obeyed comes back as a `refused` event."""

    @abc.abstractmethod
    def close(self) -> None: ...

    def _received(self, status: Status) -> None:
        self._latest = status, time.monotonic()

    def _refused(self, message: str) -> None:
        self._events.append(Event(self.now_s(), "refused", message))


class ThreadedStation(StationHandle):
    """A Station in this process, on a thread of its own, so that a stalled terminal cannot stall it."""

    def __init__(self, environment: Environment) -> None:
        super().__init__()
        started: Future[tuple[Station, asyncio.AbstractEventLoop]] = Future()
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

    def _run(
        self, environment: Environment, started: Future[tuple[Station, asyncio.AbstractEventLoop]]
    ) -> None:
        async def serve() -> None:
            async with Station(environment, self._events.append, owns_state=False) as station:
                station.watchers.append(lambda: self._received(station.status()))
                self._received(station.status())
                started.set_result((station, asyncio.get_running_loop()))
                await station.finished.wait()

        try:
            with asyncio.Runner(loop_factory=environment.clock.new_loop) as runner:
                runner.run(serve())
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)
        finally:
            self.is_running = False
