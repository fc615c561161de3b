"""Instants are POSIX seconds in UTC (`time_s`). This module reads and writes them."""

import functools
import re
from datetime import UTC, datetime, tzinfo

from satconsole.common.errors import InputError
from satconsole.common.text import parse_amount, plain

MINUTE_MS = 60_000
MINUTE_S = 60.0
HOUR_S = 3600.0
DAY_S = 86400.0
TIMER_SLACK_S = 1e-3  # a timer may fire a rounding error early
EARLIEST_S = datetime(1957, 1, 1, tzinfo=UTC).timestamp()  # the year of the first satellite
LATEST_S = datetime(2099, 12, 31, tzinfo=UTC).timestamp()

_COUNT_DAYS_FROM_HOURS = 48
_UNITS_S = {
    "ms": 0.001,
    "s": 1.0,
    "sec": 1.0,
    "m": MINUTE_S,
    "min": MINUTE_S,
    "h": HOUR_S,
    "d": DAY_S,
}
_NUMBER_AND_UNIT = r"(\d+(?:[.,]\d+)?)([a-z]*)"
# Python reads these, but not as they are meant.
_MISLEADING = re.compile(
    r"\d{4}-?\d\d-?\d\d"
    r"(\D\d\d(:?\d\d)?[.,]"  # 12.30 would be 12:00:00.3
    r"|\D\d\d-\d\d(?!:)"  # 12-15 would be 12:00, in a zone 15 hours behind
    r"|\+)"  # a zone without a time would be the time
)


def iso(time_s: float) -> str:
    """Show an instant in ISO 8601, to the millisecond."""
    minute, milliseconds = divmod(round(time_s * 1000), MINUTE_MS)
    return f"{iso_minute(minute)}{milliseconds / 1000:06.3f}Z"


@functools.lru_cache(maxsize=256)  # a catalogue's passes come by the hundred in each minute
def iso_minute(minute: int) -> str:
    """Show a minute, counted from 1970, as the start of an instant in ISO 8601."""
    return datetime.fromtimestamp(60 * minute, UTC).strftime("%Y-%m-%dT%H:%M:")


def from_iso(text: str) -> float:
    """Read ISO 8601; a time without a zone is UTC. Raises ValueError."""
    bare = text.strip().upper().removesuffix("UTC").strip()
    if _MISLEADING.match(bare):
        raise ValueError(f"'{plain(text)}' is not a time")
    moment = datetime.fromisoformat(bare)
    if not moment.tzinfo:
        moment = moment.replace(tzinfo=UTC)
    return moment.timestamp()


def parse_time(text: str) -> float:
    """Read an instant that the user gave. Raises InputError."""
    try:
        time_s = from_iso(text)
    except ValueError:
        raise InputError(
            f"'{plain(text)}' is not a time. Write it like 2026-04-27T18:30:00Z, with colons."
        ) from None
    return in_range(time_s, text)


def in_range(time_s: float, text: str) -> float:
    """Return the instant that was read from the text. Raises InputError if it is too far off."""
    if not EARLIEST_S <= time_s <= LATEST_S:
        raise InputError(f"{plain(text)} is out of range. Give a time from 1957 to 2099.")
    return time_s


def parse_duration(text: str) -> float:
    """Read `30s`, `5 min` or `1h30m` as seconds. A bare number is seconds."""
    compact = text.lower().replace(" ", "")
    parts = re.findall(_NUMBER_AND_UNIT, compact)
    units = [unit for _, unit in parts]
    is_bare_number = units == [""]
    units_known = is_bare_number or all(unit in _UNITS_S for unit in units)
    recognised = "".join(number + unit for number, unit in parts)
    if not parts or not units_known or recognised != compact:
        raise InputError(f"'{plain(text)}' is not a duration. Write it like 30s, 5min or 1h30m.")
    try:
        return sum(parse_amount(number) * _UNITS_S[unit or "s"] for number, unit in parts)
    except ValueError as error:
        raise InputError(f"The duration {error}. Write it like 1200s or 1.5h.") from None


def parse_offset(text: str) -> float:
    """Read a duration that may have a sign."""
    text = text.strip()
    duration_s = parse_duration(text.lstrip("+-"))
    if text.startswith("-"):
        return -duration_s
    return duration_s


def local(time_s: float, zone: tzinfo | None = UTC, layout: str = "%Y-%m-%d %H:%M:%S %Z") -> str:
    """Show an instant to the nearest second. No zone means the computer's own."""
    moment = datetime.fromtimestamp(round(time_s), UTC)
    return moment.astimezone(zone).strftime(layout)


def countdown(seconds: float, coarse: bool = False) -> str:
    """Show the time left as `9s`, `5m09s`, `1h05m09s` or `2d03h`, unlike any time of day.

    `coarse` leaves out the seconds beyond an hour, which keeps a column narrow and still.
    """
    minutes, second = divmod(max(0, round(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    if hours >= _COUNT_DAYS_FROM_HOURS:
        days, hour = divmod(hours, 24)
        return f"{days}d{hour:02}h"
    if hours and coarse:
        return f"{hours}h{minute:02}m"
    if hours:
        return f"{hours}h{minute:02}m{second:02}s"
    if minute:
        return f"{minute}m{second:02}s"
    return f"{second}s"


def lateness(late_s: float) -> str:
    """Show a timing error as `2 s late`, `2 s early` or `on time`."""
    if not late_s:
        return "on time"
    if late_s > 0:
        return f"{late_s:g} s late"
    return f"{abs(late_s):g} s early"
