"""ADIF's syntax, `<NAME:length>value`, as loggers really write it."""

import re
from collections.abc import Iterator, Mapping

Record = dict[str, str]

_SNIFFED_CHARACTERS = 100_000
_TAG = re.compile(r"<\s*(?P<name>\w+)\s*(?::\s*(?P<length>\d{1,9})\s*(?::\w?)?)?>")
_FIELD_OR_END = re.compile(r"<(\w+:\d+(:\w)?|eor|eoh)>", re.IGNORECASE)
# What may follow a whole value. Logbook of the World adds comments.
_AFTER_A_VALUE = re.compile(r"\s*(<\w|//|\Z)")
_SIGN_OF_ADIF = re.compile(r"<(eoh|eor|call:\d+(:\w)?|adx)>", re.IGNORECASE)


def is_adif(text: str) -> bool:
    return _SIGN_OF_ADIF.search(text, 0, _SNIFFED_CHARACTERS) is not None


def read_records(text: str, encoding: str) -> Iterator[tuple[int, Record, bool]]:
    """Yield each record with the line it starts on, and whether it has its end mark.

    A length may count the characters of a value, or its bytes in `encoding`.
    """
    record: Record = {}
    line_number = 1
    lines_counted_to = 0
    position = 0
    while tag := _TAG.search(text, position):
        name, length = tag.groups()
        name = name.upper()
        position = tag.end()
        if length is not None:
            if not record:
                line_number += text.count("\n", lines_counted_to, position)
                lines_counted_to = position
            end = _end_of_value(text, position, int(length), encoding)
            record[name] = text[position:end].strip()
            position = end
        elif name == "EOR" and record:
            yield line_number, record, True
            record = {}
        elif name == "EOH":  # files that were joined have a header each
            record = {}
    if record:
        yield line_number, record, False


def _end_of_value(text: str, start: int, length: int, encoding: str) -> int:
    """Return where a value ends. Some count its bytes, and an editor may have changed it."""
    end = start + length
    value = text[start:end]
    if not value.isascii():
        counted_bytes = value.encode(encoding, errors="replace")[:length]
        end_by_bytes = start + len(counted_bytes.decode(encoding, errors="ignore"))
        if _AFTER_A_VALUE.match(text, end_by_bytes):
            return end_by_bytes
    is_whole = _AFTER_A_VALUE.match(text, end)
    if is_whole and "<" not in value:
        return end
    next_field = _FIELD_OR_END.search(text, start)
    next_start = next_field.start() if next_field else len(text)
    if next_start < end:
        return end if is_whole and end <= len(text) else next_start
    if is_whole or text[end].isspace():
        return end  # what stands between fields is a comment
    return next_start


def write_fields(fields: Mapping[str, str]) -> str:
    """Return the fields that have a value, on one line."""
    return " ".join(f"<{name}:{len(value)}>{value}" for name, value in fields.items() if value)
