"""Curves against time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satconsole.orbits.earth import Floats
from satconsole.pointing.motion import Track
from satconsole.pointing.study import PassStudy
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.theme import Ink

AXIS_WIDTH = 7
_FEWEST_ROWS = 2  # a title, and one row of curve
_FEWEST_COLUMNS = AXIS_WIDTH + 2
_MOST_POINTS = 2000
_LIMIT_SPACING = 4  # dots
_WRAP_DEG = 300  # a jump this large is an azimuth passing north
_NARROW_RANGE = 20
_VERY_NARROW_RANGE = 0.2
_SAMPLE_OF_A_CURVE = "⠤"
_SAMPLE_OF_A_LIMIT = "⠄"
_ROOMY_ENTRY = 5  # columns before a label


class Look(NamedTuple):
    """How a curve is drawn, and what the legend calls it."""

    label: str
    ink: int
    ascii_mark: str = "*"


SATELLITE = Look("satellite", Ink.TRACK, "~")
PLANNED = Look("plan", Ink.ACCENT, "#")
MEASURED = Look("measured", Ink.ANTENNA, "o")
_BEAM_EDGE = Look("beam edge", Ink.FAULT, "-")


class Curve(NamedTuple):
    times_s: Floats
    values: Floats  # a NaN breaks the line
    look: Look


class Chart(NamedTuple):
    title: str
    curves: Sequence[Curve]
    beam_edge_deg: float | None = None


class TimeAxis(NamedTuple):
    start_s: float
    end_s: float
    start_label: str
    end_label: str
    now_s: float | None = None

    def share(self, times_s: Floats) -> Floats:
        return (times_s - self.start_s) / max(1, self.end_s - self.start_s)


def study_charts(
    study: PassStudy, measured: Track | None = None, errors_deg: Floats | None = None
) -> list[Chart]:
    """Return the azimuth, the elevation and the error, with any measurements drawn over them."""
    tracks = [(study.track, SATELLITE), (study.flown, PLANNED)]
    errors = [Curve(study.track.times_s, study.errors_deg, PLANNED)]
    if measured and errors_deg is not None:
        tracks.append((measured, MEASURED))
        errors.append(Curve(measured.times_s, errors_deg, MEASURED))
    azimuths = [Curve(track.times_s, track.azimuth_deg, look) for track, look in tracks]
    elevations = [Curve(track.times_s, track.elevation_deg, look) for track, look in tracks]
    return [
        Chart("Az°", azimuths),
        Chart("El°", elevations),
        Chart("Error°", errors, beam_edge_deg=study.mount.beamwidth_deg / 2),
    ]


def draw_charts(canvas: Canvas, charts: Sequence[Chart], axis: TimeAxis) -> None:
    """Stack the charts over one time axis."""
    rows = (canvas.height - 1) // len(charts)
    if rows < _FEWEST_ROWS or canvas.width < _FEWEST_COLUMNS:
        return
    for place, chart in enumerate(charts):
        _draw_chart(canvas.part(0, place * rows, height=rows), chart, axis)
    axis_y = len(charts) * rows
    canvas.text(AXIS_WIDTH, axis_y, axis.start_label, Ink.DIM)
    canvas.text(canvas.width - len(axis.end_label), axis_y, axis.end_label, Ink.DIM)


def _draw_chart(canvas: Canvas, chart: Chart, axis: TimeAxis) -> None:
    curves = [_thinned(curve) for curve in chart.curves if not np.isnan(curve.values).all()]
    x = canvas.text(1, 0, chart.title, Ink.TEXT)
    if not curves:
        canvas.text(x + 2, 0, "not measured", Ink.DIM)
        return
    _draw_legend(canvas.part(x, 0), curves, has_edge=chart.beam_edge_deg is not None)
    low, high = _value_range(curves, chart.beam_edge_deg)
    _draw_value_axis(canvas.part(0, 1), low, high)

    plot = canvas.part(AXIS_WIDTH, 1)
    if axis.now_s is not None and axis.start_s <= axis.now_s < axis.end_s:
        [now_share] = axis.share(np.array([axis.now_s]))
        for y in range(plot.height):
            plot.text(int(now_share * plot.width), y, "│", Ink.DIM)

    def dots_down(values: Floats) -> Floats:
        spread = (high - low) or 1
        return 0.5 + (plot.dot_height - 1) * (high - values) / spread

    if chart.beam_edge_deg is not None:
        across = np.arange(0.0, plot.dot_width, _LIMIT_SPACING)
        limits = np.full(len(across), chart.beam_edge_deg)
        plot.dots(across, dots_down(limits), _BEAM_EDGE.ink, _BEAM_EDGE.ascii_mark)
    for curve in curves:
        across = 0.5 + (plot.dot_width - 1) * axis.share(curve.times_s)
        wraps = np.flatnonzero(np.abs(np.diff(curve.values)) > _WRAP_DEG) + 1
        across = np.insert(across, wraps, np.nan)
        down = np.insert(dots_down(curve.values), wraps, np.nan)
        plot.line(across, down, curve.look.ink, curve.look.ascii_mark)


def _draw_legend(canvas: Canvas, curves: Sequence[Curve], has_edge: bool) -> None:
    entries = [(curve.look, _SAMPLE_OF_A_CURVE) for curve in curves if curve.look.label]
    if has_edge:
        entries.append((_BEAM_EDGE, _SAMPLE_OF_A_LIMIT))
    # Where room is short, the samples are one cell long and the gaps narrow.
    is_roomy = sum(len(look.label) + _ROOMY_ENTRY for look, _ in entries) <= canvas.width
    x = 0
    for look, sample in entries:
        if canvas.is_ascii:
            sample = look.ascii_mark
        key = f"  {sample}{sample} " if is_roomy else f" {sample}"
        x = canvas.text(x, 0, key + look.label, look.ink)


def _thinned(curve: Curve) -> Curve:
    stride = 1 + len(curve.values) // _MOST_POINTS
    return Curve(curve.times_s[::stride], curve.values[::stride], curve.look)


def _value_range(curves: Sequence[Curve], limit: float | None) -> tuple[float, float]:
    parts = [curve.values for curve in curves]
    if limit is not None:
        parts.append(np.array([0.0, limit]))
    values = np.concatenate(parts)
    return float(np.nanmin(values)), float(np.nanmax(values))


def _draw_value_axis(canvas: Canvas, low: float, high: float) -> None:
    label_width = AXIS_WIDTH - 1
    for y in range(canvas.height):
        canvas.text(label_width, y, "│", Ink.RULE)
    if high - low < _VERY_NARROW_RANGE:
        decimals = 2
    elif high - low < _NARROW_RANGE:
        decimals = 1
    else:
        decimals = 0
    layout = f"z{label_width}.{decimals}f"
    canvas.text(0, canvas.height - 1, format(low, layout), Ink.DIM)
    canvas.text(0, 0, format(high, layout), Ink.DIM)
