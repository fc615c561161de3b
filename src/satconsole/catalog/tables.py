"""Tables of timed measurements, as loggers write them and spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from satconsole.catalog.records import quoted_part
from satconsole.common.errors import InputError
from satconsole.common.text import parse_number, plain
from satconsole.common.times import DAY_S, EARLIEST_S, LATEST_S, from_iso

DateOrder = Literal["day-first", "month-first"]
Row = tuple[int, list[str]]  # the line number and the cells

_HEADER_WITHIN_LINES = 50
_LINES_COMPARED_WITH_HEADER = 10
_ROWS_SEARCHED_FOR_TIME_OF_DAY = 20
_DELIMITERS = "\t;,|"
_LAST_MONTH = 12

_UNIX_EPOCH_MJD = 40587.0
# What kind of time a bare number is can only be told from its size.
_LOWEST_MJD = 36_000  # in 1957
_HIGHEST_MJD = 90_000  # in 2105
_LOWEST_UNIX_S = 1e8  # in 1973
_LOWEST_UNIX_MS = 1e11  # the same instant

_TIME_HEADING = re.compile(r"\b(time|date|datetime|timestamp|utc|mjd|epoch|unix|zeit)\b")
_DATE_HEADING = r"^date\b(?! time)"
# Which of the first two numbers is the day depends on the country.
_LOCAL_DATE = re.compile(
    r"(?P<first>\d{1,2})(?P<separator>[./-])(?P<second>\d{1,2})(?P=separator)(?P<year>\d{4})\b"
)


def mjd_s(days: float) -> float:
    """Convert a Modified Julian Date to POSIX seconds."""
    return (days - _UNIX_EPOCH_MJD) * DAY_S


def heading_key(heading: str) -> str:
    """Return the form in which headings are compared: `MagX`, `mag_x` and `Mag (x)` are `mag x`."""
    split_at_capitals = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)
    words = re.findall(r"[^\W_]+", split_at_capitals.casefold())
    return " ".join(words)


@dataclass
class Table:
    source: str
    keys: list[str]  # the `heading_key` of each column
    rows: list[Row]  # a row of the wrong length has no cells

    def columns(self, pattern: str) -> list[int]:
        """Return the columns whose keys the pattern is found in."""
        return [column for column, key in enumerate(self.keys) if re.search(pattern, key)]

    def named(self, heading: str) -> int:
        """Return the column with this heading. Raises InputError if there is none."""
        key = heading_key(heading)
        if key not in self.keys:
            raise InputError(
                f"{self.source} has no column '{plain(heading)}'. It has: {', '.join(self.keys)}."
            )
        return self.keys.index(key)

    def time_reader(
        self, heading: str | None, order: DateOrder | None
    ) -> Callable[[Sequence[str]], float]:
        """Return a function that reads the time from a row's cells, or raises ValueError."""
        columns = self._time_columns(heading)
        date_order = order or self._date_order(columns[0])

        def time_s(cells: Sequence[str]) -> float:
            text = " ".join(cells[column] for column in columns)
            return _time_s(text, date_order)

        return time_s

    def _time_columns(self, heading: str | None) -> list[int]:
        """Return the column of the time, or those of the date and the time of day if apart."""
        candidates = [self.named(heading)] if heading else self.columns(_TIME_HEADING.pattern)
        first = candidates[0]
        if self.keys[first] == "date time":
            return [first]
        dates = self.columns(_DATE_HEADING)
        clocks = [column for column in candidates if column not in dates]
        if dates and clocks and self._is_time_of_day(clocks[0]):
            return [dates[0], clocks[0]]
        return [first]

    def _is_time_of_day(self, column: int) -> bool:
        for _, cells in self.rows[:_ROWS_SEARCHED_FOR_TIME_OF_DAY]:
            if cells and re.match(r"\d{1,2}:\d\d", cells[column]):
                return True
        return False

    def _date_order(self, column: int) -> DateOrder:
        """Tell from the dates whether the day comes first. Raises InputError if that is open."""
        dates: list[tuple[int, re.Match[str]]] = []
        for line_number, cells in self.rows:
            if cells and (date := _LOCAL_DATE.match(cells[column])):
                dates.append((line_number, date))

        if any(int(date["second"]) > _LAST_MONTH for _, date in dates):
            return "month-first"
        if any(int(date["first"]) > _LAST_MONTH for _, date in dates):
            return "day-first"
        for line_number, date in dates:
            # Countries that write dates with points put the day first.
            if date["separator"] != "." and int(date["first"]) != int(date["second"]):
                raise InputError(
                    f"{self.source}, line {line_number}: {date.group()} could be either of two "
                    "days. Give --dates day-first or month-first."
                )
        return "day-first"


