"""Turns the cheapest path through a corridor into as few moves as will stay close to it.

The mount keeps a target for as long as that is good: its error is allowed, and it gives away
nothing of the rest of the pass. Then the points ahead on the path are raced against each other,
and the one that stays good longest is sent. So the mount leads the satellite.
"""

from typing import NamedTuple

import numpy as np

from satconsole.orbits.earth import Booleans, Floats, Integers
from satconsole.pointing.corridor import Corridor
from satconsole.pointing.course import Move, Position
from satconsole.pointing.mount import ANGLE_DECIMALS

_LOOKAHEAD_TICKS = 300
# This lets the mount rest off the cheapest path, but never where that costs time in the beam.
_COST_SLACK_PER_S = 0.3
# The nearest points on the path are also tried one step away, in azimuth, elevation or both.
_POINTS_WITH_NEIGHBOURS = 4
_NEIGHBOUR_STEPS = np.array([(turn, tilt) for turn in (0, -1, 1) for tilt in (0, -1, 1)])
# Most targets drop out of a race early, so it begins with a short span.
_FIRST_SPAN_TICKS = 4
_SPAN_GROWTH = 4
_HARM_TICKS = 4
_LATER_HARM_WEIGHT = 1e-9  # the ticks after the next only break ties

# The columns of an array of targets.
_AZIMUTH = 0
_ELEVATION = 1


class _Trial(NamedTuple):
    """How things would stand at some ticks with each target, in tables of targets by ticks."""

    ticks: Integers
    error_deg: Floats
    cost_to_go: Floats
    elevation_lag_deg: Floats  # behind the given elevations, if the corridor has them


def choose_moves(corridor: Corridor, start: Position | None, travel_s: float) -> list[Move]:
    """Return the moves for a pass, changing the corridor's path to suit them.

    The first goes to the waiting position, and has `travel_s` to get there.
    """
    mount = corridor.mount
    sweep = corridor.sweep
    times_s = corridor.track.times_s

    waiting = corridor.path_points(first=0, count=1)
    target = _as_position(waiting[0])
    moves = [Move(float(times_s[0] - travel_s - mount.latency_s), target)]
    position = target
    if start:
        position = mount.position_after(start, target, travel_s)
    _, tick = _race(corridor, 0, position, np.array([target]))
    position = mount.position_after(position, target, times_s[tick] - times_s[0])

    while tick < len(times_s) - 1:
        # The mount may have rested off the path, so find the cheapest one from where it is.
        sweep.follow_from(tick, int(sweep.cells(position.azimuth_deg)))
        target, until = _next_target(corridor, tick, position, target)
        if target != moves[-1].target:
            moves.append(Move(float(times_s[tick] - mount.latency_s), target))
        position = mount.position_after(position, target, times_s[until] - times_s[tick])
        tick = until
    return moves


def _as_position(row: Floats) -> Position:
    # Adding zero turns -0.0 into 0.0.
    azimuth_deg = round(float(row[_AZIMUTH]), ANGLE_DECIMALS) + 0.0
    elevation_deg = round(float(row[_ELEVATION]), ANGLE_DECIMALS) + 0.0
    return Position(azimuth_deg, elevation_deg)


def _next_target(
    corridor: Corridor, tick: int, position: Position, present: Position
) -> tuple[Position, int]:
    """Return the target that serves longest from here, and the tick up to which it does."""
    candidates = _candidates(corridor, tick, present)
    best, until = _race(corridor, tick, position, candidates)
    if until == tick:  # none is good even for one tick
        best = _least_harmful(corridor, tick, position, candidates)
        until = tick + 1
    return _as_position(candidates[best]), until


def _candidates(corridor: Corridor, tick: int, present: Position) -> Floats:
    """Return the targets worth trying. The present one is first, so that it wins a tie."""
    ahead = corridor.path_points(first=tick + 1, count=_LOOKAHEAD_TICKS)
    differs_from_previous = (ahead[1:] != ahead[:-1]).any(axis=1)
    ahead = ahead[np.r_[True, differs_from_previous]]
    near = ahead[:_POINTS_WITH_NEIGHBOURS]
    far = ahead[_POINTS_WITH_NEIGHBOURS:]
    neighbours = near[:, np.newaxis] + corridor.mount.step_deg * _NEIGHBOUR_STEPS
    around_near = corridor.on_steps(neighbours.reshape(-1, 2))
    return np.concatenate([[present], around_near, far])


