"""How commands print.

Results go to standard output as a table, JSON lines or CSV. Messages and progress go to standard
error.
"""

import contextlib
import itertools
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, datetime, tzinfo
from typing import Any, NamedTuple, TextIO

import click
import msgspec

from satconsole.common.export import Fields, csv_keys, exported, write_csv
from satconsole.common.terminal import needs_ascii
from satconsole.common.text import plain, to_ascii
from satconsole.common.times import local
from satconsole.config.options import Options

HZ_PER_MHZ = 1e6
TIME_OF_DAY = "%H:%M:%S %Z"
_ROWS_MEASURED = 2000  # later rows stream out under the same widths
_PROGRESS_AFTER_S = 1.0
_PROGRESS_REDRAW_S = 0.2
_PROGRESS_LINE_S = 5.0


def _options() -> Options:
    context = click.get_current_context(silent=True)
    if context is None:
        return Options()
    return context.find_root().ensure_object(Options)


def ascii_only() -> bool:
    return _options().ascii or needs_ascii()


def _line_writer(stream: TextIO) -> Callable[[str], object]:
    if ascii_only():
        return lambda text: stream.write(to_ascii(text) + "\n")
    return lambda text: stream.write(text + "\n")


def show(text: str) -> None:
    """Print a result, on standard output."""
    write_line = _line_writer(sys.stdout)
    write_line(text)


def say(message: str) -> None:
    """Print a message, on standard error and without control characters."""
    lines = [plain(line) for line in message.splitlines()]
    write_line = _line_writer(sys.stderr)
    write_line("\n".join(lines))


def json_line(fields: Fields) -> str:
    """Return the fields as one line of 7-bit JSON."""
    line = msgspec.json.encode(exported(fields)).decode()
    if line.isascii():
        return line
    # msgspec is much the faster, but cannot escape other characters.
    return json.dumps(json.loads(line), separators=(",", ":"))


class Column(NamedTuple):
    title: str
    key: str
    layout: str | Callable[[Any], str] = ""  # a format specification, or a function
    left: bool = False
    suffix: Callable[[Fields], str] | None = None

    def cell(self, row: Fields) -> str:
        value = row.get(self.key)
        if value is None:
            return "-"
        if isinstance(self.layout, str):
            text = format(value, self.layout)
        else:
            text = self.layout(value)
        if self.suffix:
            text += self.suffix(row)
        return text


NORAD = Column("NORAD", "norad")
NAME = Column("Name", "short_name", left=True)


def time_column(title: str, key: str, zone: tzinfo | None) -> Column:
    """Return a column that shows the date and the time."""
    return Column(title, key, lambda time_s: local(time_s, zone), left=True)


def time_of_day_column(title: str, key: str, zone: tzinfo | None, *, dated_by: str) -> Column:
    """Return a column that leaves the date to the field `dated_by`, and marks any other day."""

    def time_of_day(time_s: float) -> str:
        return local(time_s, zone, TIME_OF_DAY)

    def other_day(row: Fields) -> str:
        day = _day_of(row[key], zone)
        if row[dated_by] is None:
            return f" on {day}"
        days_later = (day - _day_of(row[dated_by], zone)).days
        if days_later:
            return f" {days_later:+}d"
        return ""

    return Column(title, key, time_of_day, left=True, suffix=other_day)


def _day_of(time_s: float, zone: tzinfo | None) -> date:
    return datetime.fromtimestamp(round(time_s), zone).date()


def print_rows(
    rows: Iterable[Fields],
    columns: Sequence[Column],
    *,
    as_csv: bool = False,
    if_empty: str = "",
    keys: Iterable[str] = (),
) -> None:
    """Print the rows as they come. A table has only these columns; JSON and CSV have all fields.

    Where rows have more fields than the columns, `keys` names them all, to head an empty CSV.
    """
    remaining = iter(rows)
    first_rows = list(itertools.islice(remaining, _ROWS_MEASURED))
    all_rows = itertools.chain(first_rows, remaining)
    if not first_rows and if_empty:
        say(if_empty)
    if _options().json:
        sys.stdout.writelines(json_line(row) + "\n" for row in all_rows)
    elif as_csv:
        if not first_rows:
            _print_csv_heading(keys or [column.key for column in columns])
        _print_csv(all_rows)
    elif first_rows:
        template = _line_template(columns, first_rows)
        _print_table(all_rows, columns, template)


def _print_csv_heading(keys: Iterable[str]) -> None:
    empty_row = exported(dict.fromkeys(keys))  # exporting renames the instants
    show(",".join(csv_keys(empty_row)))


def _print_csv(rows: Iterable[Fields]) -> None:
    records: Iterable[Fields] = map(exported, rows)
    if ascii_only():
        records = map(_with_ascii_values, records)
    write_csv(records, sys.stdout)


def _with_ascii_values(row: Fields) -> Fields:
    converted = dict(row)
    for key, value in row.items():
        if isinstance(value, str):
            converted[key] = to_ascii(value)
    return converted


def _line_template(columns: Sequence[Column], rows: Sequence[Fields]) -> str:
    """Return a format string that pads each cell to fit its title and these rows."""
    placeholders = []
    for column in columns:
        widest_cell = max(len(column.cell(row)) for row in rows)
        width = max(len(column.title), widest_cell)
        alignment = "<" if column.left else ">"
        placeholders.append(f"{{:{alignment}{width}}}")
    return "  ".join(placeholders)


def _print_table(rows: Iterable[Fields], columns: Sequence[Column], template: str) -> None:
    write_line = _line_writer(sys.stdout)
    titles = [column.title for column in columns]
    write_line(template.format(*titles).rstrip())
    for row in rows:
        cells = [column.cell(row) for column in columns]
        write_line(template.format(*cells).rstrip())


def print_note(message: str, **fields: Any) -> None:
    """Print a result that is a sentence. Only JSON shows the fields."""
    if _options().json:
        show(json_line(fields | {"message": message}))
    else:
        show(message)


def print_record(row: Fields, columns: Sequence[Column]) -> None:
    """Print one result, a field to a line, leaving out those it lacks."""
    if _options().json:
        print_rows([row], columns)
        return
    width = max(len(column.title) for column in columns)
    lines = []
    for column in columns:
        if row.get(column.key) is not None:
            lines.append(f"{column.title:{width}}  {column.cell(row)}")
    show("\n".join(lines))


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share of the work done. A share of 1 clears the display.

    Quick work shows nothing. Off a terminal, a line now and then takes the place of redrawing.
    """
    on_terminal = sys.stderr.isatty()
    if on_terminal:
        interval_s = _PROGRESS_REDRAW_S
        line_end = "\r"
    else:
        interval_s = _PROGRESS_LINE_S
        line_end = "\n"
    next_s = time.monotonic() + _PROGRESS_AFTER_S
    shown = ""

    def erase() -> None:
        if on_terminal and shown:
            blanks = " " * len(shown)
            sys.stderr.write(f"\r{blanks}\r")
            sys.stderr.flush()

    def report(share: float) -> None:
        nonlocal next_s, shown
        if share >= 1:
            erase()
        elif time.monotonic() >= next_s:
            next_s = time.monotonic() + interval_s
            shown = f"{label}: {share:4.0%}"
            sys.stderr.write(shown + line_end)
            sys.stderr.flush()

    try:
        yield report
    finally:
        erase()
