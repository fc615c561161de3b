"""Instants are POSIX seconds in UTC (`time_s`). This module reads and writes them."""

import functools
import re
from datetime import UTC, datetime, tzinfo

from satconsole.common.errors import InputError
from satconsole.common.text import parse_number, plain

HOUR_S = 3600.0
DAY_S = 86400.0
EARLIEST_S = datetime(1957, 1, 1, tzinfo=UTC).timestamp()
LATEST_S = datetime(2099, 12, 31, tzinfo=UTC).timestamp()
_UNITS_S = {"ms": 0.001, "s": 1.0, "sec": 1.0, "m": 60.0, "min": 60.0, "h": HOUR_S, "d": DAY_S}


def iso(time_s: float) -> str:
    minute, milliseconds = divmod(round(time_s * 1000), 60_000)
    return f"{_iso_minute(minute)}{milliseconds / 1000:06.3f}Z"


@functools.lru_cache(maxsize=256)  # a catalogue's passes come by the hundred in each minute
def _iso_minute(minute: int) -> str:
    return datetime.fromtimestamp(60 * minute, UTC).strftime("%Y-%m-%dT%H:%M:")


def from_iso(text: str) -> float:
    """Read ISO 8601; a time without a zone is UTC. Raises ValueError."""
    moment = datetime.fromisoformat(text.strip().upper().removesuffix("UTC").strip())
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def parse_time(text: str) -> float:
    try:
        time_s = from_iso(text)
    except ValueError:
        raise InputError(
            f"'{plain(text)}' is not a time. Write it like 2026-04-27T18:30:00Z."
        ) from None
    if not EARLIEST_S <= time_s <= LATEST_S:
        raise InputError(f"{plain(text)} is out of range. Give a time from 1957 to 2099.")
    return time_s


def parse_duration(text: str) -> float:
    """Read `30s`, `5 min` or `1h30m` as seconds. A bare number is seconds."""
    compact = text.lower().replace(" ", "")
    parts = re.findall(r"(\d+(?:[.,]\d+)?)([a-z]*)", compact)
    units_known = all(unit in _UNITS_S or (not unit and len(parts) == 1) for _, unit in parts)
    if not parts or not units_known or "".join(map("".join, parts)) != compact:
        raise InputError(f"'{plain(text)}' is not a duration. Write it like 30s, 5min or 1h30m.")
    return sum(parse_number(number) * _UNITS_S[unit or "s"] for number, unit in parts)


def parse_offset(text: str) -> float:
    """A duration that may have a sign."""
    return parse_duration(text.strip().lstrip("+-")) * (-1 if text.strip().startswith("-") else 1)


def local(time_s: float, zone: tzinfo | None = UTC, layout: str = "%Y-%m-%d %H:%M:%S %Z") -> str:
    """Show an instant to the nearest second. No zone means the computer's own."""
    return datetime.fromtimestamp(round(time_s), UTC).astimezone(zone).strftime(layout)


def countdown(seconds: float, coarse: bool = False) -> str:
    """`coarse` leaves out the seconds beyond an hour, which keeps a column narrow and still."""
    minutes, second = divmod(max(0, round(seconds)), 60)
    hours, minute = divmod(minutes, 60)
    if hours >= 48:
        return f"{hours // 24}d{hours % 24:02}h"
    if hours and coarse:
        return f"{hours}h{minute:02}m"
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute:02}:{second:02}"


def lateness(late_s: float) -> str:
    return f"{abs(late_s):g} s {'late' if late_s > 0 else 'early'}" if late_s else "on time"
