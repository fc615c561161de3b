"""Where a mount is sent, and when, as plain values."""

from typing import NamedTuple

import msgspec


class Position(NamedTuple):
    """Mount angles: azimuth may run past 360 or below 0, and elevation past the zenith."""

    azimuth_deg: float
    elevation_deg: float


class Move(NamedTuple):
    time_s: float  # when it is sent
    target: Position


class Course(msgspec.Struct, frozen=True):
    """A plan as it is handed to others, who can work out the rest."""

    strategy: str
    moves: tuple[Move, ...]
    begin_s: float
    start: Position | None  # where the mount was before the first move
