"""Chasing the satellite, as most trackers do: the yardstick for the planner."""

import numpy as np

from satconsole.pointing.course import Move
from satconsole.pointing.motion import Track
from satconsole.pointing.mount import Mount, turns_within

_TURNS_DEG = (0, -360, 360, -720, 720)  # in order of preference


def chase(mount: Mount, track: Track) -> list[Move]:
    """Return moves that send the mount to where the satellite is at each moment."""
    course = _course(mount, track)
    moves: list[Move] = []
    last_deg = float(course.azimuth_deg[0])
    for time_s, azimuth_deg, elevation_deg in course.rows():
        last_deg = _nearest_turn_deg(mount, azimuth_deg, last_deg)
        target = mount.nearest(last_deg, elevation_deg + mount.elevation_offset_deg)
        if not moves or target != moves[-1].target:
            moves.append(Move(time_s, target))
    return moves


def _course(mount: Mount, track: Track) -> Track:
    """Return the track to chase: flipped, or begun in the overlap, if that avoids the end stop."""
    azimuth_deg = np.unwrap(track.azimuth_deg, period=360) + mount.azimuth_offset_deg
    upright = Track(track.times_s, azimuth_deg, track.elevation_deg)
    attitudes = [upright]
    _, top_deg = mount.elevation_range_deg
    if top_deg >= 180:
        flipped = Track(track.times_s, azimuth_deg + 180, 180 - track.elevation_deg)
        attitudes.append(flipped)
    low_deg, high_deg = mount.azimuth_range_deg
    for attitude in attitudes:
        for turn_deg in _TURNS_DEG:
            turned_deg = attitude.azimuth_deg + turn_deg
            if low_deg <= turned_deg.min() and turned_deg.max() <= high_deg:
                return attitude._replace(azimuth_deg=turned_deg)
    return upright


def _nearest_turn_deg(mount: Mount, azimuth_deg: float, last_deg: float) -> float:
    """Return the way to say this azimuth that is nearest the last; the last, if out of reach."""
    choices_deg = turns_within(azimuth_deg, mount.azimuth_range_deg)
    return min(choices_deg, key=lambda choice_deg: abs(choice_deg - last_deg), default=last_deg)
