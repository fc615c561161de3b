"""The pointing rule of Gpredict 2.6, written from a description of its behaviour."""

from collections.abc import Callable

import numpy as np

from satconsole.pointing.course import Move, Position
from satconsole.pointing.motion import Track
from satconsole.pointing.mount import Mount

CYCLE_S, THRESHOLD_DEG = 1.0, 5.0


def gpredict_moves(mount: Mount, track: Track, threshold_deg: float = THRESHOLD_DEG) -> list[Move]:
    stop_deg, los_s = mount.azimuth_range_deg[0], track.times_s[-1]
    signed = mount.azimuth_range_deg == (-180, 180)
    unwrapped_deg = np.unwrap(track.azimuth_deg, period=360)

    def sky(time_s: float) -> Position:
        return Position(
            np.interp(time_s, track.times_s, unwrapped_deg) % 360,
            np.interp(time_s, track.times_s, track.elevation_deg),
        )

    sampled_s = np.arange(track.times_s[0], los_s + 1, max((los_s - track.times_s[0]) / 20, 10))
    sampled_deg = [
        (sky(time_s).azimuth_deg - stop_deg) % 360 for time_s in (*sampled_s[:-1], los_s)
    ]
    flipped = mount.elevation_range_deg[1] >= 180 and (np.abs(np.diff(sampled_deg)) > 180).any()

    def wanted(time_s: float) -> Position:
        azimuth_deg, elevation_deg = sky(time_s)
        if flipped:
            azimuth_deg, elevation_deg = (azimuth_deg + 180) % 360, 180 - elevation_deg
        return Position(azimuth_deg - 360 * (signed and azimuth_deg > 180), elevation_deg)

    def apart(first: Position, second: Position) -> bool:
        return np.abs(np.subtract(first, second)).max() > threshold_deg

    position = mount.nearest(*wanted(track.times_s[0]))
    moves = [Move(track.times_s[0] - CYCLE_S, position)]
    for now_s in track.times_s.tolist():
        if apart(wanted(now_s), Position(position.azimuth_deg % 360, position.elevation_deg)):
            target = mount.nearest(*_lead(wanted, apart, now_s, los_s))
            moves += [Move(now_s, target)] * (target != moves[-1].target)
        position = mount.position_after(position, moves[-1].target, CYCLE_S)
    return moves


def _lead(
    wanted: Callable[[float], Position],
    apart: Callable[[Position, Position], bool],
    now_s: float,
    los_s: float,
) -> Position:
    ahead_s = los_s - now_s
    step_s, predicted = max(ahead_s / 2, CYCLE_S), wanted(now_s)
    while step_s > CYCLE_S / 4:
        predicted = wanted(now_s + ahead_s)
        ahead_s += -step_s if now_s + ahead_s > los_s or apart(predicted, wanted(now_s)) else step_s
        step_s /= 2
    return predicted
