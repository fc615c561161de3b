import functools

from satconsole.common.times import HOUR_S
from satconsole.orbits.passes import Pass
from satconsole.tui.controls import Controls
from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.labels import short_name
from satconsole.tui.drawing.table import scrolled
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.panels.pass_table import why_no_passes
from satconsole.tui.state.model import TIMELINE_HOURS

_NAME_WIDTH = 13


class Timeline(Panel):
    _top = 0

    def draw(self, canvas: Canvas) -> None:
        model, passes, chosen = self.model, self.model.listed_passes(), self.model.shown_pass()
        about = (
            f"{short_name(chosen.name)} {model.clock_text(chosen.tca_s, '%H:%M %Z')} {chosen.max_elevation_deg:.0f}°"
            if chosen
            else ""
        )
        body = titled(
            canvas, f"Timeline: {model.group_name}", f"{about}   █ work  ░ skip  ━ free", Ink.TEXT
        )
        if not (passes and chosen):
            body.text(1, 0, why_no_passes(model, self.keymap, passes), Ink.DIM)
            return
        bars = body.part(_NAME_WIDTH, 0)
        cell_s = TIMELINE_HOURS * HOUR_S / max(1, bars.width)
        start_s = model.sky.time_s // cell_s * cell_s  # so that the picture moves by whole cells
        norads = model.timeline_rows(passes)
        self._top = scrolled(self._top, norads.index(chosen.norad), len(norads), body.height - 1)
        rows = {
            norad: y for y, norad in enumerate(norads[self._top : self._top + body.height - 1], 1)
        }
        body.text(1, 0, model.clock_text(start_s, "%Z"), Ink.DIM)
        self._draw_hours(bars, start_s, cell_s, len(rows))
        for norad, y in rows.items():
            is_chosen = norad == chosen.norad
            body.text(
                0,
                y,
                ("▸" if is_chosen else " ")
                + fit(short_name(model.sky.catalog.name(norad)), _NAME_WIDTH - 2),
                Ink.TEXT + BOLD * is_chosen,
            )
        for each in passes:
            if y := rows.get(each.norad, 0):
                first, last = (
                    int(min(max((time_s - start_s) / cell_s, 0), bars.width - 1))
                    for time_s in (each.start_s, each.end_s)
                )
                symbol, ink = self._look_of(each)
                bars.text(first, y, symbol * (last - first + 1), ink)
                if each == chosen:
                    bars.text(first - 1, y, "[", Ink.TRACK + BOLD + REVERSE)
                    bars.text(last + 1, y, "]", Ink.TRACK + BOLD + REVERSE)
                self.clickable(
                    _NAME_WIDTH + first,
                    y + 1,
                    last - first + 1,
                    functools.partial(_choose, pass_=each),
                )

    def _draw_hours(self, canvas: Canvas, start_s: float, cell_s: float, rows: int) -> None:
        every = 1 if HOUR_S / cell_s >= 7 else 2
        for hour in range(int(start_s // HOUR_S) + 1, int(start_s // HOUR_S) + TIMELINE_HOURS + 1):
            x = int((hour * HOUR_S - start_s) / cell_s)
            if hour % every == 0 and x + 5 <= canvas.width:
                canvas.text(x, 0, self.model.clock_text(hour * HOUR_S, "%H:%M"), Ink.DIM)
                for y in range(1, rows + 1):
                    canvas.text(x, y, "·", Ink.RULE)

    def _look_of(self, pass_: Pass) -> tuple[str, int]:
        if slot := self.model.slot_for(pass_):
            return ("░", Ink.WARNING) if slot.skipped else ("█", Ink.GOOD)
        return "━", Ink.ACCENT if pass_.max_elevation_deg >= 30 else Ink.DIM


def _choose(controls: Controls, pass_: Pass) -> None:
    controls.model.choose_pass(pass_)
