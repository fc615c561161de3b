"""Records as JSON and CSV. Instants turn into ISO 8601 and lose their `_s` on the way out."""

import csv
import math
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

import msgspec

from satconsole.common.times import iso

Fields = dict[str, Any]
_INSTANTS = {f"{name}_s": name for name in ("time", "aos", "tca", "los", "epoch", "start", "end")}


def exported(value: Any) -> Any:
    if isinstance(value, msgspec.Struct):
        value = msgspec.structs.asdict(value)
    if isinstance(value, Mapping):
        return {
            _INSTANTS.get(key, key): iso(item) if key in _INSTANTS and item is not None else exported(item)
            for key, item in value.items()
        }
    if isinstance(value, list | tuple):
        return [exported(item) for item in value]
    if isinstance(value, float):
        return round(float(value), 6) if math.isfinite(value) else None
    return value


def write_csv(rows: Iterable[Fields], file: TextIO) -> None:
    writer = csv.writer(file, lineterminator="\n")
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(row)
        writer.writerow(map(_inert, row.values()))


def _inert(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    if isinstance(value, list):
        value = "; ".join(map(str, value))
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@")) else value
