from satconsole.common.times import countdown
from satconsole.station.timetable import Slot
from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.labels import short_name
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel, titled


class SchedulePanel(Panel):
    def draw(self, canvas: Canvas) -> None:
        model, schedule, now_s = self.model, self.model.status.schedule, self.model.station.now_s()
        coming = [slot for slot in schedule.slots if slot.pass_.end_s > now_s]
        state = (
            ("ARMED", Ink.GOOD + BOLD) if schedule.armed else ("paused" * bool(coming), Ink.WARNING)
        )
        body = titled(canvas, "Schedule", *state).part(1, 0)
        if not (coming or schedule.entries):
            body.text(
                0,
                0,
                f"Empty. {self.keymap.label('take')} takes the chosen pass; "
                f"{self.keymap.label('auto')} works all of a satellite's.",
                Ink.DIM,
            )
        catalog = model.sky.catalog
        if names := [
            short_name(catalog.name(each.norad)) if each.norad in catalog else str(each.norad)
            for each in schedule.entries
        ]:
            body.spans(0, 0, ("By priority: ", Ink.DIM), (", ".join(names), Ink.TEXT))
        for y, slot in enumerate(coming[: body.height], bool(names)):
            body.text(
                0,
                y,
                fit(self._line(slot, now_s), body.width),
                Ink.DIM if slot.skipped else Ink.TEXT,
            )

    def _line(self, slot: Slot, now_s: float) -> str:
        pass_ = slot.pass_
        when = self.model.clock_text(max(pass_.start_s, now_s), "%a %H:%M %Z")
        wait = (
            f"in {countdown(pass_.start_s - now_s, coarse=True)}"
            if pass_.start_s > now_s
            else "now"
        )
        return f"{when}  {short_name(pass_.name):11} {pass_.max_elevation_deg:3.0f}°  " + (
            f"skip: {slot.skipped}" if slot.skipped else f"work {wait}"
        )
