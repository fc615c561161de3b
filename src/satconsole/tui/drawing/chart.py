"""Curves against time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satconsole.orbits.earth import Floats
from satconsole.pointing.study import PassStudy
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.theme import Ink

AXIS_WIDTH = 7
_MOST_POINTS = 2000


class Curve(NamedTuple):
    values: Floats
    ink: int
    ascii_mark: str = "*"


class Chart(NamedTuple):
    title: str
    curves: Sequence[Curve]  # evenly spaced over the same span
    limit: float | None = None


def study_charts(study: PassStudy) -> list[Chart]:
    verdict = "Error ° and the edge of the beam"
    return [
        Chart(
            "Azimuth ° of satellite and mount",
            [
                Curve(study.track.azimuth_deg, Ink.TRACK, "~"),
                Curve(study.flown.azimuth_deg, Ink.ANTENNA, "#"),
            ],
        ),
        Chart(
            "Elevation °",
            [
                Curve(study.track.elevation_deg, Ink.TRACK, "~"),
                Curve(study.flown.elevation_deg, Ink.ANTENNA, "#"),
            ],
        ),
        Chart(verdict, [Curve(study.errors_deg, Ink.GOOD)], limit=study.mount.beamwidth_deg / 2),
    ]


def draw_charts(
    canvas: Canvas, charts: Sequence[Chart], start: str, end: str, now_share: float | None = None
) -> None:
    """Stacked, over one time axis."""
    rows = (canvas.height - 1) // len(charts)
    if rows < 2 or canvas.width < AXIS_WIDTH + 2:
        return
    for place, chart in enumerate(charts):
        _draw_chart(canvas.part(0, place * rows, height=rows), chart, now_share)
    canvas.text(AXIS_WIDTH, len(charts) * rows, start, Ink.DIM)
    canvas.text(canvas.width - len(end), len(charts) * rows, end, Ink.DIM)


def _draw_chart(canvas: Canvas, chart: Chart, now_share: float | None) -> None:
    curves = [
        curve._replace(values=curve.values[:: 1 + len(curve.values) // _MOST_POINTS])
        for curve in chart.curves
    ]
    values = np.concatenate(
        [curve.values for curve in curves] + [[0, chart.limit]] * (chart.limit is not None)
    )
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    canvas.text(AXIS_WIDTH, 0, chart.title, Ink.DIM)
    plot = canvas.part(AXIS_WIDTH, 1)
    for y in range(plot.height):
        canvas.text(AXIS_WIDTH - 1, y + 1, "│", Ink.RULE)
        if now_share is not None and 0 <= now_share < 1:
            plot.text(int(now_share * plot.width), y, "│", Ink.ACCENT)
    decimals = (high - low < 20) + (high - low < 0.2)
    for y, value in ((canvas.height - 1, low), (1, high)):
        canvas.text(0, y, f"{value:z{AXIS_WIDTH - 1}.{decimals}f}", Ink.DIM)

    def heights(values: Floats) -> Floats:
        return 0.5 + (4 * plot.height - 1) * (high - values) / (high - low or 1)

    if chart.limit is not None:
        across = np.arange(0.0, 2 * plot.width, 4)
        plot.dots(across, heights(np.full(len(across), chart.limit)), Ink.FAULT, "-")
    for curve in curves:
        across, down = (
            np.linspace(0.5, 2 * plot.width - 0.5, len(curve.values)),
            heights(curve.values),
        )
        wraps = np.flatnonzero(np.abs(np.diff(curve.values)) > 300) + 1  # an azimuth passing north
        plot.line(
            np.insert(across, wraps, np.nan),
            np.insert(down, wraps, np.nan),
            curve.ink,
            curve.ascii_mark,
        )
