"""Many records at once, as an array for each field. NaN stands for None."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from satconsole.common.export import INSTANT_NAMES, SIX_DECIMALS, FieldLists
from satconsole.common.times import MINUTE_MS, iso_minute

Columns = dict[str, NDArray[Any]]

_SECOND_MS = 1000
_SECOND_TEXTS = np.array([f"{second:02}." for second in range(60)], object)
_MILLISECOND_TEXTS = np.array([f"{millisecond:03}Z" for millisecond in range(_SECOND_MS)], object)


def selected(columns: Columns, is_wanted: NDArray[np.bool_]) -> Columns:
    return {key: column[is_wanted] for key, column in columns.items()}


def as_list(column: NDArray[Any]) -> list[Any]:
    """Return the values as Python's own."""
    values: list[Any] = column.tolist()
    if column.dtype == np.float64:
        for place in np.flatnonzero(np.isnan(column)):
            values[place] = None
    return values


def exported_columns(columns: Columns) -> FieldLists:
    """Return what `exported` makes of each record, at a fraction of the cost."""
    fields = {}
    for key, column in columns.items():
        if key in INSTANT_NAMES:
            fields[INSTANT_NAMES[key]] = as_list(_iso(column))
        elif column.dtype == np.float64:
            fields[key] = as_list(_rounded(column))
        else:
            fields[key] = as_list(column)
    return fields


def _rounded(values: NDArray[np.float64]) -> NDArray[np.float64]:
    rounded = np.rint(values * SIX_DECIMALS) / SIX_DECIMALS
    rounded[rounded == 0] = 0  # or a tiny negative number would be shown as -0.0
    rounded[np.isinf(rounded)] = np.nan
    return rounded


def _iso(times_s: NDArray[np.float64]) -> NDArray[np.object_]:
    """Put each text together from three that are ready made."""
    is_known = ~np.isnan(times_s)
    times_ms = np.rint(times_s[is_known] * _SECOND_MS).astype(np.int64)
    minutes, into_minute_ms = np.divmod(times_ms, MINUTE_MS)
    seconds, milliseconds = np.divmod(into_minute_ms, _SECOND_MS)
    distinct_minutes, places = np.unique(minutes, return_inverse=True)
    minute_texts = np.array([iso_minute(minute) for minute in distinct_minutes.tolist()], object)

    texts = np.full(len(times_s), None, object)
    texts[is_known] = (
        minute_texts[places] + _SECOND_TEXTS[seconds] + _MILLISECOND_TEXTS[milliseconds]
    )
    return texts
