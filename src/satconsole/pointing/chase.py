"""Chasing the satellite, as most trackers do: the yardstick for the planner."""

import numpy as np

from satconsole.pointing.motion import Move, Track
from satconsole.pointing.mount import Mount, turns_within


def chase(mount: Mount, track: Track) -> list[Move]:
    """Send where the satellite is now. Flips, or starts in the overlap, if that avoids the end stop."""
    azimuth_deg = np.unwrap(track.azimuth_deg, period=360) + mount.azimuth_offset_deg
    attitudes = [(azimuth_deg, track.elevation_deg)]
    if mount.elevation_range_deg[1] >= 180:
        attitudes.append((azimuth_deg + 180, 180 - track.elevation_deg))
    low_deg, high_deg = mount.azimuth_range_deg
    fitting = (
        (azimuths + turn, elevations)
        for azimuths, elevations in attitudes
        for turn in (0, -360, 360, -720, 720)
        if low_deg <= azimuths.min() + turn and azimuths.max() + turn <= high_deg
    )
    azimuths_deg, elevations_deg = next(fitting, attitudes[0])
    moves: list[Move] = []
    last_deg = float(azimuths_deg[0])
    for time_s, bearing_deg, elevation_deg in np.column_stack(
        [track.times_s, azimuths_deg, elevations_deg]
    ).tolist():
        choices = turns_within(bearing_deg, mount.azimuth_range_deg) or [last_deg]
        last_deg = choices[int(np.abs(np.subtract(choices, last_deg)).argmin())]
        target = mount.nearest(last_deg, elevation_deg + mount.elevation_offset_deg)
        if not moves or target != moves[-1].target:
            moves.append(Move(time_s, target))
    return moves
