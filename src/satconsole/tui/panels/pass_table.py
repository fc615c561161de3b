"""The coming passes of the selected satellite, or of the group."""

from functools import partial

from satconsole.common.times import countdown
from satconsole.orbits.mutual import Window
from satconsole.orbits.pass_ import Pass
from satconsole.tui.controls import Controls, Run
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.labels import as_label
from satconsole.tui.drawing.table import Field, draw_table
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.keymap import Keymap
from satconsole.tui.panel import FIRST_ROW_Y, Panel, titled
from satconsole.tui.panels.times import zone_fields
from satconsole.tui.state.model import LARGEST_PASS_GROUP, ConsoleModel
from satconsole.tui.view import View

_LOW_PASS_DEG = 10
_TIME_WIDTH = len("00:00:00")


def why_no_passes(model: ConsoleModel, keymap: Keymap, passes: list[Pass] | None) -> str:
    if model.shows_group_passes and len(model.listing.group.norads) > LARGEST_PASS_GROUP:
        return f"Show a group of up to {LARGEST_PASS_GROUP} ({keymap.label('group')})."
    if passes is None:
        return "Searching…"
    return "No pass is coming."


class PassTable(Panel):
    wheel_actions = ("pass_above", "pass_below")

    def draw(self, canvas: Canvas) -> None:
        model = self.model
        passes = model.listed_passes()
        if not passes:
            body = titled(canvas, self._title())
            body.text(1, 0, why_no_passes(model, self.keymap, passes), Ink.DIM)
            return

        place = None
        chosen = model.shown_pass()
        if self._has_cursor and chosen in passes:
            place = passes.index(chosen)
        self.scroll.follow(self._title())
        window = self.scroll.window(len(passes), canvas.height - FIRST_ROW_Y, cursor=place)
        rows = passes[window]
        body = titled(canvas, self._title(), self.scroll.place())
        cursor = None if place is None else place - window.start
        draw_table(body, self._fields(rows), rows, cursor=cursor, ink=self._ink)
        for y, pass_ in enumerate(rows, FIRST_ROW_Y):
            self.clickable(0, y, canvas.width, partial(_choose, pass_=pass_))

    def wheel_turned(self, is_down: bool) -> Run:
        if self._has_cursor:
            return super().wheel_turned(is_down)
        return self.scrolling(is_down)

    @property
    def _has_cursor(self) -> bool:
        return self.model.view is View.PASSES

    def _title(self) -> str:
        model = self.model
        if model.shows_group_passes:
            owner = model.group_name
        else:
            owner = as_label(model.selected_name)
        return f"Passes: {owner}".strip(": ")

    def _fields(self, rows: list[Pass]) -> list[Field[Pass]]:
        model = self.model
        zone, more_fields = zone_fields(model, rows, lambda pass_: pass_.aos_s or pass_.tca_s)
        aos_title = f"AOS {zone}".strip()
        fields: list[Field[Pass]] = [
            Field("Day", 3, lambda pass_: self._time(pass_.aos_s, "%a"), importance=2),
            Field(
                aos_title,
                max(_TIME_WIDTH, len(aos_title)),
                lambda pass_: self._time(pass_.aos_s),
                importance=5,
            ),
            *more_fields,
            Field("In", 6, self._wait, importance=3),
            Field("Peak", 4, lambda pass_: f"{pass_.max_elevation_deg:.0f}°", importance=4),
            Field("Length", 6, _length, importance=1),
            Field("Azimuth", 7, _azimuths),
            Field("LOS", _TIME_WIDTH, lambda pass_: self._time(pass_.los_s)),
        ]
        if model.shows_group_passes:
            fields.insert(0, Field("Name", 9, _name, stretches=True, importance=6))
        if model.status.schedule.slots:
            fields.append(Field("Plan", 4, self._plan, importance=3))
        if model.other_site and model.selected is not None and not model.shows_group_passes:
            windows = model.sky.mutual(model.selected, model.other_site)
            shared_time = partial(_shared_time, windows=windows)
            fields.append(Field(model.other_site.locator, 6, shared_time, importance=4))
        return fields

    def _time(self, time_s: float | None, layout: str = "%H:%M:%S") -> str:
        if time_s is None:
            return "-"
        return self.model.clock_text(time_s, layout)

    def _wait(self, pass_: Pass) -> str:
        wait_s = pass_.start_s - self.model.sky.time_s
        if wait_s > 0:
            return countdown(wait_s, coarse=True)
        return "now"

    def _plan(self, pass_: Pass) -> str:
        slot = self.model.slot_for(pass_)
        if slot is None:
            return ""
        return "skip" if slot.skipped else "work"

    def _ink(self, pass_: Pass) -> int:
        if pass_.start_s <= self.model.sky.time_s:
            return Ink.GOOD
        if pass_.max_elevation_deg < _LOW_PASS_DEG:
            return Ink.DIM
        return Ink.TEXT


def _name(pass_: Pass) -> str:
    return as_label(pass_.short_name)


def _length(pass_: Pass) -> str:
    if pass_.aos_s and pass_.los_s:
        return countdown(pass_.los_s - pass_.aos_s, coarse=True)
    return "-"


def _azimuths(pass_: Pass) -> str:
    return f"{_azimuth(pass_.aos_azimuth_deg)}→{_azimuth(pass_.los_azimuth_deg)}"


def _azimuth(azimuth_deg: float | None) -> str:
    if azimuth_deg is None:
        return "-"
    return f"{azimuth_deg:03.0f}"


def _shared_time(pass_: Pass, windows: list[Window]) -> str:
    within = [window for window in windows if pass_.start_s <= window.best_s <= pass_.end_s]
    shared_s = sum(window.end_s - window.start_s for window in within)
    if not shared_s:
        return "-"
    return countdown(shared_s, coarse=True)


def _choose(controls: Controls, pass_: Pass) -> None:
    controls.model.choose_pass(pass_)
    controls.show_view(View.PASSES)
