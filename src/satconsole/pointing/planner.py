"""Turns the cheapest path through a pass into as few moves as will stay close to it."""

import bisect
from dataclasses import dataclass

import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body
from satconsole.orbits.earth import Floats
from satconsole.orbits.passes import Pass
from satconsole.orbits.site import Site
from satconsole.pointing.corridor import Corridor
from satconsole.pointing.motion import Move, Track, errors_deg, fly, sample_track
from satconsole.pointing.mount import Mount, Position, separation_deg

LONGEST_PLAN_S = DAY_S
_MAX_TICKS = 2400
_LONGEST_TICK_S = 60.0
_LOOKAHEAD_TICKS = 300
_COST_SLACK = 0.3  # lets the mount rest off the cheapest path, but never where that costs time in the beam
_NEIGHBOURS = np.array([(turn, tilt) for turn in (0, -1, 1) for tilt in (0, -1, 1)])


@dataclass(frozen=True)
class Plan:
    moves: list[Move]  # the first goes to the waiting position
    strategy: str
    expected: Track  # the mount's angles through the pass

    def due(self, time_s: float) -> int:
        """The index of the move in force."""
        return max(0, bisect.bisect_right(self.moves, time_s, key=lambda move: move.time_s) - 1)

    def position_at(self, time_s: float) -> Position:
        return Position(*(float(np.interp(time_s, self.expected.times_s, angles)) for angles in self.expected[1:]))


def plan_pass(mount: Mount, track: Track, start: Position | None = None, lead_s: float | None = None) -> Plan:
    """Plan a track that is sampled at the mount's command interval.

    The first move is sent `lead_s` before the track begins, from `start` if that is known.
    """
    lead_s = mount.worst_slew_s + mount.latency_s + mount.command_interval_s if lead_s is None else lead_s
    travel_s = max(0.0, lead_s - mount.latency_s)
    corridor = Corridor(mount, _thinned(track, mount), start, travel_s)
    times_s = corridor.track.times_s
    target = _as_position(_path_points(corridor, 0, 1)[0])
    position = mount.position_after(start, target, travel_s) if start else target
    moves = [Move(float(times_s[0] - travel_s - mount.latency_s), target)]

    tick = _hold(corridor, 0, position, np.array([target]))[1]
    position = mount.position_after(position, target, times_s[tick] - times_s[0])
    while tick < len(times_s) - 1:
        corridor.follow_from(tick, int(corridor.cells(position.azimuth_deg)))
        target, until = _next_target(corridor, tick, position, target)
        if target != moves[-1].target:
            moves.append(Move(float(times_s[tick] - mount.latency_s), target))
        position = mount.position_after(position, target, times_s[until] - times_s[tick])
        tick = until
    expected = fly(mount, moves, times_s, start)
    return Plan(moves, _strategy(mount, expected, corridor.track), expected)


def plan_from(mount: Mount, body: Body, site: Site, pass_: Pass, now_s: float, start: Position | None) -> Plan:
    """Plan what is left of a pass, up to a day of it, for a mount that is at `start` now."""
    begin_s = max(pass_.start_s, now_s + mount.latency_s + 1)
    track = sample_track(body, site, begin_s, min(pass_.end_s, begin_s + LONGEST_PLAN_S), mount.command_interval_s)
    return plan_pass(mount, track, start, begin_s - now_s)


def _thinned(track: Track, mount: Mount) -> Track:
    """Bound the work on a long pass: keep samples where the satellite moves, drop them where it hangs."""
    if len(track.times_s) <= _MAX_TICKS:
        return track
    moved_deg = separation_deg(*track.take(slice(1, None))[1:], *track.take(slice(None, -1))[1:])
    ticks = np.r_[0, np.cumsum(moved_deg / (mount.beamwidth_deg / 60) + np.diff(track.times_s) / _LONGEST_TICK_S)]
    _, first = np.unique(np.floor(ticks * min(1, _MAX_TICKS / ticks[-1])), return_index=True)
    return track.take(np.union1d(first, len(ticks) - 1))


def _as_position(row: Floats) -> Position:
    return Position(round(float(row[0]), 6) + 0.0, round(float(row[1]), 6) + 0.0)  # adding zero removes -0.0


def _path_points(corridor: Corridor, first: int, count: int) -> Floats:
    ticks = np.arange(first, min(first + count, len(corridor.path)))
    cells = corridor.path[ticks]
    return corridor.on_steps(corridor.azimuths_deg[cells], corridor.elevations_deg[ticks, cells])


