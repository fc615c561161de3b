"""Device code takes its time from the event loop, so a loop with simulated time runs it at any speed."""

import asyncio
import contextlib
import math
import selectors
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from typing import TypeVar, TypeVarTuple

Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")


def loop_time_s() -> float:
    return asyncio.get_running_loop().time()


class Wakeup:
    """A sleep that can be cut short. A call to `set` is never lost."""

    def __init__(self) -> None:
        self._is_set = False
        self._sleeper: asyncio.Future[None] | None = None

    def set(self) -> None:
        self._is_set = True
        self._wake()

    def _wake(self) -> None:
        if self._sleeper and not self._sleeper.done():
            self._sleeper.set_result(None)

    async def wait(self, timeout_s: float) -> None:
        if not self._is_set:
            loop = asyncio.get_running_loop()
            self._sleeper = loop.create_future()
            # The floor keeps time moving when a deadline is missed only by rounding.
            timer = loop.call_later(max(timeout_s, 1e-4), self._wake)
            try:
                await self._sleeper
            finally:
                timer.cancel()
        self._is_set = False


class _PacedSelector(selectors.SelectSelector):
    """Waits for a timer by moving simulated time up to it, never past it, so timers keep their order."""

    def __init__(self, speed: float) -> None:
        super().__init__()
        self.time_s = 0.0
        self.real_waits = 0
        self.speed = speed
        self._started_s = time.monotonic()

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        target_s = self.time_s + (math.inf if timeout is None else timeout)
        if timeout is None or self.real_waits:
            events = super().select(timeout)
        else:
            events = super().select(
                max(0, target_s / self.speed - (time.monotonic() - self._started_s))
            )
        if not events and timeout is not None:
            self.time_s = target_s
        elif math.isfinite(self.speed):
            self.time_s = max(
                self.time_s, min(target_s, (time.monotonic() - self._started_s) * self.speed)
            )
        return events


class SimulatedLoop(asyncio.SelectorEventLoop):
    """Runs `speed` times faster than real time, by default as fast as it can."""

    def __init__(self, speed: float = math.inf) -> None:
        self.pace = _PacedSelector(speed)
        super().__init__(self.pace)

    def time(self) -> float:
        return self.pace.time_s

    def run_in_executor(
        self, executor: Executor | None, func: Callable[[*Arguments], Result], *args: *Arguments
    ) -> asyncio.Future[Result]:
        """Work takes no simulated time, so results do not depend on the computer's speed."""
        future = self.create_future()
        try:
            future.set_result(func(*args))
        except Exception as error:
            future.set_exception(error)
        return future


@contextlib.contextmanager
def waiting_on_real_world() -> Iterator[None]:
    """Simulated time runs at the real rate meanwhile, or every real peer would time out."""
    loop = asyncio.get_running_loop()
    if not isinstance(loop, SimulatedLoop):
        yield
        return
    loop.pace.real_waits += 1
    try:
        yield
    finally:
        loop.pace.real_waits -= 1
