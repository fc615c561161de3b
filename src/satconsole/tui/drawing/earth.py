"""The world's coasts, and what is land."""

import functools
import json

import numpy as np

from satconsole.common.files import PACKAGE_DATA
from satconsole.orbits.earth import Booleans, Floats, floats, wrap_deg

_COAST_UNITS_PER_DEG = 100
_DATE_LINE_DEG = 179.99
_CELLS_PER_DEG = 4
_COLUMNS = 360 * _CELLS_PER_DEG
_ROWS = 180 * _CELLS_PER_DEG


@functools.cache
def _outlines() -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of the land's edges, with a NaN after each line."""
    values: list[float] = []
    for line in json.loads((PACKAGE_DATA / "coastlines.json").read_bytes()):
        values += line
        values += [np.nan, np.nan]
    longitude_deg, latitude_deg = floats(values).reshape(-1, 2).T / _COAST_UNITS_PER_DEG
    return latitude_deg, longitude_deg


@functools.cache
def coastlines() -> tuple[Floats, Floats]:
    latitude_deg, longitude_deg = _outlines()
    # The data closes its shapes along the date line, which is no coast.
    on_date_line = np.abs(longitude_deg) > _DATE_LINE_DEG
    seam = on_date_line & np.roll(on_date_line, 1)
    return np.where(seam, np.nan, latitude_deg), longitude_deg


def is_land(latitude_deg: Floats, longitude_deg: Floats) -> Booleans:
    """A NaN latitude, which is off the world, is no land."""
    from_pole_deg = 90 - np.nan_to_num(latitude_deg, nan=90)
    rows = np.minimum((from_pole_deg * _CELLS_PER_DEG).astype(np.intp), _ROWS - 1)
    columns = ((longitude_deg + 180) * _CELLS_PER_DEG).astype(np.intp) % _COLUMNS
    return np.asarray(_land()[rows, columns])


@functools.cache
def _land() -> Booleans:
    """Return a grid of the world. Going south from the pole, each coast swaps sea and land."""
    latitude_deg, longitude_deg = _outlines()
    is_leg = ~np.isnan(np.diff(longitude_deg))
    # In cells, with the middle of each column at a whole number.
    from_x = (longitude_deg[:-1][is_leg] + 180) * _CELLS_PER_DEG - 0.5
    to_x = from_x + wrap_deg(np.diff(longitude_deg)[is_leg]) * _CELLS_PER_DEG
    from_y = (90 - latitude_deg[:-1][is_leg]) * _CELLS_PER_DEG
    down = -np.diff(latitude_deg)[is_leg] * _CELLS_PER_DEG

    first_columns = np.ceil(np.minimum(from_x, to_x)).astype(np.intp)
    counts = np.ceil(np.maximum(from_x, to_x)).astype(np.intp) - first_columns
    # These have an entry for each place where a leg crosses the middle of a column.
    leg = np.repeat(np.arange(len(counts)), counts)
    place_in_leg = np.arange(len(leg)) - (np.cumsum(counts) - counts)[leg]
    columns = first_columns[leg] + place_in_leg
    share = (columns - from_x[leg]) / (to_x - from_x)[leg]
    rows = np.rint(from_y[leg] + share * down[leg]).astype(np.intp)

    crossings = np.zeros((_ROWS + 1, _COLUMNS), bool)
    np.logical_xor.at(crossings, (rows, columns % _COLUMNS), True)
    return np.asarray(np.logical_xor.accumulate(crossings, axis=0))
