"""Results go to standard output as a table, JSON lines or CSV; messages and progress to standard error."""

import contextlib
import itertools
import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime, tzinfo
from typing import Any, NamedTuple, TextIO

import click
import msgspec

from satconsole.common.export import Fields, exported, write_csv
from satconsole.common.terminal import needs_ascii
from satconsole.common.text import plain, to_ascii
from satconsole.common.times import local
from satconsole.config.options import Options

_ROWS_MEASURED = 2000  # later rows stream out under the same widths
_PROGRESS_AFTER_S = 1.0


def _options() -> Options:
    context = click.get_current_context(silent=True)
    return context.find_root().ensure_object(Options) if context else Options()


def ascii_only() -> bool:
    return _options().ascii or needs_ascii()


def _writer(stream: TextIO) -> Callable[[str], object]:
    if ascii_only():
        return lambda text: stream.write(to_ascii(text) + "\n")
    return lambda text: stream.write(text + "\n")


def show(text: str) -> None:
    _writer(sys.stdout)(text)


def say(message: str) -> None:
    _writer(sys.stderr)("\n".join(map(plain, message.splitlines())))


def json_line(fields: Any) -> str:
    line = msgspec.json.encode(fields).decode()
    return line if line.isascii() else json.dumps(json.loads(line), separators=(",", ":"))


class Column(NamedTuple):
    title: str
    key: str
    layout: str | Callable[[Any], str] = ""  # a format specification, or a function
    left: bool = False
    suffix: Callable[[Fields], str] = lambda row: ""

    def cell(self, row: Fields) -> str:
        if (value := row.get(self.key)) is None:
            return "-"
        return (
            format(value, self.layout) if isinstance(self.layout, str) else self.layout(value)
        ) + self.suffix(row)


def time_column(title: str, key: str, zone: tzinfo | None, dated_by: str = "") -> Column:
    """With `dated_by`, the date is left to that field of the row, and only a later day is marked."""

    def later_day(row: Fields) -> str:
        day = datetime.fromtimestamp(round(row[key]), zone).date()
        if row[dated_by] is None:
            return f" on {day}"
        days = (day - datetime.fromtimestamp(round(row[dated_by]), zone).date()).days
        return f" {days:+}d" if days else ""

    layout = "%H:%M:%S %Z" if dated_by else "%Y-%m-%d %H:%M:%S %Z"
    column = Column(title, key, lambda time_s: local(time_s, zone, layout), left=True)
    return column._replace(suffix=later_day) if dated_by else column


NORAD, NAME = Column("NORAD", "norad"), Column("Name", "name", left=True)


def print_rows(
    rows: Iterable[Fields], columns: Sequence[Column], as_csv: bool = False, if_empty: str = ""
) -> None:
    rows = iter(rows)
    head = list(itertools.islice(rows, _ROWS_MEASURED))
    if not head and if_empty:
        say(if_empty)
    if _options().json:
        sys.stdout.writelines(
            json_line(exported(row)) + "\n" for row in itertools.chain(head, rows)
        )
    elif as_csv:
        records = map(exported, itertools.chain(head, rows))
        if not head:
            show(",".join(exported(dict.fromkeys(column.key for column in columns))))
        write_csv(map(_ascii_values, records) if ascii_only() else records, sys.stdout)
    elif head:
        write = _writer(sys.stdout)
        widths = [
            max(len(column.title), *(len(column.cell(row)) for row in head)) for column in columns
        ]
        cells = ([column.cell(row) for column in columns] for row in itertools.chain(head, rows))
        for line in itertools.chain([[column.title for column in columns]], cells):
            padded = (
                text.ljust(width) if column.left else text.rjust(width)
                for text, width, column in zip(line, widths, columns, strict=True)
            )
            write("  ".join(padded).rstrip())


def _ascii_values(row: Fields) -> Fields:
    return {key: to_ascii(value) if isinstance(value, str) else value for key, value in row.items()}


def print_note(message: str, **fields: Any) -> None:
    """A result that is a sentence."""
    show(json_line(exported(fields | {"message": message})) if _options().json else message)


def print_record(row: Fields, columns: Sequence[Column]) -> None:
    """One result, a field to a line."""
    if _options().json:
        return print_rows([row], columns)
    width = max(len(column.title) for column in columns)
    return show(
        "\n".join(
            f"{column.title:{width}}  {column.cell(row)}"
            for column in columns
            if row.get(column.key) is not None
        )
    )


@contextlib.contextmanager
def progress(label: str) -> Iterator[Callable[[float], None]]:
    """Shows nothing for quick work. Off a terminal it writes a line now and then instead of redrawing."""
    on_terminal = sys.stderr.isatty()
    next_s, shown = time.monotonic() + _PROGRESS_AFTER_S, ""

    def erase() -> None:
        if on_terminal and shown:
            sys.stderr.write("\r" + " " * len(shown) + "\r")
            sys.stderr.flush()

    def report(share: float) -> None:
        nonlocal next_s, shown
        if share >= 1:
            erase()
        elif time.monotonic() >= next_s:
            next_s, shown = time.monotonic() + (0.2 if on_terminal else 5), f"{label}: {share:4.0%}"
            sys.stderr.write(shown + ("\r" if on_terminal else "\n"))
            sys.stderr.flush()

    try:
        yield report
    finally:
        erase()
