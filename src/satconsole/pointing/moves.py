"""Turns the cheapest path through a corridor into as few moves as will stay close to it."""

from typing import NamedTuple

import numpy as np

from satconsole.orbits.earth import Floats, Integers
from satconsole.pointing.corridor import Corridor
from satconsole.pointing.motion import Move
from satconsole.pointing.mount import Position

_LOOKAHEAD_TICKS = 300
_COST_SLACK = (
    0.3  # lets the mount rest off the cheapest path, but never where that costs time in the beam
)
_NEIGHBOURS = np.array([(turn, tilt) for turn in (0, -1, 1) for tilt in (0, -1, 1)])


class _Trial(NamedTuple):
    """Targets by ticks."""

    ticks: Integers
    error_deg: Floats
    cost_to_go: Floats
    elevation_lag_deg: Floats


def choose_moves(corridor: Corridor, start: Position | None, travel_s: float) -> list[Move]:
    """The first goes to the waiting position, and has `travel_s` to get there."""
    mount, times_s, sweep = corridor.mount, corridor.track.times_s, corridor.sweep
    target = _as_position(corridor.path_points(0, 1)[0])
    position = mount.position_after(start, target, travel_s) if start else target
    moves = [Move(float(times_s[0] - travel_s - mount.latency_s), target)]
    tick = _race(corridor, 0, position, np.array([target]))[1]
    position = mount.position_after(position, target, times_s[tick] - times_s[0])
    while tick < len(times_s) - 1:
        sweep.follow_from(tick, int(sweep.cells(position.azimuth_deg)))
        target, until = _next_target(corridor, tick, position, target)
        if target != moves[-1].target:
            moves.append(Move(float(times_s[tick] - mount.latency_s), target))
        position, tick = (
            mount.position_after(position, target, times_s[until] - times_s[tick]),
            until,
        )
    return moves


def _as_position(row: Floats) -> Position:
    return Position(
        round(float(row[0]), 6) + 0.0, round(float(row[1]), 6) + 0.0
    )  # adding zero removes -0.0


def _next_target(
    corridor: Corridor, tick: int, position: Position, present: Position
) -> tuple[Position, int]:
    """Of the points ahead on the path, the one that serves longest, and the tick up to which it does."""
    ahead = corridor.path_points(tick + 1, _LOOKAHEAD_TICKS)
    ahead = ahead[np.r_[True, (ahead[1:] != ahead[:-1]).any(axis=1)]]
    beside = (ahead[:4, None] + corridor.mount.step_deg * _NEIGHBOURS).reshape(-1, 2)
    candidates = np.concatenate([[present], corridor.on_steps(beside), ahead[4:]])
    best, until = _race(corridor, tick, position, candidates)
    if until == tick:  # nothing is good enough, so take what does least harm next
        trial = _try(corridor, tick, position, candidates, tick + 1, 4)
        harm = trial.cost_to_go + corridor.objective.cost(trial.error_deg) + trial.elevation_lag_deg
        best, until = int((harm[:, 0] + 1e-9 * harm.sum(axis=1)).argmin()), tick + 1
    return _as_position(candidates[best]), until


def _try(
    corridor: Corridor, tick: int, position: Position, targets: Floats, first: int, count: int
) -> _Trial:
    """Send each target at `tick`, and see how things stand at `count` ticks from `first`."""
    mount, track, sweep = corridor.mount, corridor.track, corridor.sweep
    ticks = np.arange(first, min(first + count, len(track.times_s)))
    azimuth_deg, elevation_deg = mount.advance(
        position, targets[:, :1], targets[:, 1:], track.times_s[ticks] - track.times_s[tick]
    )
    return _Trial(
        ticks,
        mount.error_deg(
            azimuth_deg, elevation_deg, track.azimuth_deg[ticks], track.elevation_deg[ticks]
        ),
        sweep.cost_to_go[ticks, sweep.cells(azimuth_deg)],
        np.abs(elevation_deg - corridor.elevations_deg[ticks, 0])
        if corridor.has_given_elevations
        else np.zeros(1),
    )


def _race(corridor: Corridor, tick: int, position: Position, targets: Floats) -> tuple[int, int]:
    """Try the targets over ever longer spans. Returns the last survivor and its last good tick."""
    sweep, objective = corridor.sweep, corridor.objective
    alive, error_sum_deg = np.arange(len(targets)), np.zeros(len(targets))
    until, count = tick, 4
    while until < len(sweep.path) - 1:
        ticks, error_deg, cost_to_go, lag_deg = _try(
            corridor, tick, position, targets[alive], until + 1, count
        )
        on_path = ticks, sweep.path[ticks]
        good = error_deg <= objective.allowed_error_deg(corridor.errors_deg[on_path])
        good &= cost_to_go <= sweep.cost_to_go[on_path] + _COST_SLACK * sweep.durations_s[ticks - 1]
        good &= lag_deg <= corridor.mount.step_deg
        lasted = np.logical_and.accumulate(good, axis=1).sum(axis=1)
        longest = int(lasted.max())
        error_sum_deg[alive] += error_deg[:, :longest].sum(axis=1)
        alive, until = alive[lasted == longest], until + longest
        if longest < len(ticks):
            break
        count *= 4
    return int(alive[error_sum_deg[alive].argmin()]), until
