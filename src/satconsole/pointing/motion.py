"""A satellite's track, a list of moves, and how well the one follows the other."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from satconsole.orbits.bodies import Body
from satconsole.orbits.earth import Floats, Integers
from satconsole.orbits.site import Site
from satconsole.pointing.course import Move, Position
from satconsole.pointing.mount import Mount


class Track(NamedTuple):
    """Angles through time: a satellite's in the sky, or a mount's."""

    times_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats

    def take(self, which: Integers | slice) -> "Track":
        return Track(self.times_s[which], self.azimuth_deg[which], self.elevation_deg[which])

    def rows(self) -> Iterator[tuple[float, float, float]]:
        """Yield the time, azimuth and elevation of each sample."""
        return zip(
            self.times_s.tolist(),
            self.azimuth_deg.tolist(),
            self.elevation_deg.tolist(),
            strict=True,
        )


class Score(msgspec.Struct, frozen=True):
    max_error_deg: float
    rms_error_deg: float
    seconds_outside_beam: int
    moves: int
    narrowest_beam_deg: float


def sample_track(
    body: Body, site: Site, start_s: float, end_s: float, step_s: float = 1.0
) -> Track:
    """Return a body's track at even steps, without the samples at which it has decayed."""
    steps = max(0, math.floor((end_s - start_s) / step_s))
    times_s = start_s + step_s * np.arange(steps + 1, dtype=np.float64)
    look = site.look(body.states(times_s))
    track = Track(times_s, look.azimuth_deg, look.elevation_deg)
    in_orbit = np.flatnonzero(~np.isnan(look.range_km))
    return track.take(in_orbit)


def fly(
    mount: Mount, moves: Sequence[Move], times_s: Floats, start: Position | None = None
) -> Track:
    """Return where the mount is at each time.

    Without a start, it is already at the first move's target.
    """
    position = start or moves[0].target
    flown = Track(
        times_s,
        azimuth_deg=np.full(len(times_s), position.azimuth_deg, dtype=np.float64),
        elevation_deg=np.full(len(times_s), position.elevation_deg, dtype=np.float64),
    )
    begins_s = [move.time_s + mount.latency_s for move in moves]
    # A move is in force from its own bound up to the next.
    bounds = np.searchsorted(times_s, begins_s).tolist()
    bounds.append(len(times_s))
    for number, move in enumerate(moves):
        begin_s = begins_s[number]
        if number > 0:
            previous_target = moves[number - 1].target
            elapsed_s = begin_s - begins_s[number - 1]
            position = mount.position_after(position, previous_target, elapsed_s)
        span = slice(bounds[number], bounds[number + 1])
        azimuth_deg, elevation_deg = mount.advance(
            position,
            azimuth_deg=move.target.azimuth_deg,
            elevation_deg=move.target.elevation_deg,
            elapsed_s=times_s[span] - begin_s,
        )
        flown.azimuth_deg[span] = azimuth_deg
        flown.elevation_deg[span] = elevation_deg
    return flown


def errors_deg(mount: Mount, flown: Track, track: Track) -> Floats:
    """Return how far the boresight is from the satellite at each sample."""
    return mount.error_deg(
        flown.azimuth_deg,
        flown.elevation_deg,
        sky_azimuth_deg=track.azimuth_deg,
        sky_elevation_deg=track.elevation_deg,
    )


def score(
    mount: Mount, moves: Sequence[Move], track: Track, start: Position | None = None
) -> Score:
    """Judge moves against a track that is sampled once a second."""
    flown = fly(mount, moves, track.times_s, start)
    error_deg = errors_deg(mount, flown, track)
    max_error_deg = float(error_deg.max())
    is_outside_beam = error_deg > mount.beamwidth_deg / 2
    return Score(
        max_error_deg=max_error_deg,
        rms_error_deg=float(np.sqrt(np.mean(error_deg**2))),
        seconds_outside_beam=int(np.count_nonzero(is_outside_beam)),
        moves=len(moves) - 1,  # going to the waiting position is not counted
        narrowest_beam_deg=2 * max_error_deg,
    )
