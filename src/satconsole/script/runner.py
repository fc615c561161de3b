"""Runs checked script lines against a Station."""

import asyncio
from collections.abc import Sequence
from typing import NamedTuple

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.script.language import Line
from satconsole.script.verbs import Step, Wait
from satconsole.station import commands, events
from satconsole.station.station import Station

_CLOCK_CHECK_S = 10.0  # `wait until` must notice a step of the clock
_TIMER_SLACK_S = 1e-3  # a timer may fire a rounding error early
_MOVES = commands.Point | commands.Park | commands.Nudge
_CLEARS_A_FAULT = _MOVES | commands.Track | commands.Auto


class _Queued(NamedTuple):
    line: Line
    known_fault: str  # the rotator's, when the line arrived


class ScriptRunner:
    def __init__(self, station: Station, source: str, announces: bool = False) -> None:
        self._station = station
        self._source = source
        self._announces = announces
        # After the lines comes the end: None, or the error that cut the script off.
        self._queue: asyncio.Queue[_Queued | SatconsoleError | None] = asyncio.Queue()
        self._step: asyncio.Task[None] | None = None
        self._own_stops = station.stops

    def add(self, lines: Sequence[Line]) -> None:
        # A stop that comes down the pipe while earlier lines still run cannot wait its turn.
        if self._step and lines and isinstance(lines[0].step, commands.Stop | commands.Shutdown):
            self._step.cancel()
            while not self._queue.empty():
                self._queue.get_nowait()
        for line in lines:
            self._queue.put_nowait(_Queued(line, self._fault()))

    def end(self, error: SatconsoleError | None = None) -> None:
        self._queue.put_nowait(error)

    async def run(self) -> None:
        station = self._station
        await station.devices_tried()
        with station.publisher.watching_status(self._notice_stop):
            await self._run_queue()
        has_only_waited = station.scheduler.is_active and not station.tracker.passes_ended
        if station.tracker.phase == "WAITING" or has_only_waited:
            station.environment.warn(
                "The script has ended before any pass; `wait los` would see one through."
            )

    async def _run_queue(self) -> None:
        while True:
            queued = await self._queue.get()
            if queued is None or self._station.finished.is_set():
                return
            if isinstance(queued, SatconsoleError):
                raise queued
            await self._run_line(queued.line, queued.known_fault)

    async def _run_line(self, line: Line, known_fault: str) -> None:
        place = f"{self._source}, line {line.number}"
        # Only a person may clear a fault, and a line written before it says nothing about it.
        has_new_fault = self._fault() not in ("", known_fault)
        if has_new_fault and isinstance(line.step, _CLEARS_A_FAULT):
            raise SatconsoleError(
                f"{place}: not run, because the rotator has a fault. Check the mast first."
            )
        if self._announces:
            started = events.LineStarted(f"Line {line.number}: {line.text}", line.number)
            self._station.publisher.emit(started)
        step = asyncio.create_task(self._run_step(line.step))
        self._step = step
        self._notice_stop()
        try:
            await asyncio.wait([step])
        finally:
            self._step = None
            step.cancel()
        if self._was_stopped_from_outside:
            raise SatconsoleError(
                f"{place}: stopped from outside the script, so the rest was not run."
            )
        if step.cancelled():
            return
        try:
            step.result()
        except InputError as error:
            raise SatconsoleError(f"{place}: {error}") from None

    @property
    def _was_stopped_from_outside(self) -> bool:
        return self._station.stops != self._own_stops

    def _notice_stop(self) -> None:
        """End the step. Someone else's stop must not merely end a wait, and bring on a move."""
        if self._step and self._was_stopped_from_outside:
            self._step.cancel()

    def _fault(self) -> str:
        rotator = self._station.devices.rotator
        return rotator.fault if rotator else ""

    async def _run_step(self, step: Step) -> None:
        if isinstance(step, Wait):
            await self._wait(step)
            return
        if isinstance(step, commands.Stop):
            self._own_stops += 1  # the script's own stop must not end the script
        self._station.execute(step)
        if isinstance(step, _MOVES):
            await self._station.until(self._move_is_over)
        elif isinstance(step, commands.Tune):
            await self._station.until(self._radios_have_caught_up)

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
        while True:
            left_s = time_s - self._station.clock.now_s()
            if left_s <= _TIMER_SLACK_S:
                return
            await asyncio.sleep(min(left_s, _CLOCK_CHECK_S))
