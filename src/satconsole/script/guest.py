"""A script from `do` or the console, in a Station that goes on without it."""

import asyncio
from collections.abc import Callable

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.script.check import ScriptChecker
from satconsole.script.language import Line
from satconsole.script.runner import MOVES, RefusedLineError, ScriptRunner
from satconsole.script.verbs import Wait
from satconsole.station import commands
from satconsole.station.station import Station
from satconsole.station.status import STOP_UNCONFIRMED, Status


class GuestScript(ScriptRunner):
    """It is checked and run like any other. Only its ending differs.

    Its last move need not be waited for. And since its caller sees no events, whatever cuts it
    short must come back as an error.
    """

    def __init__(
        self, station: Station, source: str, text: str, on_status: Callable[[Status], object]
    ) -> None:
        """Make it when the text arrives: a stop or a fault from then on counts against it."""
        super().__init__(station, source)
        self._text = text
        self._on_status = on_status
        self._known_trips = self._trips()
        self._last_line: Line | None = None

    async def run(self) -> None:
        """Raises InputError for a mistake or a refusal, and SatconsoleError if it is cut short."""
        lines = await self._checked_lines()
        self._last_line = lines[-1] if lines else None
        with self._station.publisher.watching_status("A script", self._notice_stop):
            for line in lines:
                try:
                    await self._run_line(line, self._known_trips)
                except RefusedLineError as error:
                    raise InputError(str(error)) from None
                if isinstance(line.step, commands.Shutdown):
                    return

    async def _checked_lines(self) -> list[Line]:
        checker = ScriptChecker(self._station.environment, self._source)
        checker.start_from(self._station.status())
        # Finding the passes of a long script takes time that the devices cannot spare.
        return await asyncio.get_running_loop().run_in_executor(None, checker.check, self._text)

    async def _see_through(self, line: Line) -> None:
        station = self._station
        step = line.step
        if line is self._last_line and isinstance(step, MOVES | commands.Tune):
            return
        passes_ended = station.tracker.passes_ended
        await super()._see_through(line)
        if isinstance(step, commands.ReportStatus):
            self._on_status(station.status())
        elif isinstance(step, commands.Stop) and station.stops.state == "unconfirmed":
            raise SatconsoleError(STOP_UNCONFIRMED)
        elif isinstance(step, commands.ContactCommand) and station.contacts.failure:
            raise SatconsoleError(station.contacts.failure)
        elif station.finished.is_set() and not isinstance(step, commands.ENDING):
            raise self._cut_short(line, "the Station was shut down")
        elif step == Wait("aos") and station.tracker.phase != "TRACKING":
            raise self._cut_short(line, "tracking ended before AOS")
        elif step == Wait("los") and station.tracker.passes_ended == passes_ended:
            raise self._cut_short(line, "tracking ended before LOS")

    def _cut_short(self, line: Line, cause: str) -> SatconsoleError:
        return SatconsoleError(self._about(line, f"{cause}, so the rest was not run."))
