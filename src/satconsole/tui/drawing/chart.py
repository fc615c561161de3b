"""Curves against time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satconsole.orbits.earth import Floats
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


class Curve(NamedTuple):
    values: Floats
    ink: int
    ascii_mark: str = "*"


class Chart(NamedTuple):
    title: str
    curves: Sequence[Curve]  # evenly spaced over the same span
    limit: float | None = None


def study_charts(study: PassStudy) -> list[Chart]:
    azimuths = [
        Curve(study.track.azimuth_deg, Ink.TRACK, "~"),
        Curve(study.flown.azimuth_deg, Ink.ANTENNA, "#"),
    ]
    elevations = [
        Curve(study.track.elevation_deg, Ink.TRACK, "~"),
        Curve(study.flown.elevation_deg, Ink.ANTENNA, "#"),
    ]
    errors = [Curve(study.errors_deg, Ink.GOOD)]
    return [
        Chart("Azimuth ° of satellite and mount", azimuths),
        Chart("Elevation °", elevations),
        Chart("Error ° and the edge of the beam", errors, limit=study.mount.beamwidth_deg / 2),
    ]


def draw_charts(
    canvas: Canvas, charts: Sequence[Chart], start: str, end: str, now_share: float | None = None
) -> None:
    """Stack the charts over one time axis. `now_share` is how far along it the present lies."""
    rows = (canvas.height - 1) // len(charts)
    if rows < _FEWEST_ROWS or canvas.width < _FEWEST_COLUMNS:
        return
    for place, chart in enumerate(charts):
        _draw_chart(canvas.part(0, place * rows, height=rows), chart, now_share)
    axis_y = len(charts) * rows
    canvas.text(AXIS_WIDTH, axis_y, start, Ink.DIM)
    canvas.text(canvas.width - len(end), axis_y, end, Ink.DIM)


def _draw_chart(canvas: Canvas, chart: Chart, now_share: float | None) -> None:
    curves = [_thinned(curve) for curve in chart.curves]
    low, high = _value_range(curves, chart.limit)
    canvas.text(AXIS_WIDTH, 0, chart.title, Ink.DIM)
    _draw_value_axis(canvas.part(0, 1), low, high)

    plot = canvas.part(AXIS_WIDTH, 1)
    if now_share is not None and 0 <= now_share < 1:
        for y in range(plot.height):
            plot.text(int(now_share * plot.width), y, "│", Ink.ACCENT)

    def dots_down(values: Floats) -> Floats:
        spread = (high - low) or 1
        return 0.5 + (plot.dot_height - 1) * (high - values) / spread

    if chart.limit is not None:
        across = np.arange(0.0, plot.dot_width, _LIMIT_SPACING)
        limits = np.full(len(across), chart.limit)
        plot.dots(across, dots_down(limits), Ink.FAULT, "-")
    for curve in curves:
        across = np.linspace(0.5, plot.dot_width - 0.5, len(curve.values))
        wraps = np.flatnonzero(np.abs(np.diff(curve.values)) > _WRAP_DEG) + 1
        across = np.insert(across, wraps, np.nan)
        down = np.insert(dots_down(curve.values), wraps, np.nan)
        plot.line(across, down, curve.ink, curve.ascii_mark)


def _thinned(curve: Curve) -> Curve:
    stride = 1 + len(curve.values) // _MOST_POINTS
    return curve._replace(values=curve.values[::stride])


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
