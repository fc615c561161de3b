"""The cost of every azimuth at every moment of a pass, by dynamic programming.

Azimuth is the only state: for each azimuth the best elevation follows from geometry. Flipping, using the
overlap, going over the top and unwinding are not cases here, only different cheapest paths through one table.
"""

import math

import numpy as np
from numpy.typing import NDArray

from satconsole.orbits.earth import Floats, Integers
from satconsole.pointing.motion import Track
from satconsole.pointing.mount import Mount, Position

# Weights per second. Each outweighs whatever the ones after it can add up to in a pass.
_OUTSIDE_BEAM = 1e6
_BEYOND_TOLERANCE = 1.0  # for each tolerance beyond the first
_INSIDE_BEAM = 0.01  # for each tolerance
_ANY_ERROR_PER_DEG = 1e-4
# Tie-breaks for a whole pass: upright is kinder to cables and masts, and a short slew to the motors.
_FLIPPED = 0.2
_SLEW_PER_DEG = 1e-4

_BEAM_MARGIN_DEG = 0.01  # the table is worked out in single precision
_MAX_CELLS = 3000


class Corridor:
    def __init__(self, mount: Mount, track: Track, start: Position | None, lead_s: float) -> None:
        """`start` is where the mount is `lead_s` before the track begins, if that is known."""
        self.mount, self.track = mount, track
        self.half_beam_deg = mount.beamwidth_deg / 2
        wanted_deg = mount.tolerance_deg or mount.beamwidth_deg / 6
        # No stopping place need be nearer than half the diagonal of a step.
        self.tolerance_deg = min(self.half_beam_deg, max(wanted_deg, mount.step_deg * math.sqrt(0.5)))

        self._lowest, self._highest = mount.lowest, mount.highest
        span_deg = self._highest.azimuth_deg - self._lowest.azimuth_deg
        self._cell_deg = max(min(0.5, mount.beamwidth_deg / 6), span_deg / _MAX_CELLS)
        self.azimuths_deg = self._lowest.azimuth_deg + self._cell_deg * np.arange(
            int(span_deg / self._cell_deg + 1e-9) + 1
        )
        elapsed_s = track.times_s - track.times_s[0]
        # Rounding the distance covered so far, not each step, keeps a speed that is no whole number of cells.
        covered = np.floor(elapsed_s * mount.azimuth_speed_deg_s / self._cell_deg + 1e-3)
        self._reach: list[int] = np.diff(covered).astype(int).tolist()

        self.elevations_deg, self.errors_deg = self._best_elevations(start, lead_s + elapsed_s)
        self.cost_to_go = self._solve(np.diff(elapsed_s, append=elapsed_s[-1] + mount.command_interval_s))
        self.path = np.full(len(elapsed_s), -1)
        self.follow_from(0, self._first_cell(start, lead_s))

    def cells(self, azimuth_deg: Floats | float) -> Integers:
        cells = np.rint((azimuth_deg - self._lowest.azimuth_deg) / self._cell_deg).astype(np.intp)
        return np.asarray(np.minimum(np.maximum(cells, 0), len(self.azimuths_deg) - 1))

    def on_steps(self, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
        """The nearest stopping places, as rows."""
        step_deg = self.mount.step_deg
        rounded = np.rint(np.column_stack([azimuth_deg, elevation_deg]) / step_deg) * step_deg
        return np.asarray(np.minimum(np.maximum(rounded, self._lowest), self._highest))

    def cost(self, error_deg: Floats) -> Floats:
        in_tolerances = np.minimum(error_deg, self.half_beam_deg) / self.tolerance_deg
        small = _BEYOND_TOLERANCE * np.maximum(in_tolerances - 1, 0) + _INSIDE_BEAM * in_tolerances
        outside = error_deg > self.half_beam_deg - _BEAM_MARGIN_DEG
        return np.asarray(_OUTSIDE_BEAM * outside + (small + _ANY_ERROR_PER_DEG * error_deg))

    def follow_from(self, tick: int, cell: int) -> None:
        """Make `path` the cheapest one from this cell, as far as it differs from the present path."""
        while self.path[tick] != cell:
            self.path[tick] = cell
            if tick == len(self._reach):
                return
            first = max(0, cell - self._reach[tick])
            cell = first + int(self.cost_to_go[tick + 1, first : cell + self._reach[tick] + 1].argmin())
            tick += 1

    def _best_elevations(self, start: Position | None, since_start_s: Floats) -> tuple[Floats, Floats]:
        mount, track = self.mount, self.track
        bearing, sky_bearing = (np.radians(self.azimuths_deg - mount.azimuth_offset_deg), np.radians(track.azimuth_deg))
        level = np.cos(np.radians(track.elevation_deg))
        # The satellite's direction in the mount's axes: ahead, to the side, and up.
        north, east = (_column(level * part(sky_bearing)) for part in (np.cos, np.sin))
        cos, sin = _column(np.cos(bearing)).T, _column(np.sin(bearing)).T
        ahead, aside = north * cos + east * sin, east * cos - north * sin
        up = _column(np.sin(np.radians(track.elevation_deg)))

        ideal_deg = 90 + mount.elevation_offset_deg - np.degrees(np.arctan2(ahead, up))
        elevation_deg = np.rint(ideal_deg / mount.step_deg) * mount.step_deg
        np.clip(elevation_deg, self._lowest.elevation_deg, self._highest.elevation_deg, out=elevation_deg)
        if start is not None:
            reach_deg = _column(mount.elevation_speed_deg_s * since_start_s)
            np.clip(elevation_deg, start.elevation_deg - reach_deg, start.elevation_deg + reach_deg, out=elevation_deg)
        # The chord to the satellite keeps its precision at small angles, where a cosine would not.
        tilt = np.radians(elevation_deg - mount.elevation_offset_deg)
        chord = np.sqrt((ahead - np.cos(tilt)) ** 2 + (up - np.sin(tilt)) ** 2 + aside**2)
        return elevation_deg, 2 * np.degrees(np.arcsin(np.minimum(chord / 2, 1)))

    def _solve(self, durations_s: Floats) -> Floats:
        cost = self.cost(self.errors_deg)
        cost += (self.elevations_deg > 90 + self.mount.elevation_offset_deg) * np.float32(_FLIPPED / durations_s.sum())
        cost *= durations_s[:, None]
        for tick in reversed(range(len(self._reach))):
            cost[tick] += _running_minimum(cost[tick + 1], self._reach[tick])
        return cost

    def _first_cell(self, start: Position | None, lead_s: float) -> int:
        if start is None:
            return int((self.cost_to_go[0] + _SLEW_PER_DEG * np.maximum(np.abs(self.azimuths_deg - 180), 180)).argmin())
        slew_deg = np.abs(self.azimuths_deg - start.azimuth_deg)
        in_reach = slew_deg <= max(slew_deg.min(), self.mount.azimuth_speed_deg_s * lead_s)
        return int(np.where(in_reach, self.cost_to_go[0] + _SLEW_PER_DEG * slew_deg, np.inf).argmin())


def _column(values: Floats) -> NDArray[np.float32]:
    return values.astype(np.float32)[:, None]


def _running_minimum(values: Floats, reach: int) -> Floats:
    """The least value within `reach` places on either side, by doubling the window."""
    reach = min(reach, len(values))
    padded = np.full(len(values) + 2 * reach, np.inf)
    padded[reach : reach + len(values)] = values
    width = 1
    while width < 2 * reach + 1:
        shift = min(width, 2 * reach + 1 - width)
        padded = np.minimum(padded[:-shift], padded[shift:])
        width += shift
    return padded
