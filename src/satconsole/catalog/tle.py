"""Two-line element sets, with or without names, among any other text."""

import calendar
import math
import re
import time

from satconsole.catalog.records import Loaded
from satconsole.common.text import plain
from satconsole.common.times import DAY_S
from satconsole.orbits.elements import Elements

_ALPHA_5 = "0123456789ABCDEFGHJKLMNPQRSTUVWXYZ"
MAX_TLE_NORAD = 339_999
_NUMBER = r"([ \dA-HJ-NP-Z][ \d]{3}\d)"
_ANGLE = r"([ \d]{3}\.\d{4})"
_POWER = r"[ +-][ \d]{5}[ +-]\d|[ +-]\d{5}\d\d"
_FIRST = re.compile(
    rf"1 {_NUMBER}[A-Z ] (.{{8}}) (\d\d)([ \d]{{3}}\.\d{{8}}) ([ 0+-]\.\d{{8}}) "
    rf"(?:{_POWER}| {{8}}) ({_POWER}) ([ \d]) [ \d]{{4}}\d",
    re.ASCII,
)
_SECOND = re.compile(
    rf"2 {_NUMBER} {_ANGLE} {_ANGLE} ([ \d]{{7}}) {_ANGLE} {_ANGLE} ([ \d]\d\.\d{{8}})([ \d]{{5}})\d",
    re.ASCII,
)
# Loose on purpose: a damaged line must be recognised in order to be reported.
_ELEMENT_LINE = re.compile(r"[12]\s+[A-Z]?\d{1,9}[A-Z]?(?:\s|$)|.*\d\.\d{4}.*\d\.\d{4}")
_NOT_A_NAME = re.compile(r"[#;]|/EX$|TO ALL RADIO AMATEURS|SB KEPS|[12] AAAAA|.{41}")
_CHECKSUM_VALUES = bytes(
    int(chr(c)) if chr(c) in "0123456789" else chr(c) == "-" for c in range(256)
)
_YEAR_START_S = {year % 100: calendar.timegm((year, 1, 1, 0, 0, 0)) for year in range(1957, 2057)}


def read_tle(text: str, source: str) -> Loaded[Elements]:
    loaded: Loaded[Elements] = Loaded(source)
    lines = [
        (number, stripped)
        for number, line in enumerate(text.split("\n"), 1)
        if (stripped := line.strip())
    ]
    name, name_number, position = "", 0, 0
    while position < len(lines):
        number, line = lines[position]
        position += 1
        if not _ELEMENT_LINE.match(line[:100]):
            name, name_number = (
                ("" if _NOT_A_NAME.match(line) else plain(line).removeprefix("0 ")),
                number,
            )
            continue
        next_number, next_line = lines[position] if position < len(lines) else (0, "")
        if line[0] == "2" or not _ELEMENT_LINE.match(next_line[:100]) or next_line.startswith("1 "):
            loaded.reject(number, "half of an element set; its other line is missing")
        else:
            position += 1
            # Text set further off than the set's own two lines is a heading, not a name.
            named = number - name_number <= next_number - number
            try:
                loaded.records.append(parse_set(name if named else "", line, next_line))
            except _LineError as error:
                loaded.reject(next_number if error.second else number, error)
        name = ""
    return loaded


class _LineError(ValueError):
    def __init__(self, cause: str, second: bool) -> None:
        super().__init__(cause)
        self.second = second


def parse_set(name: str, first: str, second: str) -> Elements:
    """Raises ValueError with the cause."""
    number, designator, year, day, rate, drag, theory = _fields(_FIRST, first, second=False)
    second_number, inclination, node, eccentricity, perigee, anomaly, motion, revolution = _fields(
        _SECOND, second, second=True
    )
    try:
        norad = _catalogue_number(number)
        if _catalogue_number(second_number) != norad:
            raise ValueError(
                f"catalogue number {second_number.strip()} differs from {number.strip()} on the line before"
            )
        if theory == "4":
            raise ValueError("these are SGP4-XP elements, which SGP4 cannot propagate")
        if not 0 <= float(day) < 368:
            raise ValueError(f"the epoch's day of the year, {day.strip()}, is impossible")
        elements = Elements(
            norad, name or str(norad), _YEAR_START_S[int(year)] + (float(day) - 1) * DAY_S, float(inclination),
            float(node), float("." + eccentricity.replace(" ", "0")), float(perigee), float(anomaly), float(motion),
            _power(drag), float(rate), int(revolution.strip() or 0), _full_designator(designator),
        )  # fmt: skip
        elements.check()
    except ValueError as error:
        raise _LineError(str(error), second=True) from None
    return elements


def _fields(layout: re.Pattern[str], line: str, second: bool) -> tuple[str, ...]:
    if len(line) != 69:
        raise _LineError(
            f"the line has {len(line)} characters, not 69; copy it again with its spaces intact",
            second,
        )
    if not (match := layout.fullmatch(line)):
        raise _LineError("a field is damaged or out of its columns; copy the line again", second)
    if (expected := _checksum(line[:68])) != int(line[68]):
        raise _LineError(
            f"the checksum is {line[68]} but the digits add up to {expected}; copy the line again",
            second,
        )
    return match.groups()


def _checksum(line: str) -> int:
    return sum(line.encode("ascii", "replace").translate(_CHECKSUM_VALUES)) % 10


def _catalogue_number(field: str) -> int:
    return _ALPHA_5.index(field[0]) * 10_000 + int(field[1:]) if field[0].isalpha() else int(field)


def _power(field: str) -> float:
    """` 12345-3` is 0.12345e-3. A two-digit exponent takes the place of its minus sign."""
    exponent = -int(field[6:]) if field[6].isdigit() else int(field[6:])
    return float(f"{field[0]}.{field[1:6].replace(' ', '0')}e{exponent}")


def _full_designator(field: str) -> str:
    if not field[:5].isdigit():
        return ""
    return f"{19 if field[:2] >= '57' else 20}{field[:2]}-{plain(field[2:])}"


def format_set(elements: Elements) -> tuple[str, str]:
    """The two lines. Numbers above `MAX_TLE_NORAD` do not fit, and raise ValueError."""
    if elements.norad > MAX_TLE_NORAD:
        raise ValueError(
            f"catalogue number {elements.norad} does not fit in a two-line element set"
        )
    number = f"{_ALPHA_5[elements.norad // 10_000]}{elements.norad % 10_000:04}"
    year = time.gmtime(elements.epoch_s).tm_year % 100
    day = (elements.epoch_s - _YEAR_START_S[year]) / DAY_S + 1
    exponent = max(-9, math.floor(math.log10(abs(elements.bstar))) + 1) if elements.bstar else 0
    mantissa = min(99999, round(abs(elements.bstar) * 10 ** (5 - exponent)))
    drag = f"{'-' if elements.bstar < 0 else ' '}{mantissa:05}{exponent:+}"
    rate = f"{elements.half_mean_motion_rate_rev_day2: .8f}".replace("0.", ".")
    designator = elements.designator[2:].replace("-", "")[:8]
    first = f"1 {number}U {designator:8} {year:02}{day:012.8f} {rate}  00000+0 {drag} 0  999"
    second = (
        f"2 {number} {elements.inclination_deg:8.4f} {elements.node_deg % 360:8.4f} "
        f"{round(elements.eccentricity * 1e7):07} {elements.perigee_deg % 360:8.4f} "
        f"{elements.mean_anomaly_deg % 360:8.4f} {elements.mean_motion_rev_day:11.8f}{elements.revolution % 100_000:5}"
    )
    return f"{first}{_checksum(first)}", f"{second}{_checksum(second)}"
