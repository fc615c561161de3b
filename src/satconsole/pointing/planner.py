"""Plans a whole pass for a mount.

A corridor gives the cheapest path (corridor.py), the path is turned into moves (moves.py), and the
moves are flown in the motion model (motion.py) to see what they really cost.
"""

import bisect
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body
from satconsole.orbits.earth import Booleans, Floats
from satconsole.orbits.pass_ import Pass
from satconsole.orbits.site import Site
from satconsole.pointing.corridor import Corridor, best_elevations_deg
from satconsole.pointing.course import Move, Position
from satconsole.pointing.motion import Track, errors_deg, fly, sample_track
from satconsole.pointing.mount import Mount, separation_deg
from satconsole.pointing.moves import choose_moves
from satconsole.pointing.objective import OUTSIDE_BEAM

LONGEST_PLAN_S = DAY_S
_LEAST_TRAVEL_S = 1
_MAX_TICKS = 2400
_TICKS_PER_BEAM = 60
_LONGEST_TICK_S = 60.0
# A flight may spend this much longer outside the beam than its corridor promised.
_SHORTFALL_S = 1.5
# Near the zenith even a quick turn goes the satellite's way, and is at most half a circle. An
# unwind puts the mount most of a circle out of step, and much of it is turned outside the beam.
_UNWIND_SLIP_DEG = 270
_UNWIND_BLIND_TURN_DEG = 90


@dataclass(frozen=True)
class Plan:
    moves: list[Move]  # the first goes to the waiting position
    strategy: str
    expected: Track  # the mount's angles through the pass

    def due(self, time_s: float) -> int:
        """Return the index of the move in force."""
        sent = bisect.bisect_right(self.moves, time_s, key=lambda move: move.time_s)
        return max(0, sent - 1)

    def position_at(self, time_s: float) -> Position:
        """Return where the mount should be."""
        expected = self.expected
        azimuth_deg = np.interp(time_s, expected.times_s, expected.azimuth_deg)
        elevation_deg = np.interp(time_s, expected.times_s, expected.elevation_deg)
        return Position(float(azimuth_deg), float(elevation_deg))


class _Attempt(NamedTuple):
    plan: Plan
    cost: float  # as flown


def plan_pass(
    mount: Mount, track: Track, start: Position | None = None, lead_s: float | None = None
) -> Plan:
    """Plan a track that is sampled at the mount's command interval.

    The first move is sent `lead_s` before the track begins, from `start` if that is known.
    """
    if lead_s is None:
        lead_s = mount.worst_slew_s + mount.latency_s + mount.command_interval_s
    travel_s = max(0.0, lead_s - mount.latency_s)
    track = _thinned(track, mount)

    corridor = Corridor(mount, track, start, travel_s)
    # These are read first, because choosing the moves changes the path.
    path_deg = corridor.sweep.path_deg()
    promised_cost = corridor.sweep.path_cost()
    best = _attempt(corridor, start, travel_s)
    fell_short = best.cost > promised_cost + _SHORTFALL_S * OUTSIDE_BEAM
    if not fell_short:
        return best.plan

    # The corridor takes the elevation motor to keep up. It did not, so settle elevation first.
    for guide_deg in _guide_azimuths_deg(mount, track, path_deg):
        elevations_deg = best_elevations_deg(mount, track, guide_deg, start=start, lead_s=travel_s)
        corridor = Corridor(mount, track, start, travel_s, elevations_deg=elevations_deg)
        attempt = _attempt(corridor, start, travel_s)
        if attempt.cost < best.cost:
            best = attempt
    return best.plan


def plan_from(
    mount: Mount, body: Body, site: Site, pass_: Pass, now_s: float, start: Position | None
) -> Plan:
    """Plan what is left of a pass, up to a day of it, for a mount that is at `start` now."""
    track = track_left(mount, body, site, pass_, now_s, mount.command_interval_s)
    return plan_pass(mount, track, start, lead_s=float(track.times_s[0]) - now_s)


