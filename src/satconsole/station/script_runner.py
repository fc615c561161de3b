"""Runs checked script lines against a Station."""

import asyncio
from collections.abc import Iterable

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.station import commands
from satconsole.station.script import Line, Wait
from satconsole.station.station import Station

_CLOCK_CHECK_S = 10.0  # `wait until` must notice a step of the clock


class ScriptRunner:
    def __init__(self, station: Station, source: str, announces: bool = False) -> None:
        self._station, self._source, self._announces = station, source, announces
        self._queue: asyncio.Queue[Line | SatconsoleError | None] = asyncio.Queue()
        self._moving = False

    def add(self, lines: Iterable[Line]) -> None:
        for line in lines:
            # A stop typed while the mast is turning cannot wait for it to arrive.
            if self._moving and self._queue.empty() and isinstance(line.step, commands.Stop):
                self._station.execute(line.step)
            self._queue.put_nowait(line)

    def end(self, error: SatconsoleError | None = None) -> None:
        self._queue.put_nowait(error)

    async def run(self) -> None:
        await self._station.devices_tried()
        while (line := await self._queue.get()) and not self._station.finished.is_set():
            if isinstance(line, SatconsoleError):
                raise line
            if self._announces:
                self._station.emit("command", f"Line {line.number}: {line.text}", line=line.number)
            try:
                await self._run_step(line)
            except InputError as error:
                raise SatconsoleError(f"{self._source}, line {line.number}: {error}") from None
        if self._station.tracker.phase == "WAITING" or (
            self._station.scheduler.is_active and not self._station.tracker.passes_ended
        ):
            self._station.environment.warn("The script has ended before any pass; `wait los` would see one through.")

    async def _run_step(self, line: Line) -> None:
        station = self._station
        if isinstance(line.step, Wait):
            return await self._wait(line.step)
        station.execute(line.step)
        if isinstance(line.step, commands.Point | commands.Park | commands.Nudge):
            self._moving = True
            await station.until(lambda: not station.tracker.is_moving or self._rotator_is_down())
            self._moving = False
        elif isinstance(line.step, commands.Tune):
            await station.until(lambda: all(radio.has_caught_up for radio in station.devices.radios))
        return None

    def _rotator_is_down(self) -> bool:
        return any(device.link_status.state in ("down", "off") for device in self._station.devices.named("rotator"))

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
