"""The passes that the Station will work or skip."""

from satconsole.common.times import countdown
from satconsole.station.timetable import Slot
from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.labels import as_label
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel, titled


class SchedulePanel(Panel):
    def draw(self, canvas: Canvas) -> None:
        schedule = self.model.status.schedule
        now_s = self.model.station.now_s()
        coming = [slot for slot in schedule.slots if slot.pass_.end_s > now_s]
        if self.model.station.contact != "live":
            titled(canvas, "Schedule", "unknown", Ink.FAULT + BOLD)
            return
        if schedule.armed and schedule.held:
            body = titled(canvas, "Schedule", "HELD", Ink.WARNING + BOLD)
        elif schedule.armed:
            body = titled(canvas, "Schedule", "ARMED", Ink.GOOD + BOLD)
        elif coming:
            body = titled(canvas, "Schedule", "paused", Ink.WARNING)
        else:
            body = titled(canvas, "Schedule")
        body = body.part(1, 0)

        if not (coming or schedule.entries):
            body.text(0, 0, self._advice(), Ink.DIM)
            return
        if schedule.entries:
            names = ", ".join(self._satellite_name(entry.norad) for entry in schedule.entries)
            body.spans(0, 0, ("By priority: ", Ink.DIM), (names, Ink.TEXT))
            body = body.part(0, 1)
        for y, slot in enumerate(coming[: body.height]):
            ink = Ink.DIM if slot.skipped else Ink.TEXT
            body.text(0, y, fit(self._line(slot, now_s), body.width), ink)

    def _advice(self) -> str:
        take = self.keymap.label("take")
        auto = self.keymap.label("auto")
        return f"Empty. {take} takes the chosen pass; {auto} works all of a satellite's."

    def _satellite_name(self, norad: int) -> str:
        catalog = self.model.sky.catalog
        if norad not in catalog:
            return str(norad)
        return as_label(catalog.short_name(norad))

    def _line(self, slot: Slot, now_s: float) -> str:
        pass_ = slot.pass_
        when = self.model.clock_text(max(pass_.start_s, now_s), "%a %H:%M %Z")
        if slot.skipped:
            plan = f"skip: {slot.skipped}"
        elif self.model.status.schedule.held:
            plan = "held"
        elif pass_.start_s > now_s:
            plan = f"work in {countdown(pass_.start_s - now_s, coarse=True)}"
        else:
            plan = "work now"
        return f"{when}  {as_label(pass_.short_name):11} {pass_.max_elevation_deg:3.0f}°  {plan}"