def track_left(
    mount: Mount, body: Body, site: Site, pass_: Pass, now_s: float, step_s: float
) -> Track:
    """Return the part of a pass that a plan made now covers."""
    begin_s = max(pass_.start_s, now_s + mount.latency_s + _LEAST_TRAVEL_S)
    end_s = min(pass_.end_s, begin_s + LONGEST_PLAN_S)
    return sample_track(body, site, begin_s, end_s, step_s)


def _attempt(corridor: Corridor, start: Position | None, travel_s: float) -> _Attempt:
    """Choose the moves through a corridor, and fly them."""
    mount = corridor.mount
    track = corridor.track
    moves = choose_moves(corridor, start, travel_s)
    flown = fly(mount, moves, track.times_s, start)
    error_deg = errors_deg(mount, flown, track)
    cost_per_s = corridor.objective.cost(error_deg)
    cost = float(cost_per_s @ corridor.sweep.durations_s)
    plan = Plan(moves, strategy=_strategy(mount, flown, track, error_deg), expected=flown)
    return _Attempt(plan, cost)


def _guide_azimuths_deg(mount: Mount, track: Track, path_deg: Floats) -> list[Floats]:
    """Return azimuths to settle the elevation for: the path's, upright, and flipped if it can."""
    upright_deg = track.azimuth_deg + mount.azimuth_offset_deg
    guides_deg = [path_deg, upright_deg]
    _, top_deg = mount.elevation_range_deg
    if top_deg > 90:
        guides_deg.append(upright_deg + 180)
    return guides_deg


def _thinned(track: Track, mount: Mount) -> Track:
    """Bound the work on a long pass: keep samples where the satellite moves, few where it hangs."""
    if len(track.times_s) <= _MAX_TICKS:
        return track
    moved_deg = separation_deg(
        azimuth_deg=track.azimuth_deg[1:],
        elevation_deg=track.elevation_deg[1:],
        to_azimuth_deg=track.azimuth_deg[:-1],
        to_elevation_deg=track.elevation_deg[:-1],
    )
    # Both motion and time earn ticks. A sample is kept when it reaches the next whole one.
    for_motion = moved_deg / (mount.beamwidth_deg / _TICKS_PER_BEAM)
    for_time = np.diff(track.times_s) / _LONGEST_TICK_S
    earned = np.r_[0, np.cumsum(for_motion + for_time)]
    scale = min(1, _MAX_TICKS / earned[-1])
    _, kept = np.unique(np.floor(earned * scale), return_index=True)
    last = len(track.times_s) - 1
    return track.take(np.union1d(kept, last))


def _strategy(mount: Mount, flown: Track, track: Track, error_deg: Floats) -> str:
    """Return a name for what the optimisation came up with."""
    is_lost = error_deg > mount.beamwidth_deg / 2
    is_flipped = flown.elevation_deg - mount.elevation_offset_deg > 90
    if not is_flipped.any() and _unwinds(flown, track, is_lost):
        return "unwind"
    starts_flipped = is_flipped[0]
    ends_flipped = is_flipped[-1]
    crosses_zenith = is_flipped.any() and not is_flipped.all()
    if starts_flipped != ends_flipped or (crosses_zenith and is_lost.any()):
        return "over the top"
    if starts_flipped:
        return "flipped"
    if _uses_overlap(mount, flown):
        return "overlap"
    return "normal"


def _unwinds(flown: Track, track: Track, is_lost: Booleans) -> bool:
    slip_deg = np.ptp(flown.azimuth_deg - np.unwrap(track.azimuth_deg, period=360))
    turns_deg = np.diff(flown.azimuth_deg)
    blind_turn_deg = abs(turns_deg[is_lost[1:]].sum())
    return bool(slip_deg > _UNWIND_SLIP_DEG and blind_turn_deg > _UNWIND_BLIND_TURN_DEG)


def _uses_overlap(mount: Mount, flown: Track) -> bool:
    """Return whether the mount leaves its first turn, which is 0 to 360 if it has all of that."""
    low_deg, high_deg = mount.azimuth_range_deg
    turn_start_deg = low_deg
    if low_deg <= 0 and high_deg >= 360:
        turn_start_deg = 0
    goes_below = flown.azimuth_deg.min() < turn_start_deg
    goes_above = flown.azimuth_deg.max() > turn_start_deg + 360
    return bool(goes_below or goes_above)
