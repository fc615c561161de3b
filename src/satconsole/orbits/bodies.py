"""Things that can be tracked, and their positions in the TEME frame."""

import abc
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from sgp4.api import WGS72, Satrec

from satconsole.common.times import DAY_S
from satconsole.orbits.earth import (
    EQUATORIAL_RADIUS_KM,
    ROTATION_RAD_S,
    UNIX_EPOCH_JD,
    Floats,
    Integers,
    floats,
)
from satconsole.orbits.elements import Elements

_SGP4_EPOCH_S = -631238400.0  # 1949-12-31 00:00
_PROBED_AGE_S = 60 * DAY_S


class States(NamedTuple):
    """Positions and velocities, 3 by n. They are NaN where a body has decayed."""

    times_s: Floats
    position_km: Floats
    velocity_km_s: Floats


class Body(abc.ABC):
    norad: int
    name: str
    epoch_s = 0.0
    sound_age_s = (
        math.inf
    )  # nearer to the epoch than this, the model is known not to have broken down
    max_radius_km = decayed_s = math.inf
    turn_rate_rad_s = (
        ROTATION_RAD_S  # the fastest it can move relative to the ground, seen from the centre
    )
    is_low = False

    @abc.abstractmethod
    def propagate(
        self, julian_day: Floats, day_fraction: Floats
    ) -> tuple[Integers, Floats, Floats]:
        """Error codes, then positions and velocities as n by 3: the calling convention of sgp4."""

    def states(self, times_s: ArrayLike) -> States:
        times = floats(times_s)
        return Fleet([self]).states(np.zeros(len(times), np.intp), times)

    def is_stale(self, time_s: float) -> bool:
        return False

    def has_decayed(self, time_s: float) -> bool:
        return bool(np.isnan(self.states(time_s).position_km[0, 0]))


class Satellite(Body):
    def __init__(self, elements: Elements) -> None:
        self.elements = elements
        self.norad, self.name, self.epoch_s = elements.norad, elements.name, elements.epoch_s
        eccentricity, apogee_km = elements.eccentricity, elements.apogee_height_km
        mean_rate_rad_s = math.tau / elements.period_s
        self._model = Satrec()
        # The number is kept out of sgp4, which refuses those above 339999.
        self._model.sgp4init(
            WGS72, "i", 0, (elements.epoch_s - _SGP4_EPOCH_S) / DAY_S, elements.bstar, 0.0, 0.0, eccentricity,
            math.radians(elements.perigee_deg), math.radians(elements.inclination_deg),
            math.radians(elements.mean_anomaly_deg), mean_rate_rad_s * 60, math.radians(elements.node_deg),
        )  # fmt: skip
        self.max_radius_km = 2 * (apogee_km + EQUATORIAL_RADIUS_KM)
        self.decayed_s = elements.decayed_s or math.inf
        self.is_low = apogee_km < 2000 and eccentricity < 0.02
        perigee_speedup = math.sqrt(1 + eccentricity) / (1 - eccentricity) ** 1.5
        self.turn_rate_rad_s = mean_rate_rad_s * perigee_speedup + ROTATION_RAD_S
        sound = all(self._is_in_orbit(share * _PROBED_AGE_S) for share in (-1, -0.5, 0.5, 1))
        self.sound_age_s = _PROBED_AGE_S if sound else 0.0

    @property
    def anomaly_rate_deg_s(self) -> float:
        return math.degrees(self._model.mdot) / 60

    @property
    def perigee_rate_deg_s(self) -> float:
        return math.degrees(self._model.argpdot) / 60

    def is_stale(self, time_s: float) -> bool:
        return self.elements.is_stale(time_s)

    def _is_in_orbit(self, age_s: float) -> bool:
        error, position_km, _ = self._model.sgp4_tsince(age_s / 60)
        return not error and math.hypot(*position_km) < self.max_radius_km

    def propagate(
        self, julian_day: Floats, day_fraction: Floats
    ) -> tuple[Integers, Floats, Floats]:
        result: tuple[Integers, Floats, Floats] = self._model.sgp4_array(julian_day, day_fraction)
        return result


class Fleet:
    """Many bodies propagated together, each at its own times."""

    def __init__(self, bodies: Sequence[Body]) -> None:
        self.bodies = bodies
        self._epoch_s = floats([body.epoch_s for body in bodies])
        self._sound_age_s = floats([body.sound_age_s for body in bodies])
        self._max_radius_km = floats([body.max_radius_km for body in bodies])
        self._decayed_s = floats([body.decayed_s for body in bodies])

    def at(self, time_s: float) -> States:
        return self.states(np.arange(len(self.bodies)), np.full(len(self.bodies), time_s))

    def states(self, index: Integers, times_s: Floats) -> States:
        """The state of body `index[k]` at `times_s[k]`. Keep equal indices together for speed."""
        states = self._raw_states(index, times_s)
        # After a decay, SGP4's drag polynomial passes through zero and the orbit seems to rise again,
        # with no error. Half way from the epoch it is still underground, which gives the ghost away.
        age_s = times_s - self._epoch_s[index]
        doubtful = np.flatnonzero(np.abs(age_s) > self._sound_age_s[index])
        if doubtful.size:
            half_way = self._raw_states(index[doubtful], times_s[doubtful] - age_s[doubtful] / 2)
            ghosts = doubtful[np.isnan(half_way.position_km[0])]
            states.position_km[:, ghosts] = states.velocity_km_s[:, ghosts] = np.nan
        return states

    def _raw_states(self, index: Integers, times_s: Floats) -> States:
        if not len(index):
            return States(times_s, np.empty((3, 0)), np.empty((3, 0)))
        julian_day, day_fraction = np.full(len(index), UNIX_EPOCH_JD), times_s / DAY_S
        starts = [0, *(np.flatnonzero(index[1:] != index[:-1]) + 1).tolist()]
        parts = [
            self.bodies[body].propagate(julian_day[start:end], day_fraction[start:end])
            for body, (start, end) in zip(
                index[starts].tolist(), itertools.pairwise([*starts, len(index)]), strict=True
            )
        ]
        errors, position_km, velocity_km_s = (
            np.concatenate(column) for column in zip(*parts, strict=True)
        )
        radius_km = np.sqrt(np.einsum("ij,ij->i", position_km, position_km))
        broken = (
            (errors != 0)
            | ~(radius_km < self._max_radius_km[index])
            | (times_s > self._decayed_s[index])
        )
        position_km[broken] = velocity_km_s[broken] = np.nan
        return States(times_s, position_km.T, velocity_km_s.T)
