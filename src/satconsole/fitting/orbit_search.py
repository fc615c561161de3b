"""The rough stage of the magnetometer fit: thousands of circular orbits against a map of the field.

An orbit here is an array of four numbers: inclination, node and phase in degrees, and the period
in minutes. Every orbit of a coarse grid is tried, the best of each valley is polished, and the
winner is compared with the best orbit that is quite different.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satconsole.fitting.igrf import MagneticField
from satconsole.fitting.solver import least_squares
from satconsole.orbits.earth import Floats, sidereal_angle_rad, turn_about_pole

SHORTEST_PERIOD_MIN = 88.0  # 180 km up
LONGEST_PERIOD_MIN = 128.0  # 2000 km up

_TRIALS_PER_BATCH = 3000
_SHORTLIST = 1000
_STARTS = 16
_ROUNDS_PER_START = 15
_ANOTHER_ORBIT_KM = 1500.0
_ANOTHER_VALLEY_KM = 3 * _ANOTHER_ORBIT_KM

_MAP_STEP_DEG = 3
_MAP_RADIUS_KM = 6900.0
_DEG_S_AT_ONE_REV_MIN = 6
_RIDGE_NT2 = 1e-3  # keeps the sensor's matrix solvable where the field hardly changes on an axis

# For the solver: inclination, node, phase and period.
_LOWER_BOUNDS = (0, -np.inf, -np.inf, SHORTEST_PERIOD_MIN - 1)
_UPPER_BOUNDS = (180, np.inf, np.inf, LONGEST_PERIOD_MIN + 1)
_SCALES = (1, 1, 1, 0.3)


class SensorFit(NamedTuple):
    residuals: Floats  # n by 3, for each trial
    matrix: Floats  # from the field to the readings


class Polished(NamedTuple):
    orbit: Floats
    rms: float


def search(
    field: MagneticField, times_s: Floats, readings: Floats, epoch_s: float
) -> tuple[Floats, float]:
    """Return the best orbit, and how many times worse the best quite different one fits."""
    field_map = _FieldMap(field)
    sidereal_rad = sidereal_angle_rad(times_s)
    since_epoch_s = times_s - epoch_s

    def residuals(orbits: Floats) -> Floats:
        up, along = _directions(orbits, since_epoch_s)
        up = turn_about_pole(up, sidereal_rad)
        along = turn_about_pole(along, sidereal_rad)
        field_nt = in_orbit_axes(field_map.at(up), up, along)
        return sensor_fit(field_nt, readings).residuals

    def flat_residuals(orbit: Floats) -> Floats:
        return residuals(orbit).ravel()

    grid = _grid()
    batches = np.array_split(grid, len(grid) // _TRIALS_PER_BATCH)
    misfits = np.concatenate([residuals(batch).std(axis=(1, 2)) for batch in batches])
    shortlist = grid[np.argsort(misfits)[:_SHORTLIST]]
    starts = _best_of_each_valley(shortlist, since_epoch_s)

    found = [polish(flat_residuals, start, rounds=_ROUNDS_PER_START) for start in starts]
    found.sort(key=lambda each: each.rms)
    best = found[0]
    rivals_rms = []
    for other in found[1:]:
        if _distance_km(other.orbit, best.orbit, since_epoch_s) > _ANOTHER_ORBIT_KM:
            rivals_rms.append(other.rms)
    return best.orbit, min(rivals_rms, default=np.inf) / best.rms


def _grid() -> Floats:
    """Return the orbits to try first, as rows."""
    inclinations_deg = np.arange(8.0, 180, step=15)
    nodes_deg = np.arange(10.0, 370, step=20)
    phases_deg = np.arange(10.0, 370, step=20)
    periods_min = np.geomspace(SHORTEST_PERIOD_MIN + 1, LONGEST_PERIOD_MIN - 2, num=9)
    axes = np.meshgrid(inclinations_deg, nodes_deg, phases_deg, periods_min)
    return np.stack(axes, axis=-1).reshape(-1, len(axes))


def _best_of_each_valley(best_first: Floats, since_epoch_s: Floats) -> list[Floats]:
    """Return the best orbits that lie far apart. Neighbours would be polished into the same one."""
    starts: list[Floats] = []
    for orbit in best_first:
        distances_km = (_distance_km(orbit, start, since_epoch_s) for start in starts)
        if all(distance_km > _ANOTHER_VALLEY_KM for distance_km in distances_km):
            starts.append(orbit)
        if len(starts) == _STARTS:
            break
    return starts


class _FieldMap:
    """The field at one height, as a table by colatitude and longitude.

    At another height it differs mostly by a factor, which the sensor's matrix takes up.
    """

    def __init__(self, field: MagneticField) -> None:
        # The table goes one step beyond each end, so that every point has a next row and column.
        colatitudes = np.radians(np.arange(0, 180 + 2 * _MAP_STEP_DEG, _MAP_STEP_DEG))
        longitudes = np.radians(np.arange(0, 360 + 2 * _MAP_STEP_DEG, _MAP_STEP_DEG))
        colatitude, longitude = np.meshgrid(colatitudes, longitudes, indexing="ij")
        x = np.sin(colatitude) * np.cos(longitude)
        y = np.sin(colatitude) * np.sin(longitude)
        z = np.cos(colatitude)
        up = np.array([x, y, z]).reshape(3, -1)
        self._row_length = len(longitudes)
        self._field_nt = field.at(_MAP_RADIUS_KM * up)

    def at(self, up: Floats) -> Floats:
        """Return the field in nT above these Earth-fixed unit vectors, by linear interpolation."""
        x, y, z = up
        exact_row = np.degrees(np.arccos(z.clip(-1, 1))) / _MAP_STEP_DEG
        # The opposite direction plus half a turn lies between 0 and 360 without a modulo.
        exact_column = np.degrees(np.arctan2(-y, -x) + np.pi) / _MAP_STEP_DEG
        row = exact_row.astype(np.intp)
        column = exact_column.astype(np.intp)
        corner = row * self._row_length + column
        here_nt = self._field_nt.take(corner, axis=1)
        south_nt = self._field_nt.take(corner + self._row_length, axis=1)
        east_nt = self._field_nt.take(corner + 1, axis=1)
        field_nt = here_nt + (south_nt - here_nt) * (exact_row - row)
        field_nt += (east_nt - here_nt) * (exact_column - column)
        return np.asarray(field_nt)


def _directions(orbits: Floats, since_epoch_s: Floats) -> tuple[Floats, Floats]:
    """Return unit vectors to the craft, and along its way.

    They are 3 by n for one orbit, and 3 by trials by n for rows of orbits.
    """
    # Each of the four gets a last axis of its own, to be broadcast over the times.
    inclination_deg, node_deg, phase_deg, period_min = np.moveaxis(orbits, -1, 0)[..., np.newaxis]
    inclination = np.radians(inclination_deg)
    node = np.radians(node_deg)
    phase = np.radians(phase_deg + _DEG_S_AT_ONE_REV_MIN * since_epoch_s / period_min)
    cos = np.cos(phase)
    sin = np.sin(phase)
    up = _from_orbit_plane(cos, sin, inclination, node)
    along = _from_orbit_plane(-sin, cos, inclination, node)
    return up, along


def _from_orbit_plane(x: Floats, y: Floats, inclination: Floats, node: Floats) -> Floats:
    """Return in TEME a vector that lies in the orbit's plane, with x towards the ascending node."""
    tilted = np.array([x, y * np.cos(inclination), y * np.sin(inclination)])
    return turn_about_pole(tilted, -node)


