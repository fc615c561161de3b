"""The cost of every azimuth at every moment of a pass.

Azimuth is the only state: for each azimuth the best elevation follows from geometry. Flipping,
using the overlap, going over the top and unwinding are not cases here, only different cheapest
paths through one table.

A corridor holds three tables, each of ticks by azimuth cells (see sweep.py), made in this order:

    elevations_deg     the elevation nearest the satellite that the mount can stop at, and can
                       have reached from its start
    errors_deg         the pointing error that is left there
    sweep.cost_to_go   the least cost from there to the end of the pass

The elevation motor is taken to keep up from one tick to the next. Where it cannot, the planner
settles the elevations first, with `best_elevations_deg`, and gives them to a new corridor. Every
cell of a tick then has the same elevation.

The tables are large, so the first two are kept in single precision.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satconsole.orbits.earth import Booleans, Floats
from satconsole.pointing.course import Position
from satconsole.pointing.motion import Track
from satconsole.pointing.mount import Mount
from satconsole.pointing.objective import OUTSIDE_BEAM, Objective
from satconsole.pointing.sweep import StepCost, Steps, Sweep

_FLIPPED_PASS_COST = 0.2  # a tie-break: upright is kinder to cables and masts
_LONG_TICK_CELLS = 40
_ROUNDING_DEG = 1e-3

_Singles = NDArray[np.float32]


class _Direction(NamedTuple):
    """A unit vector to the satellite, ticks by cells, in axes that turn with the azimuth."""

    ahead: _Singles
    aside: _Singles
    up: _Singles


class Corridor:
    """The tables for one pass on one mount, solved as soon as they are made.

    `start` is where the mount is `lead_s` before the track begins. `elevations_deg`, if given,
    holds one elevation for each tick.
    """

    def __init__(
        self,
        mount: Mount,
        track: Track,
        start: Position | None,
        lead_s: float,
        elevations_deg: Floats | None = None,
    ) -> None:
        self.mount = mount
        self.track = track
        self.objective = Objective(mount)
        self.has_given_elevations = elevations_deg is not None
        self._lowest = mount.lowest
        self._highest = mount.highest
        self.sweep = Sweep(
            range_deg=(self._lowest.azimuth_deg, self._highest.azimuth_deg),
            speed_deg_s=mount.azimuth_speed_deg_s,
            beamwidth_deg=mount.beamwidth_deg,
            times_s=track.times_s,
        )

        satellite = self._direction_to_satellite()
        if elevations_deg is None:
            self.elevations_deg = self._nearest_elevations_deg(satellite)
            if start is not None:
                self._keep_elevations_in_reach(start, lead_s)
        else:
            self.elevations_deg = np.broadcast_to(_by_tick(elevations_deg), satellite.ahead.shape)
        tilt_rad = np.radians(self.elevations_deg - mount.elevation_offset_deg)
        self.errors_deg = _errors_deg(satellite, tilt_rad)
        self._solve(start, lead_s, is_flipped=tilt_rad > np.pi / 2)

    def path_points(self, first: int, count: int) -> Floats:
        """Return stopping places along the cheapest path, as rows of azimuth and elevation."""
        ticks = np.arange(first, min(first + count, len(self.sweep.path)))
        cells = self.sweep.path[ticks]
        azimuths_deg = self.sweep.angles_deg[cells]
        elevations_deg = self.elevations_deg[ticks, cells]
        return self.on_steps(np.column_stack([azimuths_deg, elevations_deg]))

    def on_steps(self, rows_deg: Floats) -> Floats:
        """Return the nearest stopping place to each row of azimuth and elevation."""
        rounded_deg = np.rint(rows_deg / self.mount.step_deg) * self.mount.step_deg
        return np.asarray(np.minimum(np.maximum(rounded_deg, self._lowest), self._highest))

    def _direction_to_satellite(self) -> _Direction:
        azimuth = np.radians(self.track.azimuth_deg)
        elevation = np.radians(self.track.elevation_deg)
        north = _by_tick(np.cos(elevation) * np.cos(azimuth))
        east = _by_tick(np.cos(elevation) * np.sin(azimuth))
        bearing = np.radians(self.sweep.angles_deg - self.mount.azimuth_offset_deg)
        cos = _by_cell(np.cos(bearing))
        sin = _by_cell(np.sin(bearing))
        return _Direction(
            ahead=north * cos + east * sin,
            aside=east * cos - north * sin,
            up=_by_tick(np.sin(elevation)),
        )

    def _nearest_elevations_deg(self, satellite: _Direction) -> _Singles:
        mount = self.mount
        # Measured from the zenith, the angle runs on smoothly when the satellite is behind.
        zenith_deg = 90 + mount.elevation_offset_deg
        ideal_deg = zenith_deg - np.degrees(np.arctan2(satellite.ahead, satellite.up))
        stepped_deg = np.rint(ideal_deg / mount.step_deg) * mount.step_deg
        lowest_deg = self._lowest.elevation_deg
        highest_deg = self._highest.elevation_deg
        np.clip(stepped_deg, lowest_deg, highest_deg, out=stepped_deg)
        return np.asarray(stepped_deg, dtype=np.float32)

    def _keep_elevations_in_reach(self, start: Position, lead_s: float) -> None:
        """Limit each elevation to what the motor can have reached from the start by then."""
        mount = self.mount
        times_s = self.track.times_s
        tilting_s = _by_tick(lead_s + times_s - times_s[0])
        if mount.one_axis_at_a_time:
            turn_deg = np.abs(self.sweep.angles_deg - start.azimuth_deg)
            turning_s = _by_cell(turn_deg / mount.azimuth_speed_deg_s)
            tilting_s = np.maximum(tilting_s - turning_s, 0)
        reach_deg = mount.elevation_speed_deg_s * tilting_s
        lowest_deg = start.elevation_deg - reach_deg
        highest_deg = start.elevation_deg + reach_deg
        np.clip(self.elevations_deg, lowest_deg, highest_deg, out=self.elevations_deg)

    def _solve(self, start: Position | None, lead_s: float, is_flipped: Booleans) -> None:
        cost_per_s = self.objective.cost(self.errors_deg)
        flipped_cost_per_s = np.float32(_FLIPPED_PASS_COST / self.sweep.durations_s.sum())
        np.add(cost_per_s, flipped_cost_per_s, out=cost_per_s, where=is_flipped)
        step_cost: StepCost | None = None
        if self.mount.one_axis_at_a_time:
            step_cost = self._overtime_cost
        start_deg = None if start is None else start.azimuth_deg
        self.sweep.solve(cost_per_s, start_deg, lead_s, step_cost)

    def _overtime_cost(self, tick: int, steps: Steps) -> Floats | None:
        """Return a penalty for the steps that need more than the tick has time for.

        With one motor at a time, tilting takes its time out of turning.
        """
        mount = self.mount
        sweep = self.sweep
        if sweep.reach[tick] > _LONG_TICK_CELLS:
            return None  # a long tick has enough for both
        turning_s = steps.length_deg / mount.azimuth_speed_deg_s
        can_tilt_deg = (sweep.durations_s[tick] - turning_s) * mount.elevation_speed_deg_s
        # While azimuth rests, one step is always allowed, or a slow motor could never take any.
        can_tilt_deg = np.maximum(can_tilt_deg, np.where(turning_s == 0, mount.step_deg, 0.0))
        now_deg = self.elevations_deg[tick]
        next_deg = self.elevations_deg[tick + 1]
        must_tilt_deg = np.abs(next_deg.take(steps.reached) - now_deg.take(steps.left))
        return np.where(must_tilt_deg > can_tilt_deg + _ROUNDING_DEG, OUTSIDE_BEAM, 0.0)


def best_elevations_deg(
    mount: Mount, track: Track, azimuths_deg: Floats, start: Position | None, lead_s: float
) -> Floats:
    """Return the elevations that suit these azimuths best, within the elevation motor's speed."""
    sweep = Sweep(
        range_deg=(mount.lowest.elevation_deg, mount.highest.elevation_deg),
        speed_deg_s=mount.elevation_speed_deg_s,
        beamwidth_deg=mount.beamwidth_deg,
        times_s=track.times_s,
    )
    errors_deg = mount.error_deg(
        azimuth_deg=azimuths_deg[:, np.newaxis],
        elevation_deg=sweep.angles_deg,
        sky_azimuth_deg=track.azimuth_deg[:, np.newaxis],
        sky_elevation_deg=track.elevation_deg[:, np.newaxis],
    )
    start_deg = None if start is None else start.elevation_deg
    sweep.solve(Objective(mount).cost(errors_deg), start_deg, lead_s)
    return sweep.path_deg()


def _errors_deg(satellite: _Direction, tilt_rad: _Singles) -> _Singles:
    """Return the angle between the satellite and a boresight at this true elevation."""
    # The chord between the two keeps its precision at small angles, where a cosine would not.
    chord_squared = (satellite.ahead - np.cos(tilt_rad)) ** 2
    chord_squared += (satellite.up - np.sin(tilt_rad)) ** 2
    chord_squared += satellite.aside**2
    sin_half_angle = np.minimum(np.sqrt(chord_squared) / 2, 1)
    return np.asarray(2 * np.degrees(np.arcsin(sin_half_angle)))


def _by_tick(values: Floats) -> _Singles:
    """Return one value for each tick as a column, to be broadcast over a table."""
    return values.astype(np.float32)[:, np.newaxis]


def _by_cell(values: Floats) -> _Singles:
    """Return one value for each cell as a row, to be broadcast over a table."""
    return values.astype(np.float32)[np.newaxis, :]
