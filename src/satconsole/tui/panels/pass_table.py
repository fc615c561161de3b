import functools

from satconsole.common.times import countdown
from satconsole.orbits.mutual import Window
from satconsole.orbits.passes import Pass
from satconsole.tui.controls import Controls
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.labels import short_name
from satconsole.tui.drawing.table import Field, draw_table, scrolled
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.keymap import Keymap
from satconsole.tui.panel import Panel, titled
from satconsole.tui.state.model import LARGEST_PASS_GROUP, ConsoleModel
from satconsole.tui.view import View


def why_no_passes(model: ConsoleModel, keymap: Keymap, passes: list[Pass] | None) -> str:
    if model.shows_group_passes and len(model.listing.group.norads) > LARGEST_PASS_GROUP:
        return f"Show a group of up to {LARGEST_PASS_GROUP} ({keymap.label('group')})."
    return "Searching…" if passes is None else "No pass is coming."


def pass_fields(model: ConsoleModel, with_name: bool) -> list[Field[Pass]]:
    def time(time_s: float | None, layout: str) -> str:
        return "-" if time_s is None else model.clock_text(time_s, layout)

    def wait(pass_: Pass) -> str:
        wait_s = pass_.start_s - model.sky.time_s
        return countdown(wait_s, coarse=True) if wait_s > 0 else "now"

    def length(pass_: Pass) -> str:
        return (
            countdown(pass_.end_s - pass_.start_s, coarse=True)
            if pass_.aos_s and pass_.los_s
            else "-"
        )

    def azimuths(pass_: Pass) -> str:
        return "→".join(
            "-" if at is None else f"{at:03.0f}"
            for at in (pass_.aos_azimuth_deg, pass_.los_azimuth_deg)
        )

    time_width = 6 + max(
        len(model.clock_text(model.sky.time_s + days * 86400, "%Z")) for days in (0, 3)
    )
    return [
        *[Field[Pass]("Name", 9, lambda each: short_name(each.name), stretches=True, importance=6)]
        * with_name,
        Field("Day", 3, lambda each: time(each.aos_s, "%a"), importance=2),
        Field("AOS", time_width, lambda each: time(each.aos_s, "%H:%M %Z"), importance=5),
        Field("In", 6, wait, importance=3),
        Field("Peak", 4, lambda each: f"{each.max_elevation_deg:.0f}°", importance=4),
        Field("Length", 6, length, importance=1),
        Field("Az", 7, azimuths),
        Field("LOS", time_width, lambda each: time(each.los_s, "%H:%M %Z")),
    ]


class PassTable(Panel):
    _top = 0

    def draw(self, canvas: Canvas) -> None:
        model, passes = self.model, self.model.listed_passes()
        body = titled(
            canvas,
            f"Passes: {model.group_name if model.shows_group_passes else short_name(model.selected_name)}".strip(
                ": "
            ),
        )
        if not passes:
            body.text(1, 0, why_no_passes(model, self.keymap, passes), Ink.DIM)
            return
        chosen = model.shown_pass() if model.view is View.PASSES else None
        cursor = passes.index(chosen) if chosen in passes else 0
        self._top = scrolled(self._top, cursor, len(passes), body.height - 1)
        fields = pass_fields(model, model.shows_group_passes)
        if model.status.schedule.slots:
            fields.append(Field("Plan", 4, self._verdict, importance=3))
        if model.other_site and model.selected is not None and not model.shows_group_passes:
            windows = model.sky.mutual(model.selected, model.other_site)
            fields.append(
                Field(
                    model.other_site.locator,
                    6,
                    functools.partial(_shared_time, windows=windows),
                    importance=4,
                )
            )
        rows = passes[self._top : self._top + body.height - 1]
        draw_table(body, fields, rows, cursor=cursor - self._top if chosen else None, ink=self._ink)
        for y, each in enumerate(rows, 2):
            self.clickable(0, y, canvas.width, functools.partial(_choose, pass_=each))

    def _verdict(self, pass_: Pass) -> str:
        slot = self.model.slot_for(pass_)
        return "" if slot is None else "skip" if slot.skipped else "work"

    def _ink(self, pass_: Pass) -> int:
        if pass_.start_s <= self.model.sky.time_s:
            return Ink.GOOD
        return Ink.TEXT if pass_.max_elevation_deg >= 10 else Ink.DIM


def _shared_time(pass_: Pass, windows: list[Window]) -> str:
    shared_s = sum(
        each.end_s - each.start_s for each in windows if pass_.start_s <= each.best_s <= pass_.end_s
    )
    return countdown(shared_s, coarse=True) if shared_s else "-"


def _choose(controls: Controls, pass_: Pass) -> None:
    controls.model.choose_pass(pass_)
    controls.show_view(View.PASSES)