def _distance_km(first: Floats, second: Floats, since_epoch_s: Floats) -> float:
    """Return how far apart, on average, two orbits put the craft."""
    first_up, _ = _directions(first, since_epoch_s)
    second_up, _ = _directions(second, since_epoch_s)
    chords = np.linalg.norm(first_up - second_up, axis=0)
    return _MAP_RADIUS_KM * float(chords.mean())


def sensor_fit(field: Floats, readings: Floats) -> SensorFit:
    """Fit the sensor to a field (3 by n), or to each of a stack of them (3 by trials by n)."""
    # Taking the mean out of both removes the bias. The normal equations give the matrix.
    centred = field - field.mean(axis=-1, keepdims=True)
    centred = np.moveaxis(centred, 0, -2)  # trials by 3 by n
    seen = readings - readings.mean(axis=0)
    matrix = np.linalg.solve(centred @ centred.mT + _RIDGE_NT2 * np.eye(3), centred @ seen)
    return SensorFit(residuals=seen - centred.mT @ matrix, matrix=matrix)


def in_orbit_axes(field: Floats, position: Floats, velocity: Floats) -> Floats:
    """Return the field's parts along the way, along the orbit's normal, and upwards."""
    up = position / np.linalg.norm(position, axis=0)
    normal = np.cross(position, velocity, axis=0)
    normal = normal / np.linalg.norm(normal, axis=0)
    along = np.cross(normal, up, axis=0)
    return np.array([(field * axis).sum(axis=0) for axis in (along, normal, up)])


def polish(residuals: Callable[[Floats], Floats], start: Floats, rounds: int = 40) -> Polished:
    """Return the orbit near `start` that makes the residuals least."""
    found = least_squares(
        residuals,
        start,
        bounds=(_LOWER_BOUNDS, _UPPER_BOUNDS),
        x_scale=_SCALES,
        diff_step=1e-5,
        ftol=1e-4,
        max_nfev=rounds,
    )
    return Polished(orbit=found.x, rms=float(np.sqrt(np.mean(found.fun**2))))
