"""Times as people type them: `18:00`, `tomorrow 18:00`, `+2h`, or in full."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta, tzinfo

from satconsole.common.errors import InputError
from satconsole.common.text import plain
from satconsole.common.times import in_range, parse_offset, parse_time

_DAYS_AHEAD = {
    "yesterday": -1,
    "today": 0,
    "tomorrow": 1,
}
_TIME_OF_DAY = re.compile(
    r"((?P<day>yesterday|today|tomorrow)\s+)?"
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(:(?P<second>\d\d))?"
    r"\s*(?P<half>am|pm)?"
    r"\s*(?P<utc>z|utc)?"
)
_FULL_DATE = re.compile(r"\d{4}")


def parse_moment(text: str, now_s: Callable[[], float], zone: tzinfo | None) -> float:
    """Read an instant. Raises InputError.

    A time of day is in the zone that times are shown in. One with a date is UTC unless it says so.
    """
    words = text.strip().lower()
    if _FULL_DATE.match(words):
        return parse_time(text)
    if words == "now":
        return now_s()
    if words.startswith(("+", "-")):
        return in_range(now_s() + parse_offset(words), text)
    typed = _TIME_OF_DAY.fullmatch(words)
    if typed is None:
        raise _not_a_time(text)
    if typed["utc"]:
        zone = UTC
    try:
        time_of_day = _time_of_day(typed)
    except ValueError:
        raise _not_a_time(text) from None

    today = datetime.fromtimestamp(now_s(), zone).date()
    day = today + timedelta(days=_DAYS_AHEAD[typed["day"] or "today"])
    moment = datetime.combine(day, time_of_day, zone)
    if moment.timestamp() != moment.replace(fold=1).timestamp():
        raise InputError(f"The clocks change around '{plain(text)}'. Give the time in UTC.")
    return moment.timestamp()


def _time_of_day(typed: re.Match[str]) -> time:
    hour = int(typed["hour"])
    if typed["half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour %= 12
        if typed["half"] == "pm":
            hour += 12
    return time(hour, int(typed["minute"]), int(typed["second"] or 0))


def _not_a_time(text: str) -> InputError:
    return InputError(
        f"'{plain(text)}' is not a time. "
        "Write it like 18:30, 'tomorrow 18:30', +2h or 2026-04-27T18:30:00Z."
    )
