"""The group's passes of the next hours, with a row for each satellite."""

from functools import partial
from typing import NamedTuple

from satconsole.common.times import HOUR_S
from satconsole.orbits.pass_ import Pass
from satconsole.tui.controls import Controls
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.cells import fit
from satconsole.tui.drawing.labels import as_label
from satconsole.tui.drawing.table import cursor_line
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import FIRST_ROW_Y, Panel, titled
from satconsole.tui.panels.pass_table import why_no_passes
from satconsole.tui.state.model import TIMELINE_HOURS

_NAME_WIDTH = 13
_CELLS_FOR_EVERY_HOUR = 7  # with fewer to an hour, only every other one is labelled
_HIGH_PASS_DEG = 30
_LEGEND = "█ work  ░ skip  ━ free"


class _TimeAxis(NamedTuple):
    start_s: float
    cell_s: float
    cells: int

    def column(self, time_s: float) -> int:
        """Return the column of a time, or the nearer end for one off the axis."""
        place = (time_s - self.start_s) / self.cell_s
        return int(min(max(place, 0), self.cells - 1))


class Timeline(Panel):
    wheel_actions = ("row_above", "row_below")

    def draw(self, canvas: Canvas) -> None:
        model = self.model
        passes = model.listed_passes()
        chosen = model.shown_pass()
        title = f"Timeline: {model.group_name}"
        if not (passes and chosen):
            titled(canvas, title).text(1, 0, why_no_passes(model, self.keymap, passes), Ink.DIM)
            return

        rows = self._visible_rows(chosen, passes, room=canvas.height - FIRST_ROW_Y)
        notes = [self._about(chosen), _LEGEND, self.scroll.place()]
        body = titled(canvas, title, "  ".join(filter(None, notes)), Ink.TEXT)
        bars = body.part(_NAME_WIDTH, 0)
        cell_s = TIMELINE_HOURS * HOUR_S / max(1, bars.width)
        start_s = model.sky.time_s // cell_s * cell_s  # so that the picture moves by whole cells
        axis = _TimeAxis(start_s, cell_s, bars.width)

        body.text(1, 0, model.clock_text(start_s, "%Z"), Ink.DIM)
        self._draw_hours(bars, axis, len(rows))
        for norad, y in rows.items():
            name = fit(as_label(model.sky.catalog.short_name(norad)), _NAME_WIDTH - 2)
            body.spans(0, y, cursor_line(name, Ink.TEXT, norad == chosen.norad))
        for pass_ in passes:
            if pass_.norad in rows:
                self._draw_bar(bars, axis, rows[pass_.norad], pass_, is_chosen=pass_ == chosen)

    def _about(self, pass_: Pass) -> str:
        peak = self.model.clock_text(pass_.tca_s, "%H:%M")
        return f"{as_label(pass_.short_name)} {pass_.max_elevation_deg:.0f}° at {peak}"

    def _visible_rows(self, chosen: Pass, passes: list[Pass], room: int) -> dict[int, int]:
        """Return the satellites that are shown, each with its row."""
        norads = self.model.timeline_rows(passes)
        place = norads.index(chosen.norad)
        shown = norads[self.scroll.window(len(norads), room, cursor=place)]
        return {norad: y for y, norad in enumerate(shown, 1)}

    def _draw_hours(self, canvas: Canvas, axis: _TimeAxis, rows: int) -> None:
        every = 1 if HOUR_S / axis.cell_s >= _CELLS_FOR_EVERY_HOUR else 2
        first_hour = int(axis.start_s // HOUR_S) + 1
        for hour in range(first_hour, first_hour + TIMELINE_HOURS):
            x = axis.column(hour * HOUR_S)
            if hour % every == 0 and x + len("00:00") <= canvas.width:
                canvas.text(x, 0, self.model.clock_text(hour * HOUR_S, "%H:%M"), Ink.DIM)
                for y in range(1, rows + 1):
                    canvas.text(x, y, "·", Ink.RULE)

    def _draw_bar(
        self, canvas: Canvas, axis: _TimeAxis, y: int, pass_: Pass, *, is_chosen: bool
    ) -> None:
        first = axis.column(pass_.start_s)
        last = axis.column(pass_.end_s)
        length = last - first + 1
        symbol, ink = self._look_of(pass_)
        canvas.text(first, y, symbol * length, ink)
        if is_chosen:
            canvas.text(first - 1, y, "[", Ink.TRACK + BOLD + REVERSE)
            canvas.text(last + 1, y, "]", Ink.TRACK + BOLD + REVERSE)
        # A click is placed in the whole panel, which has the names and the title too.
        self.clickable(_NAME_WIDTH + first, y + 1, length, partial(_choose, pass_=pass_))

    def _look_of(self, pass_: Pass) -> tuple[str, int]:
        slot = self.model.slot_for(pass_)
        if slot and slot.skipped:
            return "░", Ink.WARNING
        if slot:
            return "█", Ink.GOOD
        if pass_.max_elevation_deg >= _HIGH_PASS_DEG:
            return "━", Ink.ACCENT
        return "━", Ink.DIM


def _choose(controls: Controls, pass_: Pass) -> None:
    controls.model.choose_pass(pass_)
