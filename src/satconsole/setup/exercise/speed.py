"""A drive's speed, from the readings that were taken while it ran."""

import math
import statistics
from collections.abc import Iterable
from typing import NamedTuple

from satconsole.devices.rotators.history import TimedAngle

_RAMP_SHARE = 0.2  # of a move, at each end: it holds delays, ramps and last corrections
_SHORTEST_RUN_DEG = 20.0  # a soft drive may never reach its speed in less
_FEWEST_DEGREES_OF_FREEDOM = 5


class Run(NamedTuple):
    """One move of one axis."""

    from_deg: float
    to_deg: float
    readings: list[TimedAngle]


class Speed(NamedTuple):
    deg_s: float
    doubt: float  # the standard error, as a share of the speed


def steady_speed(runs: Iterable[Run]) -> Speed | None:
    """Fit one slope to the steady parts of all the runs. Return None if they are too short."""
    parts = [part for part in map(_steady_part, runs) if part]
    times_s: list[float] = []
    angles_deg: list[float] = []
    for part in parts:
        # Each part is centred on its own mean, so that only the slope is shared.
        mean_s = statistics.fmean(reading.time_s for reading in part)
        mean_deg = statistics.fmean(reading.angle_deg for reading in part)
        times_s += [reading.time_s - mean_s for reading in part]
        angles_deg += [reading.angle_deg - mean_deg for reading in part]
    degrees_of_freedom = len(times_s) - len(parts) - 1
    if degrees_of_freedom < _FEWEST_DEGREES_OF_FREEDOM:
        return None
    speed_deg_s = statistics.linear_regression(times_s, angles_deg, proportional=True).slope
    if speed_deg_s <= 0:
        return None
    scatter_deg = math.dist(angles_deg, [speed_deg_s * time_s for time_s in times_s])
    error_deg_s = scatter_deg / math.sqrt(degrees_of_freedom) / math.hypot(*times_s)
    return Speed(speed_deg_s, doubt=error_deg_s / speed_deg_s)


def _steady_part(run: Run) -> list[TimedAngle]:
    """Return the readings from the middle of the run, as degrees travelled."""
    length_deg = abs(run.to_deg - run.from_deg)
    if length_deg < _SHORTEST_RUN_DEG:
        return []
    ramp_deg = _RAMP_SHARE * length_deg
    part = []
    for time_s, angle_deg in run.readings:
        travelled_deg = abs(angle_deg - run.from_deg)
        if travelled_deg > length_deg - ramp_deg:
            break
        if travelled_deg >= ramp_deg:
            part.append(TimedAngle(time_s, travelled_deg))
    return part
