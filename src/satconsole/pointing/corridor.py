"""The cost of every azimuth at every moment of a pass.

Azimuth is the only state: for each azimuth the best elevation follows from geometry. Flipping, using the
overlap, going over the top and unwinding are not cases here, only different cheapest paths through one table.
"""

import numpy as np
from numpy.typing import NDArray

from satconsole.orbits.earth import Floats, Integers
from satconsole.pointing.motion import Track
from satconsole.pointing.mount import Mount, Position
from satconsole.pointing.objective import OUTSIDE_BEAM, Objective
from satconsole.pointing.sweep import Sweep

_FLIPPED = 0.2  # a tie-break for a whole pass: upright is kinder to cables and masts
_LONG_TICK_CELLS = 40


class Corridor:
    def __init__(
        self,
        mount: Mount,
        track: Track,
        start: Position | None,
        lead_s: float,
        elevations_deg: Floats | None = None,
    ) -> None:
        """`start` is where the mount is `lead_s` before the track begins. Elevations may be given, tick by tick."""
        self.mount, self.track, self.objective = mount, track, Objective(mount)
        self.has_given_elevations = elevations_deg is not None
        self._lowest, self._highest = mount.lowest, mount.highest
        self.sweep = Sweep(
            (self._lowest[0], self._highest[0]),
            mount.azimuth_speed_deg_s,
            mount.beamwidth_deg,
            track.times_s,
        )

        # The satellite's direction in the mount's axes: ahead, to the side, and up.
        bearing, sky_bearing = (
            np.radians(self.sweep.angles_deg - mount.azimuth_offset_deg),
            np.radians(track.azimuth_deg),
        )
        north, east = (
            _column(np.cos(np.radians(track.elevation_deg)) * part(sky_bearing))
            for part in (np.cos, np.sin)
        )
        cos, sin = _column(np.cos(bearing)).T, _column(np.sin(bearing)).T
        ahead, aside, up = (
            north * cos + east * sin,
            east * cos - north * sin,
            _column(np.sin(np.radians(track.elevation_deg))),
        )
        if elevations_deg is None:
            self.elevations_deg = self._attainable(
                90 + mount.elevation_offset_deg - np.degrees(np.arctan2(ahead, up)), start, lead_s
            )
        else:
            self.elevations_deg = np.broadcast_to(_column(elevations_deg), ahead.shape)
        # The chord to the satellite keeps its precision at small angles, where a cosine would not.
        tilt = np.radians(self.elevations_deg - mount.elevation_offset_deg)
        chord = np.sqrt((ahead - np.cos(tilt)) ** 2 + (up - np.sin(tilt)) ** 2 + aside**2)
        self.errors_deg = 2 * np.degrees(np.arcsin(np.minimum(chord / 2, 1)))

        cost = self.objective.cost(self.errors_deg)
        cost += (tilt > np.pi / 2) * np.float32(_FLIPPED / self.sweep.durations_s.sum())
        self.sweep.solve(
            cost,
            start and start.azimuth_deg,
            lead_s,
            self._overtime_cost if mount.one_axis_at_a_time else None,
        )

    def path_points(self, first: int, count: int) -> Floats:
        """Stopping places along the cheapest path, as rows."""
        ticks = np.arange(first, min(first + count, len(self.sweep.path)))
        cells = self.sweep.path[ticks]
        return self.on_steps(
            np.column_stack([self.sweep.angles_deg[cells], self.elevations_deg[ticks, cells]])
        )

    def on_steps(self, rows_deg: Floats) -> Floats:
        rounded = np.rint(rows_deg / self.mount.step_deg) * self.mount.step_deg
        return np.asarray(np.minimum(np.maximum(rounded, self._lowest), self._highest))

    def _attainable(self, ideal_deg: Floats, start: Position | None, lead_s: float) -> Floats:
        mount = self.mount
        elevation_deg: Floats = np.rint(ideal_deg / mount.step_deg) * mount.step_deg
        np.clip(
            elevation_deg,
            self._lowest.elevation_deg,
            self._highest.elevation_deg,
            out=elevation_deg,
        )
        if start is not None:
            tilting_s = _column(lead_s + self.track.times_s - self.track.times_s[0])
            if mount.one_axis_at_a_time:
                turning_s = _column(
                    np.abs(self.sweep.angles_deg - start.azimuth_deg) / mount.azimuth_speed_deg_s
                ).T
                tilting_s = np.maximum(tilting_s - turning_s, 0)
            reach_deg = mount.elevation_speed_deg_s * tilting_s
            np.clip(
                elevation_deg,
                start.elevation_deg - reach_deg,
                start.elevation_deg + reach_deg,
                out=elevation_deg,
            )
        return elevation_deg

    def _overtime_cost(self, tick: int, left: Integers, reached: Integers) -> Floats | None:
        """With one motor at a time, tilting takes its time out of turning. A long tick has enough for both."""
        mount, sweep = self.mount, self.sweep
        if sweep.reach[tick] > _LONG_TICK_CELLS:
            return None
        turning_s = (
            np.abs(sweep.angles_deg[reached] - sweep.angles_deg[left]) / mount.azimuth_speed_deg_s
        )
        can_tilt_deg = np.maximum(
            (sweep.durations_s[tick] - turning_s) * mount.elevation_speed_deg_s,
            mount.step_deg * (turning_s == 0),
        )
        must_tilt_deg = np.abs(
            self.elevations_deg[tick + 1][reached] - self.elevations_deg[tick][left]
        )
        return np.asarray(OUTSIDE_BEAM * (must_tilt_deg > can_tilt_deg + 1e-3))


def best_elevations_deg(
    mount: Mount, track: Track, azimuths_deg: Floats, start: Position | None, lead_s: float
) -> Floats:
    """The other way round: the elevations that suit these azimuths, within the elevation motor's speed."""
    sweep = Sweep(
        (mount.lowest[1], mount.highest[1]),
        mount.elevation_speed_deg_s,
        mount.beamwidth_deg,
        track.times_s,
    )
    errors_deg = mount.error_deg(
        azimuths_deg[:, None],
        sweep.angles_deg,
        track.azimuth_deg[:, None],
        track.elevation_deg[:, None],
    )
    sweep.solve(Objective(mount).cost(errors_deg), start and start.elevation_deg, lead_s)
    return np.asarray(sweep.angles_deg[sweep.path])


def _column(values: Floats) -> NDArray[np.float32]:
    return values.astype(np.float32)[:, None]
