"""Maidenhead squares on the map: those worked, and those to be had in a footprint."""

import functools
from typing import NamedTuple

import numpy as np

from satconsole.common.text import counted
from satconsole.orbits.coordinates import locator, locator_centre
from satconsole.orbits.earth import Booleans, Floats, Integers, floats
from satconsole.pointing.mount import separation_deg
from satconsole.tui.drawing.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas
from satconsole.tui.drawing.earth import is_land
from satconsole.tui.drawing.projection import Viewport
from satconsole.tui.drawing.theme import Ink

_SQUARES = 180  # each way: a square is 1° high and 2° wide
_WIDTH_DEG = 2
_NAME_CELLS = len("JN47")
_LATITUDES_DEG, _LONGITUDES_DEG = np.meshgrid(
    np.arange(_SQUARES) - 89.5, _WIDTH_DEG * np.arange(_SQUARES) - 179.0, indexing="ij"
)
# They stand in for the colours where there are none.
_MARKS = {Ink.WORKED: "#", Ink.WANTED: "?", Ink.WANTED_SEA: " "}


class Grids(NamedTuple):
    """Each is a table of the world's squares, from the south and from the date line."""

    worked: Booleans
    wanted: Booleans


def grids(
    worked_squares: frozenset[str], footprint_deg: tuple[float, float, float] | None
) -> Grids:
    """A footprint is a latitude, longitude and radius. A square counts if its middle is inside."""
    worked = _table_of(worked_squares)
    if footprint_deg is None:
        return Grids(worked, np.zeros_like(worked))
    latitude_deg, longitude_deg, radius_deg = footprint_deg
    away_deg = separation_deg(_LONGITUDES_DEG, _LATITUDES_DEG, longitude_deg, latitude_deg)
    return Grids(worked, wanted=(away_deg <= radius_deg) & ~worked)


@functools.lru_cache(maxsize=1)
def _table_of(squares: frozenset[str]) -> Booleans:
    table = np.zeros((_SQUARES, _SQUARES), bool)
    centres_deg = floats([locator_centre(square) for square in squares]).reshape(-1, 2)
    table[_places(*centres_deg.T)] = True
    return table


def _places(latitude_deg: Floats, longitude_deg: Floats) -> tuple[Integers, Integers]:
    rows = np.minimum(latitude_deg + 90, _SQUARES - 1).astype(np.intp)
    columns = ((longitude_deg + 180) // _WIDTH_DEG).astype(np.intp) % _SQUARES
    return rows, columns


def shade_grids(canvas: Canvas, viewport: Viewport, shown: Grids, is_colourless: bool) -> None:
    latitude_deg, longitude_deg = viewport.cell_middles()
    on_world = ~np.isnan(latitude_deg)
    places = _places(np.nan_to_num(latitude_deg), longitude_deg)
    is_wanted = shown.wanted[places] & on_world
    is_worked = shown.worked[places] & on_world
    # From afar a square is smaller than a cell, and a worked one must still show.
    x, y, _ = _middles_in_view(canvas, viewport, shown.worked)
    is_worked[y, x] = True

    on_land = is_land(latitude_deg, longitude_deg)
    _paint(canvas, is_wanted & ~on_land, Ink.WANTED_SEA, is_colourless)
    _paint(canvas, is_wanted & on_land, Ink.WANTED, is_colourless)
    _paint(canvas, is_worked, Ink.WORKED, is_colourless)


def label_grids(canvas: Canvas, viewport: Viewport, shown: Grids, is_colourless: bool) -> None:
    has_room_for_names = viewport.dots_per_deg * _WIDTH_DEG > DOTS_ACROSS * (_NAME_CELLS + 1)
    if has_room_for_names:
        _name_squares(canvas, viewport, shown.worked | shown.wanted)
    _draw_legend(canvas, shown, is_colourless)


def _draw_legend(canvas: Canvas, shown: Grids, is_colourless: bool) -> None:
    entries = {
        Ink.WORKED: f" {counted(int(shown.worked.sum()), 'grid')} worked ",
        Ink.WANTED: f" {shown.wanted.sum()} new in the footprint ",
    }
    x = 0
    y = canvas.height - 1
    for paper, text in entries.items():
        end = canvas.text(x, y, f" {text}", Ink.TEXT)
        canvas.papers[y, x:end] = Ink.BACKGROUND
        _paint(canvas, np.s_[y, x : x + 1], paper, is_colourless)
        x = end


def _paint(
    canvas: Canvas, cells: Booleans | tuple[int, slice], paper: Ink, is_colourless: bool
) -> None:
    canvas.papers[cells] = paper
    if is_colourless:
        canvas.characters[cells] = ord(_MARKS[paper])


def _name_squares(canvas: Canvas, viewport: Viewport, table: Booleans) -> None:
    xs, ys, centres_deg = _middles_in_view(canvas, viewport, table)
    for x, y, centre_deg in zip(xs.tolist(), ys.tolist(), centres_deg.tolist(), strict=True):
        canvas.text(x - _NAME_CELLS // 2, y, locator(*centre_deg)[:_NAME_CELLS], Ink.TEXT)


def _middles_in_view(
    canvas: Canvas, viewport: Viewport, table: Booleans
) -> tuple[Integers, Integers, Floats]:
    """Return the column, the row, and the latitude and longitude of each such square's middle."""
    centres_deg = np.column_stack([_LATITUDES_DEG[table], _LONGITUDES_DEG[table]])
    x, y = viewport.to_dots(*centres_deg.T)
    in_view = (x >= 0) & (x < canvas.dot_width) & (y >= 0) & (y < canvas.dot_height)
    columns = x[in_view].astype(np.intp) // DOTS_ACROSS
    rows = y[in_view].astype(np.intp) // DOTS_DOWN
    return columns, rows, centres_deg[in_view]
