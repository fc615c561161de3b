"""Runs checked script lines against a Station."""

import asyncio
from collections.abc import Sequence

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.script.language import Line, Wait
from satconsole.station import commands
from satconsole.station.station import Station

_CLOCK_CHECK_S = 10.0  # `wait until` must notice a step of the clock
_MOVES = commands.Point | commands.Park | commands.Nudge


class ScriptRunner:
    def __init__(self, station: Station, source: str, announces: bool = False) -> None:
        self._station, self._source, self._announces = station, source, announces
        # Each line comes with the rotator fault that stood when it arrived.
        self._queue: asyncio.Queue[tuple[Line, str] | SatconsoleError | None] = asyncio.Queue()
        self._step: asyncio.Task[None] | None = None
        self._own_stops = station.stops

    def add(self, lines: Sequence[Line]) -> None:
        # A stop that comes down the pipe while earlier lines still run cannot wait its turn.
        if lines and isinstance(lines[0].step, commands.Stop | commands.Shutdown) and self._step:
            self._step.cancel()
            while not self._queue.empty():
                self._queue.get_nowait()
        for line in lines:
            self._queue.put_nowait((line, self._fault()))

    def end(self, error: SatconsoleError | None = None) -> None:
        self._queue.put_nowait(error)

    async def run(self) -> None:
        station = self._station
        await station.devices_tried()
        station.watchers.append(self._notice_stop)
        try:
            while (entry := await self._queue.get()) and not station.finished.is_set():
                if isinstance(entry, SatconsoleError):
                    raise entry
                await self._run_line(*entry)
        finally:
            station.watchers.remove(self._notice_stop)
        if station.tracker.phase == "WAITING" or (
            station.scheduler.is_active and not station.tracker.passes_ended
        ):
            station.environment.warn(
                "The script has ended before any pass; `wait los` would see one through."
            )

    async def _run_line(self, line: Line, fault_then: str) -> None:
        place = f"{self._source}, line {line.number}"
        # Only a person may clear a fault, and a line written before it says nothing about it.
        if isinstance(line.step, _MOVES | commands.Track | commands.Auto) and self._fault() not in (
            "",
            fault_then,
        ):
            raise SatconsoleError(
                f"{place}: not run, because the rotator has a fault. Check the mast first."
            )
        if self._announces:
            self._station.emit("command", f"Line {line.number}: {line.text}", line=line.number)
        self._step = step = asyncio.create_task(self._run_step(line))
        self._notice_stop()
        try:
            await asyncio.wait([step])
        finally:
            self._step = None
            step.cancel()
        if self._station.stops != self._own_stops:
            raise SatconsoleError(
                f"{place}: stopped from outside the script, so the rest was not run."
            )
        if not step.cancelled() and (error := step.exception()):
            raise SatconsoleError(f"{place}: {error}") if isinstance(error, InputError) else error

    def _notice_stop(self) -> None:
        """Someone else's stop must not merely end a wait, and so bring on the next move."""
        if self._step and self._station.stops != self._own_stops:
            self._step.cancel()

    def _fault(self) -> str:
        return self._station.devices.rotator.fault if self._station.devices.rotator else ""

    async def _run_step(self, line: Line) -> None:
        station = self._station
        if isinstance(line.step, Wait):
            return await self._wait(line.step)
        self._own_stops += isinstance(line.step, commands.Stop)
        station.execute(line.step)
        if isinstance(line.step, _MOVES):
            rotators = station.devices.named("rotator")
            await station.until(
                lambda: (
                    not station.tracker.is_moving
                    or any(each.link_status.state == "down" for each in rotators)
                )
            )
        elif isinstance(line.step, commands.Tune):
            await station.until(
                lambda: all(radio.has_caught_up for radio in station.devices.radios)
            )
        return None

    async def _wait(self, wait: Wait) -> None:
        station, tracker = self._station, self._station.tracker
        if wait.kind == "for":
            await asyncio.sleep(wait.seconds)
        elif wait.kind == "until":
            while (left_s := wait.seconds - station.clock.now_s()) > 1e-3:
                await asyncio.sleep(min(left_s, _CLOCK_CHECK_S))
        elif wait.kind == "aos":
            await station.until(lambda: tracker.phase == "TRACKING" or not station.expects_a_pass)
        else:
            ended = tracker.passes_ended
            await station.until(lambda: tracker.passes_ended > ended or not station.expects_a_pass)
