from satconsole.common.times import countdown
from satconsole.orbits.passes import Pass
from satconsole.tui.canvas import Canvas
from satconsole.tui.labels import short_name
from satconsole.tui.palette import Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.table import Field, draw_table


class PassTable(Panel):
    def draw(self, canvas: Canvas) -> None:
        model, passes = self.model, self.model.passes()
        body = titled(canvas, f"Passes {short_name(model.selected_name)}".strip())
        if not passes:
            body.text(1, 0, "Searching…" if passes is None else "No pass is coming.", Ink.DIM)
            return
        draw_table(body, self._fields(), passes, None, self._ink)

    def _fields(self) -> list[Field[Pass]]:
        zone_width = len(self.model.clock_text(self.model.sky.time_s, "%Z"))
        return [
            Field("Day", 3, lambda each: self._time(each.aos_s, "%a"), importance=2),
            Field("AOS", 6 + zone_width, lambda each: self._time(each.aos_s, "%H:%M %Z"), importance=5),
            Field("In", 6, self._countdown, importance=3),
            Field("Peak", 4, lambda each: f"{each.max_elevation_deg:.0f}°", importance=4),
            Field(
                "Length",
                6,
                lambda each: countdown(each.end_s - each.start_s, coarse=True) if each.aos_s and each.los_s else "-",
                importance=1,
            ),
            Field(
                "Az",
                7,
                lambda each: "→".join(
                    "-" if at is None else f"{at:03.0f}" for at in (each.aos_azimuth_deg, each.los_azimuth_deg)
                ),
            ),
            Field("LOS", 6 + zone_width, lambda each: self._time(each.los_s, "%H:%M %Z")),
        ]

    def _time(self, time_s: float | None, layout: str) -> str:
        return "-" if time_s is None else self.model.clock_text(time_s, layout)

    def _countdown(self, pass_: Pass) -> str:
        wait_s = pass_.start_s - self.model.sky.time_s
        return countdown(wait_s, coarse=True) if wait_s > 0 else "now"

    def _ink(self, pass_: Pass) -> int:
        return (
            Ink.GOOD
            if pass_.start_s <= self.model.sky.time_s
            else Ink.TEXT
            if pass_.max_elevation_deg >= 10
            else Ink.DIM
        )