def _least_harmful(corridor: Corridor, tick: int, position: Position, targets: Floats) -> int:
    """Return the index of the target that does least harm at the next tick."""
    ticks = _ticks_after(corridor, tick, _HARM_TICKS)
    trial = _try(corridor, targets, sent_at=tick, position=position, ticks=ticks)
    harm = trial.cost_to_go + corridor.objective.cost(trial.error_deg) + trial.elevation_lag_deg
    next_harm = harm[:, 0]
    return int((next_harm + _LATER_HARM_WEIGHT * harm.sum(axis=1)).argmin())


def _race(corridor: Corridor, tick: int, position: Position, targets: Floats) -> tuple[int, int]:
    """Try the targets over ever longer spans. Return the last survivor and its last good tick.

    Of several that last equally long, the one with the least error wins.
    """
    last_tick = len(corridor.sweep.path) - 1
    alive = np.arange(len(targets))
    error_sum_deg = np.zeros(len(targets))
    until = tick
    span = _FIRST_SPAN_TICKS
    while until < last_tick:
        ticks = _ticks_after(corridor, until, span)
        trial = _try(corridor, targets[alive], sent_at=tick, position=position, ticks=ticks)
        is_good_so_far = np.logical_and.accumulate(_is_good(corridor, trial), axis=1)
        lasted = is_good_so_far.sum(axis=1)
        longest = int(lasted.max())
        error_sum_deg[alive] += trial.error_deg[:, :longest].sum(axis=1)
        alive = alive[lasted == longest]
        until += longest
        if longest < len(ticks):
            break
        span *= _SPAN_GROWTH
    winner = alive[error_sum_deg[alive].argmin()]
    return int(winner), until


def _ticks_after(corridor: Corridor, tick: int, count: int) -> Integers:
    """Return the next `count` ticks, or as many as the pass has left."""
    first = tick + 1
    return np.arange(first, min(first + count, len(corridor.track.times_s)))


def _try(
    corridor: Corridor, targets: Floats, sent_at: int, position: Position, ticks: Integers
) -> _Trial:
    """Send each target from `position` at the tick `sent_at`, and see how things stand later."""
    mount = corridor.mount
    track = corridor.track
    sweep = corridor.sweep
    azimuth_deg, elevation_deg = mount.advance(
        position,
        azimuth_deg=targets[:, _AZIMUTH, np.newaxis],
        elevation_deg=targets[:, _ELEVATION, np.newaxis],
        elapsed_s=track.times_s[ticks] - track.times_s[sent_at],
    )
    error_deg = mount.error_deg(
        azimuth_deg,
        elevation_deg,
        sky_azimuth_deg=track.azimuth_deg[ticks],
        sky_elevation_deg=track.elevation_deg[ticks],
    )
    if corridor.has_given_elevations:
        given_deg = corridor.elevations_deg[ticks, 0]  # every cell of a tick has the same
        lag_deg = np.abs(elevation_deg - given_deg)
    else:
        lag_deg = np.zeros(1)
    cost_to_go = sweep.cost_to_go[ticks, sweep.cells(azimuth_deg)]
    return _Trial(ticks, error_deg, cost_to_go, elevation_lag_deg=lag_deg)


def _is_good(corridor: Corridor, trial: _Trial) -> Booleans:
    """Tell, for each target and tick, whether the mount does about as well as on the path."""
    sweep = corridor.sweep
    ticks = trial.ticks
    cells = sweep.path[ticks]
    allowed_deg = corridor.objective.allowed_error_deg(corridor.errors_deg[ticks, cells])
    slack = _COST_SLACK_PER_S * sweep.durations_s[ticks - 1]
    allowed_cost = sweep.cost_to_go[ticks, cells] + slack
    is_near = trial.error_deg <= allowed_deg
    is_cheap = trial.cost_to_go <= allowed_cost
    keeps_up = trial.elevation_lag_deg <= corridor.mount.step_deg
    return np.asarray(is_near & is_cheap & keeps_up)
