"""Directions as an operator gives them: compass points or degrees."""

import re
from typing import NamedTuple

from satconsole.common.text import parse_number

_POINTS = (
    *("N", "NNE", "NE", "ENE"),
    *("E", "ESE", "SE", "SSE"),
    *("S", "SSW", "SW", "WSW"),
    *("W", "WNW", "NW", "NNW"),
)
_POINT_DEG = 360 / len(_POINTS)
_LOWEST_DEG = -30


class Sighting(NamedTuple):
    angle_deg: float
    slack_deg: float = 0.0  # how far off the truth may be, with the answer still the right one

    def __str__(self) -> str:
        if self.slack_deg:
            return compass_point(self.angle_deg)
        return f"{self.angle_deg:g}°"


def compass_point(bearing_deg: float) -> str:
    return _POINTS[round(bearing_deg / _POINT_DEG) % len(_POINTS)]


def parse_bearing(typed: str) -> Sighting:
    """Read `sw`, `south-west` or `225`. Raises ValueError."""
    initials = re.sub("north|east|south|west", lambda word: word[0][0], typed)
    point = re.sub("[ -]", "", initials).upper()
    if point in _POINTS:
        # Whoever says N or NE may be choosing among eight points only.
        slack_deg = _POINT_DEG / 2 if len(point) == 3 else _POINT_DEG
        return Sighting(_POINTS.index(point) * _POINT_DEG, slack_deg)
    remedy = "Give a compass point such as N or SSW, or degrees from 0 to 360."
    return Sighting(_degrees(typed, 0, 360, remedy))


def parse_elevation(typed: str) -> Sighting:
    """Read `level` or `12`. Raises ValueError."""
    if typed in ("level", "horizontal"):
        return Sighting(0.0)
    remedy = f"Give degrees from {_LOWEST_DEG} to 90: 0 is level, and 90 straight up."
    return Sighting(_degrees(typed, _LOWEST_DEG, 90, remedy))


def _degrees(typed: str, low_deg: float, high_deg: float, remedy: str) -> float:
    try:
        angle_deg = parse_number(re.sub(r"(°|deg|degrees)$", "", typed))
    except ValueError:
        raise ValueError(remedy) from None
    if not low_deg <= angle_deg <= high_deg:
        raise ValueError(remedy)
    return angle_deg
