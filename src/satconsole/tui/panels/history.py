"""Past passes, and how one of them went."""

from functools import partial

from satconsole.station.records.journal_files import LoggedPass, Summary
from satconsole.tui.controls import Controls
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.cells import wrapped
from satconsole.tui.drawing.chart import MEASURED, Chart, Curve, Look, draw_charts
from satconsole.tui.drawing.labels import as_label
from satconsole.tui.drawing.table import Field, draw_table
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.panel import FIRST_ROW_Y, Panel, titled
from satconsole.tui.panels.times import time_axis, zone_fields

_MOST_FAULT_ROWS = 3
_SIGNAL = Look("", Ink.GOOD)
_ELEVATION = Look("", Ink.TRACK, "~")
_ENDINGS = {
    "set": "LOS",
    "unfinished": "-",
}


class HistoryList(Panel):
    wheel_actions = ("later_pass", "earlier_pass")

    def draw(self, canvas: Canvas) -> None:
        history = self.model.history
        ids = history.ids()
        if not ids:
            body = titled(canvas, "Past passes")
            body.text(1, 0, "Reading…" if ids is None else "None yet. Track one.", Ink.DIM)
            return
        place = history.chosen_place(ids)
        window = self.scroll.window(len(ids), canvas.height - FIRST_ROW_Y, cursor=place)
        shown_ids = ids[window]
        passes = history.passes(shown_ids)
        rows = [passes[each].summary() for each in shown_ids if each in passes]
        read_ids = [row.id for row in rows]
        cursor = read_ids.index(ids[place]) if ids[place] in read_ids else None

        body = titled(canvas, "Past passes", self.scroll.place())
        draw_table(body, self._fields(rows), rows, cursor=cursor, ink=_ink)
        for y, row in enumerate(rows, FIRST_ROW_Y):
            self.clickable(0, y, canvas.width, partial(_choose, pass_id=row.id))

    def _fields(self, rows: list[Summary]) -> list[Field[Summary]]:
        model = self.model
        zone, more_fields = zone_fields(model, rows, lambda row: row.start_s)

        def start(row: Summary) -> str:
            return model.clock_text(row.start_s, "%Y-%m-%d %H:%M")

        return [
            Field(f"Start {zone}".strip(), 16, start, importance=5),
            *more_fields,
            Field(
                "Satellite", 11, lambda row: as_label(row.short_name), stretches=True, importance=6
            ),
            Field("Peak", 4, lambda row: f"{row.max_elevation_deg:.0f}°", importance=4),
            Field("Max error", 10, lambda row: _figure(row.max_error_deg, "{:.1f}°"), importance=3),
            Field(
                "Max signal",
                11,
                lambda row: _figure(row.max_signal_db, "{:+.0f} dB"),
                importance=2,
            ),
            Field("Faults", 7, lambda row: str(len(row.faults)), importance=2),
            Field("Ended by", 13, lambda row: _ENDINGS.get(row.ending, row.ending), importance=1),
            Field("Mode", 10, lambda row: row.mode),
        ]


class HistoryDetails(Panel):
    wheel_actions = HistoryList.wheel_actions

    def draw(self, canvas: Canvas) -> None:
        model = self.model
        logged = model.history.chosen()
        if logged is None:
            titled(canvas, "Pass")
            return
        title = f"Pass of {as_label(logged.header.pass_.short_name)}"
        body = titled(canvas, title, model.clock_text(logged.header.start_s, "%a %Y-%m-%d"))
        body = self._draw_faults(body, logged)
        if not logged.samples:
            return
        times_s = logged.column("time_s")
        mount = model.mount
        charts = [
            Chart(
                "Error°",
                [Curve(times_s, logged.column("error_deg"), MEASURED)],
                beam_edge_deg=mount.beamwidth_deg / 2 if mount else None,
            ),
            Chart("Signal dB", [Curve(times_s, logged.column("signal_db"), _SIGNAL)]),
            Chart("El°", [Curve(times_s, logged.column("elevation_deg"), _ELEVATION)]),
        ]
        draw_charts(body, charts, time_axis(model, times_s[0], times_s[-1]))

    def _draw_faults(self, canvas: Canvas, logged: LoggedPass) -> Canvas:
        """Draw the first few, and return the space under them."""
        lines: list[str] = []
        for fault in logged.faults[:_MOST_FAULT_ROWS]:
            text = f"{self.model.clock_text(fault.time_s)}  {fault.message}"
            lines += wrapped(text, canvas.width - 1)
        lines = lines[:_MOST_FAULT_ROWS]
        for y, line in enumerate(lines):
            canvas.text(1, y, line, Ink.WARNING)
        return canvas.part(0, len(lines))


def _figure(value: float | None, layout: str) -> str:
    return "-" if value is None else layout.format(value)


def _ink(row: Summary) -> int:
    return Ink.WARNING if row.faults else Ink.TEXT


def _choose(controls: Controls, pass_id: str) -> None:
    controls.model.history.chosen_id = pass_id
