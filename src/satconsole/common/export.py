"""Records as JSON and CSV. Instants turn into ISO 8601 and lose their `_s` on the way out."""

import csv
import math
from collections.abc import Iterable
from typing import Any, TextIO

import msgspec

from satconsole.common.times import iso

Fields = dict[str, Any]
_INSTANTS = {
    f"{name}_s": name
    for name in (
        "time",
        "aos",
        "tca",
        "los",
        "epoch",
        "start",
        "end",
        "best",
        "visible_from",
        "visible_until",
    )
}


def exported(value: Any) -> Any:
    if isinstance(value, float):
        return round(value * 1e6) / 1e6 if math.isfinite(value) else None
    if isinstance(value, dict):
        fields = {}
        for key, item in value.items():
            if key in _INSTANTS:
                fields[_INSTANTS[key]] = None if item is None else iso(item)
            else:
                fields[key] = item if type(item) in (int, str) else exported(item)
        return fields
    if isinstance(value, msgspec.Struct):
        return exported(
            dict(zip(value.__struct_encode_fields__, msgspec.structs.astuple(value), strict=True))
        )
    return [exported(item) for item in value] if isinstance(value, list | tuple) else value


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
    return (
        f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@")) else value
    )
