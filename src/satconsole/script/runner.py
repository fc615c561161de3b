"""The one interpreter: runs checked script lines against a Station, whichever face they came from.

What always holds:

- After a stop from outside the script, none of its remaining lines runs.
- A line that arrived before a rotator fault never clears it.
- A move or a stop is seen through before the next line begins.
"""

import asyncio
import math
from collections.abc import Sequence
from typing import NamedTuple

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.times import TIMER_SLACK_S
from satconsole.script.language import Line, located
from satconsole.script.verbs import Wait
from satconsole.station import commands, events
from satconsole.station.station import Station

_CLOCK_CHECK_S = 10.0  # `wait until` must notice a step of the clock
MOVES = commands.Point | commands.Park | commands.Nudge
_NEEDS_THE_ROTATOR = MOVES | commands.Track | commands.Auto


class RefusedLineError(SatconsoleError):
    """A line passed the check, but the Station could not obey it when its turn came."""


class _Queued(NamedTuple):
    line: Line
    known_trips: int  # the rotator's, when the line arrived


class ScriptRunner:
    def __init__(self, station: Station, source: str, announces: bool = False) -> None:
        self._station = station
        self._source = source
        self._announces = announces
        # After the lines comes the end: None, or the error that cut the script off.
        self._queue: asyncio.Queue[_Queued | SatconsoleError | None] = asyncio.Queue()
        self._step: asyncio.Task[None] | None = None
        self._own_stops = station.stops.count

    def add(self, lines: Sequence[Line]) -> None:
        # A stop that comes down the pipe while earlier lines still run cannot wait its turn.
        if self._step and lines and isinstance(lines[0].step, commands.ENDING):
            self._step.cancel()
            while not self._queue.empty():
                self._queue.get_nowait()
        for line in lines:
            self._queue.put_nowait(_Queued(line, self._trips()))

    def end(self, error: SatconsoleError | None = None) -> None:
        self._queue.put_nowait(error)

    async def run(self) -> None:
        """Run the lines of a script that has the Station to itself."""
        station = self._station
        await station.devices_tried()
        await self._run_queue()
        has_only_waited = station.scheduler.is_active and not station.tracker.passes_ended
        if station.tracker.phase == "WAITING" or has_only_waited:
            station.environment.warn(
                "The script has ended before any pass; `wait los` would see one through."
            )

    async def _run_queue(self) -> None:
        with self._station.publisher.watching_status("A script", self._notice_stop):
            while True:
                queued = await self._queue.get()
                if queued is None or self._station.finished.is_set():
                    return
                if isinstance(queued, SatconsoleError):
                    raise queued
                await self._run_line(queued.line, queued.known_trips)

    async def _run_line(self, line: Line, known_trips: int) -> None:
        # Only a person may clear a fault, and a line written before it says nothing about it.
        if self._has_fault_since(known_trips) and isinstance(line.step, _NEEDS_THE_ROTATOR):
            message = "not run, because the rotator has a fault. Check the mast first."
            raise SatconsoleError(self._about(line, message))
        if self._announces:
            started = events.LineStarted(f"Line {line.number}: {line.text}", line.number)
            self._station.publisher.emit(started)
        step = asyncio.create_task(self._run_step(line))
        self._step = step
        self._notice_stop()
        try:
            await asyncio.wait([step])
        finally:
            self._step = None
            step.cancel()
        if self._was_stopped_from_outside:
            message = "stopped from outside the script, so the rest was not run."
            raise SatconsoleError(self._about(line, message))
        if step.cancelled():
            return
        try:
            step.result()
        except InputError as error:
            raise RefusedLineError(self._about(line, str(error))) from None

    def _about(self, line: Line, message: str) -> str:
        return located(self._source, line.number, message)

    @property
    def _was_stopped_from_outside(self) -> bool:
        return self._station.stops.count != self._own_stops

    def _notice_stop(self) -> None:
        """End the step. Someone else's stop must not merely end a wait, and bring on a move."""
        if self._step and self._was_stopped_from_outside:
            self._step.cancel()

    def _trips(self) -> int:
        rotator = self._station.devices.rotator
        return rotator.trips if rotator else 0

    def _has_fault_since(self, known_trips: int) -> bool:
        rotator = self._station.devices.rotator
        return rotator is not None and bool(rotator.fault) and rotator.trips != known_trips

    async def _run_step(self, line: Line) -> None:
        if isinstance(line.step, commands.Stop):
            self._own_stops += 1  # the script's own stop must not end the script
        if not isinstance(line.step, Wait):
            self._station.execute(line.step)
        await self._see_through(line)

    async def _see_through(self, line: Line) -> None:
        step = line.step
        if isinstance(step, Wait):
            await self._wait(step)
        elif isinstance(step, MOVES):
            await self._station.until(self._move_is_over)
        elif isinstance(step, commands.Stop):
            await self._station.until(lambda: self._station.stops.state != "pending")
        elif isinstance(step, commands.Tune):
            await self._station.until(self._radios_have_caught_up)
        elif isinstance(step, commands.ContactCommand):
            await self._station.until(lambda: not self._station.contacts.is_writing)

    def _move_is_over(self) -> bool:
        controllers = self._station.devices.named("rotator")
        is_down = any(controller.link_status.state == "down" for controller in controllers)
        return is_down or not self._station.tracker.is_moving

    def _radios_have_caught_up(self) -> bool:
        return all(radio.has_caught_up for radio in self._station.devices.radios)

    async def _wait(self, wait: Wait) -> None:
        station = self._station
        tracker = station.tracker
        if wait.kind == "for":
            await asyncio.sleep(wait.seconds)
        elif wait.kind == "until":
            await self._sleep_until(wait.seconds)
        elif wait.kind == "aos":
            await station.until(lambda: tracker.phase == "TRACKING" or not station.expects_a_pass)
        else:
            ended = tracker.passes_ended
            await station.until(lambda: tracker.passes_ended > ended or not station.expects_a_pass)

    async def _sleep_until(self, time_s: float) -> None:
        check_s = math.inf if self._station.is_dry else _CLOCK_CHECK_S
        while True:
            left_s = time_s - self._station.clock.now_s()
            if left_s <= TIMER_SLACK_S:
                return
            await asyncio.sleep(min(left_s, check_s))
