"""A satellite's track, a list of moves, and how well the one follows the other."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from satconsole.orbits.bodies import Body
from satconsole.orbits.earth import Floats, Integers
from satconsole.orbits.site import Site
from satconsole.pointing.mount import Mount, Position


class Track(NamedTuple):
    times_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats

    def take(self, which: Integers | slice) -> "Track":
        return Track(*(column[which] for column in self))


class Move(NamedTuple):
    time_s: float  # when it is sent
    target: Position


class Score(msgspec.Struct, frozen=True):
    max_error_deg: float
    rms_error_deg: float
    seconds_outside_beam: int
    moves: int
    narrowest_beam_deg: float


def sample_track(
    body: Body, site: Site, start_s: float, end_s: float, step_s: float = 1.0
) -> Track:
    times_s = start_s + step_s * np.arange(
        max(0, math.floor((end_s - start_s) / step_s)) + 1, dtype=np.float64
    )
    look = site.look(body.states(times_s))
    return Track(times_s, look.azimuth_deg, look.elevation_deg).take(
        np.flatnonzero(~np.isnan(look.range_km))
    )


def fly(
    mount: Mount, moves: Sequence[Move], times_s: Floats, start: Position | None = None
) -> Track:
    """Where the mount is at each time. Without a start, it is already at the first move's target."""
    position = start or moves[0].target
    flown = Track(
        times_s,
        np.full(len(times_s), position.azimuth_deg),
        np.full(len(times_s), position.elevation_deg),
    )
    begins_s = [move.time_s + mount.latency_s for move in moves]
    bounds = [*np.searchsorted(times_s, begins_s).tolist(), len(times_s)]
    for number, (begin_s, move) in enumerate(zip(begins_s, moves, strict=True)):
        if number:
            position = mount.position_after(
                position, moves[number - 1].target, begin_s - begins_s[number - 1]
            )
        span = slice(bounds[number], bounds[number + 1])
        flown.azimuth_deg[span], flown.elevation_deg[span] = mount.advance(
            position, *move.target, times_s[span] - begin_s
        )
    return flown


def errors_deg(mount: Mount, flown: Track, track: Track) -> Floats:
    return mount.error_deg(
        flown.azimuth_deg, flown.elevation_deg, track.azimuth_deg, track.elevation_deg
    )


def score(
    mount: Mount, moves: Sequence[Move], track: Track, start: Position | None = None
) -> Score:
    """Judge moves against a track sampled once a second. Going to the waiting position is not counted."""
    error_deg = errors_deg(mount, fly(mount, moves, track.times_s, start), track)
    return Score(
        max_error_deg=float(error_deg.max()),
        rms_error_deg=float(np.sqrt(np.mean(error_deg**2))),
        seconds_outside_beam=int((error_deg > mount.beamwidth_deg / 2).sum()),
        moves=len(moves) - 1,
        narrowest_beam_deg=2 * float(error_deg.max()),
    )
