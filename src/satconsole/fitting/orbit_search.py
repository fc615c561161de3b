"""The rough stage of the magnetometer fit: thousands of circular orbits against a map of the field."""

from collections.abc import Callable

import numpy as np

from satconsole.fitting.igrf import MagneticField
from satconsole.fitting.solver import least_squares
from satconsole.orbits.earth import Floats, sidereal_angle_rad, turn_about_pole

# An orbit is four numbers: inclination, node and phase in degrees, and the period in minutes.
SHORTEST_PERIOD_MIN, LONGEST_PERIOD_MIN = 88.0, 128.0  # 180 to 2000 km
_STARTS = 16
_TRIALS_PER_BATCH = 3000
_MAP_STEP_DEG, _MAP_RADIUS_KM = 3, 6900.0
_ANOTHER_ORBIT_KM = 1500.0


def search(
    field: MagneticField, times_s: Floats, readings: Floats, epoch_s: float
) -> tuple[Floats, float]:
    """The best orbit, and how many times worse the best quite different one fits."""
    field_map, sidereal = _FieldMap(field), sidereal_angle_rad(times_s)

    def residuals(orbits: Floats) -> Floats:
        up, along = (
            turn_about_pole(each, sidereal) for each in _directions(orbits, times_s - epoch_s)
        )
        return sensor_fit(in_orbit_axes(field_map.at(up), up, along), readings)[0]

    axes = (
        np.arange(8.0, 180, 15),
        np.arange(10.0, 370, 20),
        np.arange(10.0, 370, 20),
        np.geomspace(SHORTEST_PERIOD_MIN + 1, LONGEST_PERIOD_MIN - 2, 9),
    )
    grid = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 4)
    misfits = np.concatenate(
        [
            residuals(batch).std(axis=(1, 2))
            for batch in np.array_split(grid, len(grid) // _TRIALS_PER_BATCH)
        ]
    )
    starts: list[Floats] = []
    for orbit in grid[np.argsort(misfits)[:1000]]:  # the best of each valley, not many from one
        if len(starts) < _STARTS and all(
            _distance_km(orbit, each, times_s - epoch_s) > 3 * _ANOTHER_ORBIT_KM for each in starts
        ):
            starts.append(orbit)
    (best_rms, best), *others = sorted(
        (polish(lambda orbit: residuals(orbit).ravel(), start, rounds=15) for start in starts),
        key=lambda each: each[0],
    )
    rivals = [
        rms
        for rms, orbit in others
        if _distance_km(orbit, best, times_s - epoch_s) > _ANOTHER_ORBIT_KM
    ]
    return best, min(rivals, default=np.inf) / best_rms


class _FieldMap:
    """The field at one height. At another it differs mostly by a factor, which the sensor's matrix takes up."""

    def __init__(self, field: MagneticField) -> None:
        colatitude, longitude = np.meshgrid(
            *(
                np.radians(np.arange(0, top + 2 * _MAP_STEP_DEG, _MAP_STEP_DEG))
                for top in (180, 360)
            ),
            indexing="ij",
        )
        up = np.array(
            [
                np.sin(colatitude) * np.cos(longitude),
                np.sin(colatitude) * np.sin(longitude),
                np.cos(colatitude),
            ]
        )
        self._columns, self._field_nt = (
            longitude.shape[1],
            field.at(_MAP_RADIUS_KM * up.reshape(3, -1)),
        )

    def at(self, up: Floats) -> Floats:
        rows, columns = (
            np.degrees([np.arccos(up[2].clip(-1, 1)), np.arctan2(-up[1], -up[0]) + np.pi])
            / _MAP_STEP_DEG
        )
        row, column = rows.astype(np.intp), columns.astype(np.intp)
        corner = row * self._columns + column
        here, south, east = (
            self._field_nt.take(corner + shift, axis=1) for shift in (0, self._columns, 1)
        )
        return np.asarray(here + (south - here) * (rows - row) + (east - here) * (columns - column))


def _directions(orbits: Floats, since_epoch_s: Floats) -> tuple[Floats, Floats]:
    """Unit vectors to the craft and along its way: 3 by n for an orbit, 3 by trials by n for rows of them."""
    inclination_deg, node_deg, phase_deg, period_min = np.moveaxis(orbits, -1, 0)[..., None]
    tilt, node, phase = (
        np.radians(inclination_deg),
        np.radians(node_deg),
        np.radians(phase_deg + 6 * since_epoch_s / period_min),
    )
    cos, sin = np.cos(phase), np.sin(phase)
    up, along = (
        turn_about_pole(np.array([x, y * np.cos(tilt), y * np.sin(tilt)]), -node)
        for x, y in ((cos, sin), (-sin, cos))
    )
    return up, along


def _distance_km(first: Floats, second: Floats, since_epoch_s: Floats) -> float:
    apart = _directions(first, since_epoch_s)[0] - _directions(second, since_epoch_s)[0]
    return _MAP_RADIUS_KM * float(np.linalg.norm(apart, axis=0).mean())


def sensor_fit(field: Floats, readings: Floats) -> tuple[Floats, Floats]:
    """Residuals and the sensor's matrix, for a field (3 by n) or a stack of them (3 by trials by n)."""
    centred, seen = (
        np.moveaxis(field - field.mean(axis=-1, keepdims=True), 0, -2),
        readings - readings.mean(axis=0),
    )
    matrix = np.linalg.solve(centred @ centred.mT + 1e-3 * np.eye(3), centred @ seen)
    return seen - centred.mT @ matrix, matrix


def in_orbit_axes(field: Floats, position: Floats, velocity: Floats) -> Floats:
    up, normal = position, np.cross(position, velocity, axis=0)
    up, normal = up / np.linalg.norm(up, axis=0), normal / np.linalg.norm(normal, axis=0)
    return np.array(
        [(field * axis).sum(axis=0) for axis in (np.cross(normal, up, axis=0), normal, up)]
    )


def polish(
    residuals: Callable[[Floats], Floats], start: Floats, rounds: int = 40
) -> tuple[float, Floats]:
    bounds = (
        [0, -np.inf, -np.inf, SHORTEST_PERIOD_MIN - 1],
        [180, np.inf, np.inf, LONGEST_PERIOD_MIN + 1],
    )
    found = least_squares(
        residuals,
        start,
        bounds=bounds,
        x_scale=[1, 1, 1, 0.3],
        diff_step=1e-5,
        ftol=1e-4,
        max_nfev=rounds,
    )
    return float(np.sqrt(np.mean(found.fun**2))), found.x