def _next_target(corridor: Corridor, tick: int, position: Position, present: Position) -> tuple[Position, int]:
    """Of the points ahead on the path, the one that serves longest, and the tick up to which it does."""
    ahead = _path_points(corridor, tick + 1, _LOOKAHEAD_TICKS)
    ahead = ahead[np.r_[True, (ahead[1:] != ahead[:-1]).any(axis=1)]]
    beside = (ahead[:4, None] + corridor.mount.step_deg * _NEIGHBOURS).reshape(-1, 2)
    candidates = np.concatenate([[present], corridor.on_steps(*beside.T), ahead[4:]])
    best, until = _hold(corridor, tick, position, candidates)
    if until == tick:  # nothing is good enough, so take what does least harm next
        ticks, error_deg, cost_to_go = _try(corridor, tick, position, candidates, tick + 1, 4)
        harm = cost_to_go + corridor.cost(error_deg)
        best, until = int((harm[:, 0] + 1e-9 * harm.sum(axis=1)).argmin()), int(ticks[0])
    return _as_position(candidates[best]), until


def _try(
    corridor: Corridor, tick: int, position: Position, targets: Floats, first: int, count: int
) -> tuple[np.ndarray, Floats, Floats]:
    """Send each target at `tick`; give the error and the remaining cost at `count` ticks from `first`."""
    mount, track = corridor.mount, corridor.track
    ticks = np.arange(first, min(first + count, len(track.times_s)))
    angles_deg = mount.advance(position, targets[:, :1], targets[:, 1:], track.times_s[ticks] - track.times_s[tick])
    error_deg = mount.error_deg(*angles_deg, track.azimuth_deg[ticks], track.elevation_deg[ticks])
    return ticks, error_deg, corridor.cost_to_go[ticks, corridor.cells(angles_deg[0])]


def _hold(corridor: Corridor, tick: int, position: Position, targets: Floats) -> tuple[int, int]:
    """Race the targets over ever longer spans. Returns the last survivor and its last good tick."""
    alive, last_tick = np.arange(len(targets)), len(corridor.path) - 1
    error_sum_deg = np.zeros(len(targets))
    until, count = tick, 4
    while until < last_tick:
        ticks, error_deg, cost_to_go = _try(corridor, tick, position, targets[alive], until + 1, count)
        path = corridor.path[ticks]
        best_deg = corridor.errors_deg[ticks, path]
        allowed_deg = np.where(
            best_deg > corridor.tolerance_deg, best_deg + corridor.tolerance_deg / 2, corridor.tolerance_deg
        )
        allowed_deg = np.where(
            best_deg < corridor.half_beam_deg, np.minimum(allowed_deg, corridor.half_beam_deg), allowed_deg
        )
        tick_s = corridor.track.times_s[ticks] - corridor.track.times_s[ticks - 1]
        good = (error_deg <= allowed_deg) & (cost_to_go <= corridor.cost_to_go[ticks, path] + _COST_SLACK * tick_s)
        lasted = np.logical_and.accumulate(good, axis=1).sum(axis=1)
        longest = int(lasted.max())
        error_sum_deg[alive] += error_deg[:, :longest].sum(axis=1)
        alive, until = alive[lasted == longest], until + longest
        if longest < len(ticks):
            break
        count *= 4
    return int(alive[error_sum_deg[alive].argmin()]), until


def _strategy(mount: Mount, flown: Track, track: Track) -> str:
    """A name for what the optimisation came up with."""
    lost = errors_deg(mount, flown, track) > mount.beamwidth_deg / 2
    turned_deg = np.diff(flown.azimuth_deg)
    flipped = flown.elevation_deg - mount.elevation_offset_deg > 90
    # Near the zenith even a quick turn goes the satellite's way, and is at most half a circle.
    behind_deg = np.ptp(flown.azimuth_deg - np.unwrap(track.azimuth_deg, period=360))
    if not flipped.any() and behind_deg > 270 and abs(turned_deg[lost[1:]].sum()) > 90:
        return "unwind"
    if flipped[0] != flipped[-1] or (flipped.any() and not flipped.all() and lost.any()):
        return "over the top"
    if flipped[0]:
        return "flipped"
    low_deg, high_deg = mount.azimuth_range_deg
    first_turn_deg = 0 if low_deg <= 0 and high_deg >= 360 else low_deg
    in_overlap = flown.azimuth_deg.min() < first_turn_deg or flown.azimuth_deg.max() > first_turn_deg + 360
    return "overlap" if in_overlap else "normal"
