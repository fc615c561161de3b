"""Tables of timed measurements, as loggers write them and spreadsheets save them."""

import csv
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from satconsole.common.errors import InputError
from satconsole.common.text import parse_number, plain
from satconsole.common.times import DAY_S, EARLIEST_S, LATEST_S, from_iso

DateOrder = Literal["day-first", "month-first"]
_UNIX_EPOCH_MJD = 40587.0
_HEADER_WITHIN_LINES = 50
_TIME_HEADING = re.compile(r"\b(time|date|datetime|timestamp|utc|mjd|epoch|unix|zeit)\b")
_LOCAL_DATE = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4})\b")


def mjd_s(days: float) -> float:
    return (days - _UNIX_EPOCH_MJD) * DAY_S


def heading_key(heading: str) -> str:
    """`MagX`, `mag_x` and `Mag (x)` all become `mag x`."""
    return " ".join(
        re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading).casefold())
    )


@dataclass
class Table:
    source: str
    keys: list[str]
    rows: list[tuple[int, list[str]]]  # with their line numbers; a row of the wrong length is empty

    def columns(self, pattern: str) -> list[int]:
        return [place for place, key in enumerate(self.keys) if re.search(pattern, key)]

    def named(self, heading: str) -> int:
        if (key := heading_key(heading)) not in self.keys:
            raise InputError(
                f"{self.source} has no column '{plain(heading)}'. It has: {', '.join(self.keys)}."
            )
        return self.keys.index(key)

    def time_reader(
        self, heading: str | None, order: DateOrder | None
    ) -> Callable[[Sequence[str]], float]:
        """The function raises ValueError. A date and a time of day may be in two columns."""
        places = [self.named(heading)] if heading else self.columns(_TIME_HEADING.pattern)
        dates = [
            place
            for place in self.columns(r"^date\b(?! time)")
            if places and self.keys[places[0]] != "date time"
        ]
        clocks = [place for place in places if place not in dates]
        places = (
            [dates[0], clocks[0]]
            if dates and clocks and self._is_time_of_day(clocks[0])
            else places[:1]
        )
        order = order or self._date_order(places[0])
        return lambda cells: _time_s(" ".join(cells[place] for place in places), order)

    def _is_time_of_day(self, place: int) -> bool:
        return any(re.match(r"\d{1,2}:\d\d", cells[place]) for _, cells in self.rows[:20] if cells)

    def _date_order(self, place: int) -> DateOrder:
        dates = [
            (number, match)
            for number, cells in self.rows
            if cells and (match := _LOCAL_DATE.match(cells[place]))
        ]
        if any(int(date[3]) > 12 for _, date in dates):
            return "month-first"
        doubtful = [
            (number, date)
            for number, date in dates
            if date[2] != "." and int(date[1]) != int(date[3])
        ]
        if doubtful and not any(int(date[1]) > 12 for _, date in dates):
            number, date = doubtful[0]
            raise InputError(
                f"{self.source}, line {number}: {date[0]} could be either of two days. "
                "Give --dates day-first or month-first."
            )
        return "day-first"


def read_table(text: str, source: str, time_heading: str | None = None) -> Table:
    """The header is the first line with several columns, one of which names the time."""
    lines = text.split("\n")
    for number, line in enumerate(lines[:_HEADER_WITHIN_LINES], 1):
        delimiter = max("\t;,|", key=line.count) if re.search(r"[\t;,|]", line) else " "
        keys = [heading_key(cell) for cell in _cells(line.lstrip("# "), delimiter)]
        while keys and not keys[-1]:
            keys.pop()
        is_timed = (
            heading_key(time_heading) in keys
            if time_heading
            else any(map(_TIME_HEADING.search, keys))
        )
        # A title may name a time too, but it has a year in it or does not match the rows below.
        below = [
            _cells(each, delimiter)
            for each in lines[number : number + 10]
            if re.search(r"\d", each)
        ]
        heads_rows = not re.search(r"\b\d{4}\b", line) and (
            not below or any(_fits(cells, keys) for cells in below)
        )
        if len(keys) > 1 and is_timed and heads_rows:
            body = (
                (at, _cells(each, delimiter))
                for at, each in enumerate(lines[number:], number + 1)
                if each != line and each[:1] != "#"
            )
            return Table(
                source,
                keys,
                [(at, cells if _fits(cells, keys) else []) for at, cells in body if any(cells)],
            )
    raise InputError(
        f"{source} has no header with a time column. Start the file with a line that names the columns."
    )


def _fits(cells: list[str], keys: list[str]) -> bool:
    return len(cells) >= len(keys) and not any(cells[len(keys) :])


def _cells(line: str, delimiter: str) -> list[str]:
    try:  # line by line, so that one stray quote cannot swallow the rest
        return [
            cell.strip()
            for cell in next(
                csv.reader([line.strip(" ")], delimiter=delimiter, skipinitialspace=True), []
            )
        ]
    except csv.Error:
        return ["?"]


def _time_s(text: str, order: DateOrder) -> float:
    try:
        if date := _LOCAL_DATE.match(text):
            day, month = (date[1], date[3]) if order == "day-first" else (date[3], date[1])
            text = f"{date[4]}-{month:0>2}-{day:0>2}{text[date.end() :]}"
        if ":" not in text:
            number = parse_number(text)
            time_s = (
                mjd_s(number)
                if 36_000 < number < 90_000
                else number / 1000
                if number > 1e11
                else number
                if number > 1e8
                else -1e10
            )
        elif re.search(r"\d:\d\d:\d\d", text):
            time_s = from_iso(re.sub(r"(?<=[ T])(?=\d:)", "0", text.replace("/", "-")))
        else:
            raise ValueError
        if EARLIEST_S <= time_s <= LATEST_S:
            return time_s
    except ValueError:
        pass
    raise ValueError(
        f"'{plain(text)[:40]}' is not a UTC time with date and seconds, a Unix time or an MJD"
    )
