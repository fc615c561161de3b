"""Records as JSON and CSV. Instants turn into ISO 8601 and lose their `_s` on the way out."""

import csv
import math
from collections.abc import Iterable
from typing import Any, TextIO

import msgspec

from satconsole.common.times import iso

Fields = dict[str, Any]
FieldLists = dict[str, list[Any]]  # many records, as a list of values for each key

# Only these are instants. Any other key that ends in `_s` is a duration or a rate.
INSTANT_NAMES = {
    "time_s": "time",
    "aos_s": "aos",
    "tca_s": "tca",
    "los_s": "los",
    "epoch_s": "epoch",
    "start_s": "start",
    "end_s": "end",
    "best_s": "best",
    "visible_from_s": "visible_from",
    "visible_until_s": "visible_until",
}
SIX_DECIMALS = 1e6
_LAST_IN_CSV = ("short_name",)  # programs may count on the places of the older columns
_FORMULA_STARTS = ("=", "+", "-", "@")


def exported(value: Any) -> Any:
    """Return the value as plain data for JSON or CSV, with floats rounded to six decimals."""
    if isinstance(value, float):
        if not math.isfinite(value):
            return None  # JSON has no NaN or infinity
        return round(value * SIX_DECIMALS) / SIX_DECIMALS
    if isinstance(value, dict):
        return _exported_fields(value.items())
    if isinstance(value, msgspec.Struct):
        keys = value.__struct_encode_fields__
        items = msgspec.structs.astuple(value)
        return _exported_fields(zip(keys, items, strict=True))
    if isinstance(value, list | tuple):
        return [exported(item) for item in value]
    return value


def _exported_fields(pairs: Iterable[tuple[str, Any]]) -> Fields:
    fields: Fields = {}
    for key, item in pairs:
        if key in INSTANT_NAMES:
            fields[INSTANT_NAMES[key]] = None if item is None else iso(item)
        elif type(item) in (int, str):
            fields[key] = item  # saves a call, which counts over a whole catalogue
        else:
            fields[key] = exported(item)
    return fields


def csv_keys(row: Fields) -> list[str]:
    return sorted(row, key=lambda key: key in _LAST_IN_CSV)


def write_csv(rows: Iterable[Fields], file: TextIO) -> None:
    """Write the rows under a heading made of the first one's keys."""
    writer = csv.writer(file, lineterminator="\n")
    keys: list[str] = []
    for row in rows:
        if not keys:
            keys = csv_keys(row)
            writer.writerow(keys)
        writer.writerow([_inert(row[key]) for key in keys])


def write_csv_lists(fields: FieldLists, file: TextIO) -> None:
    """Write the records as `write_csv` does, but without a heading."""
    columns = [map(_inert, fields[key]) for key in csv_keys(fields)]
    writer = csv.writer(file, lineterminator="\n")
    writer.writerows(zip(*columns, strict=True))


def _inert(value: object) -> object:
    """Return the value as one cell that a spreadsheet will not run as a formula."""
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value