def read_table(text: str, source: str, time_heading: str | None = None) -> Table:
    """Read a table whose header is the first line with several columns, one naming the time."""
    lines = text.split("\n")
    for line_number, line in enumerate(lines[:_HEADER_WITHIN_LINES], 1):
        delimiter = _delimiter(line)
        keys = _keys(line, delimiter)
        if len(keys) <= 1 or not _names_time(keys, time_heading):
            continue
        # A title may name a time too, but it has a year in it or does not match the rows below.
        has_year = re.search(r"\b\d{4}\b", line)
        below = lines[line_number:]
        if has_year or not _heads(below, keys, delimiter):
            continue

        table = Table(source, keys, rows=[])
        for row_number, row_text in enumerate(below, line_number + 1):
            # A logger that is started again repeats its header.
            if row_text == line or row_text.startswith("#"):
                continue
            cells = _cells(row_text, delimiter)
            if any(cells):
                table.rows.append((row_number, cells if _fits(cells, keys) else []))
        return table
    raise InputError(
        f"{source} has no header with a time column. "
        "Start the file with a line that names the columns."
    )


def _delimiter(header: str) -> str:
    commonest = max(_DELIMITERS, key=header.count)
    if commonest in header:
        return commonest
    return " "


def _keys(header: str, delimiter: str) -> list[str]:
    keys = [heading_key(cell) for cell in _cells(header.lstrip("# "), delimiter)]
    while keys and not keys[-1]:
        keys.pop()
    return keys


def _names_time(keys: list[str], time_heading: str | None) -> bool:
    if time_heading:
        return heading_key(time_heading) in keys
    return any(_TIME_HEADING.search(key) for key in keys)


def _heads(below: list[str], keys: list[str], delimiter: str) -> bool:
    """Return whether the keys fit one of the next lines with numbers, or there is no such line."""
    with_numbers = [line for line in below[:_LINES_COMPARED_WITH_HEADER] if re.search(r"\d", line)]
    if not with_numbers:
        return True
    return any(_fits(_cells(line, delimiter), keys) for line in with_numbers)


def _fits(cells: list[str], keys: list[str]) -> bool:
    surplus = cells[len(keys) :]
    return len(cells) >= len(keys) and not any(surplus)


def _cells(line: str, delimiter: str) -> list[str]:
    """Split one line on its own, so that a stray quote cannot swallow the rest of the file."""
    rows = csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True)
    try:
        return [cell.strip() for cell in next(rows, [])]
    except csv.Error:
        return ["?"]  # one cell fits no header, so the row is reported


def _time_s(text: str, order: DateOrder) -> float:
    text = _with_iso_date(text, order)
    try:
        time_s = _written_time_s(text) if ":" in text else _numeric_time_s(text)
    except ValueError:
        time_s = None
    if time_s is None or not EARLIEST_S <= time_s <= LATEST_S:
        raise ValueError(
            f"'{quoted_part(text)}' is not a UTC time with date and seconds, a Unix time or an MJD"
        )
    return time_s


def _with_iso_date(text: str, order: DateOrder) -> str:
    """Rewrite a leading `21.4.2020` or `4/21/2020` as `2020-04-21`."""
    date = _LOCAL_DATE.match(text)
    if not date:
        return text
    if order == "day-first":
        day, month = date.group("first", "second")
    else:
        month, day = date.group("first", "second")
    rest = text[date.end() :]
    return f"{date['year']}-{month:0>2}-{day:0>2}{rest}"


def _written_time_s(text: str) -> float | None:
    has_seconds = re.search(r"\d:\d\d:\d\d", text)
    if not has_seconds:
        return None
    with_dashes = text.replace("/", "-")
    with_two_digit_hour = re.sub(r"(?<=[ T])(?=\d:)", "0", with_dashes)
    return from_iso(with_two_digit_hour)


def _numeric_time_s(text: str) -> float | None:
    number = parse_number(text)
    if _LOWEST_MJD < number < _HIGHEST_MJD:
        return mjd_s(number)
    if number > _LOWEST_UNIX_MS:
        return number / 1000
    if number > _LOWEST_UNIX_S:
        return number
    return None
