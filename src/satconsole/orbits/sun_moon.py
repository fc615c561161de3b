"""The Sun and Moon from short series (J. Meeus, Astronomical Algorithms, chapters 25 and 47).

They are good to about 0.01°, far inside any amateur beam, and need no ephemeris file.
"""

import abc

import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body, States
from satconsole.orbits.earth import (
    EQUATORIAL_RADIUS_KM,
    UNIX_EPOCH_JD,
    Floats,
    Integers,
    centuries_since_j2000,
    floats,
)

_TERRESTRIAL_TIME_LEAD_S = 69.2
_ASTRONOMICAL_UNIT_KM = 149_597_870.7
_DIFFERENCE_STEP_S = 30.0

# Elongation, the Sun's anomaly, the Moon's anomaly and its argument of latitude: degrees, and degrees a century.
_MOON_ARGUMENTS = np.array(
    [
        (297.8501921, 445267.1114034),
        (357.5291092, 35999.0502909),
        (134.9633964, 477198.8675055),
        (93.272095, 483202.0175233),
    ]
)
# Multiples of those four, then millionths of a degree of longitude and metres of distance.
_MOON_LONGITUDE_TERMS = np.array([
    (0, 0, 1, 0, 6288774, -20905355), (2, 0, -1, 0, 1274027, -3699111), (2, 0, 0, 0, 658314, -2955968),
    (0, 0, 2, 0, 213618, -569925), (0, 1, 0, 0, -185116, 48888), (0, 0, 0, 2, -114332, -3149),
    (2, 0, -2, 0, 58793, 246158), (2, -1, -1, 0, 57066, -152138), (2, 0, 1, 0, 53322, -170733),
    (2, -1, 0, 0, 45758, -204586), (0, 1, -1, 0, -40923, -129620), (1, 0, 0, 0, -34720, 108743),
    (0, 1, 1, 0, -30383, 104755), (2, 0, 0, -2, 15327, 10321), (0, 0, 1, 2, -12528, 0),
    (0, 0, 1, -2, 10980, 79661), (4, 0, -1, 0, 10675, -34782), (0, 0, 3, 0, 10034, -23210),
    (4, 0, -2, 0, 8548, -21636), (2, 1, -1, 0, -7888, 24208), (2, 1, 0, 0, -6766, 30824),
    (1, 0, -1, 0, -5163, -8379), (1, 1, 0, 0, 4987, -16675), (2, -1, 1, 0, 4036, -12831),
    (2, 0, 2, 0, 3994, -10445), (4, 0, 0, 0, 3861, -11650), (2, 0, -3, 0, 3665, 14403),
    (0, 1, -2, 0, -2689, -7003), (2, 0, -1, 2, -2602, 0), (2, -1, -2, 0, 2390, 10056),
    (1, 0, 1, 0, -2348, 6322), (2, -2, 0, 0, 2236, -9884),
])  # fmt: skip
_MOON_LATITUDE_TERMS = np.array([
    (0, 0, 0, 1, 5128122), (0, 0, 1, 1, 280602), (0, 0, 1, -1, 277693), (2, 0, 0, -1, 173237),
    (2, 0, -1, 1, 55413), (2, 0, -1, -1, 46271), (2, 0, 0, 1, 32573), (0, 0, 2, 1, 17198), (2, 0, 1, -1, 9266),
    (0, 0, 2, -1, 8822), (2, -1, 0, -1, 8216), (2, 0, -2, -1, 4324), (2, 0, 1, 1, 4200), (2, 1, 0, -1, -3359),
    (2, -1, -1, 1, 2463), (2, -1, 0, 1, 2211), (2, -1, -1, -1, 2065),
])  # fmt: skip


class _Luminary(Body):
    @abc.abstractmethod
    def _ecliptic(self, centuries: Floats) -> tuple[Floats, Floats, Floats]:
        """Longitude and latitude of date in degrees, and distance in km."""

    def position_km(self, times_s: Floats) -> Floats:
        centuries = centuries_since_j2000(times_s + _TERRESTRIAL_TIME_LEAD_S)
        longitude_deg, latitude_deg, distance_km = self._ecliptic(centuries)
        longitude, latitude = np.radians(longitude_deg), np.radians(latitude_deg)
        tilt = np.radians(23.439291 - 0.0130042 * centuries)
        x, y, z = (
            np.cos(latitude) * np.cos(longitude),
            np.cos(latitude) * np.sin(longitude),
            np.sin(latitude),
        )
        return floats(
            distance_km
            * [x, y * np.cos(tilt) - z * np.sin(tilt), y * np.sin(tilt) + z * np.cos(tilt)]
        )

    def propagate(
        self, julian_day: Floats, day_fraction: Floats
    ) -> tuple[Integers, Floats, Floats]:
        times_s = (julian_day - UNIX_EPOCH_JD + day_fraction) * DAY_S
        before, after = (
            self.position_km(times_s - _DIFFERENCE_STEP_S),
            self.position_km(times_s + _DIFFERENCE_STEP_S),
        )
        return (
            np.zeros(len(times_s), np.intp),
            (before + after).T / 2,
            (after - before).T / (2 * _DIFFERENCE_STEP_S),
        )


class _Sun(_Luminary):
    norad, name = -10, "Sun"  # negative, so that no satellite can have the number

    def _ecliptic(self, centuries: Floats) -> tuple[Floats, Floats, Floats]:
        anomaly = np.radians(357.52911 + 35999.05029 * centuries)
        centre_deg = (1.914602 - 0.004817 * centuries) * np.sin(anomaly) + 0.019993 * np.sin(
            2 * anomaly
        )
        aberration_deg = 0.00569
        distance_km = _ASTRONOMICAL_UNIT_KM * (
            1.00014 - 0.01671 * np.cos(anomaly) - 0.00014 * np.cos(2 * anomaly)
        )
        return (
            280.46646 + 36000.76983 * centuries + centre_deg - aberration_deg,
            0 * centuries,
            distance_km,
        )


class _Moon(_Luminary):
    norad, name = -301, "Moon"

    def _ecliptic(self, centuries: Floats) -> tuple[Floats, Floats, Floats]:
        arguments = np.radians(_MOON_ARGUMENTS[:, :1] + _MOON_ARGUMENTS[:, 1:] * centuries)
        angles = _MOON_LONGITUDE_TERMS[:, :4] @ arguments
        return (
            218.3164477
            + 481267.88123421 * centuries
            + 1e-6 * _MOON_LONGITUDE_TERMS[:, 4] @ np.sin(angles),
            1e-6 * _MOON_LATITUDE_TERMS[:, 4] @ np.sin(_MOON_LATITUDE_TERMS[:, :4] @ arguments),
            385000.56 + 1e-3 * _MOON_LONGITUDE_TERMS[:, 5] @ np.cos(angles),
        )


SUN, MOON = _Sun(), _Moon()


def shadow_clearance_km(states: States) -> Floats:
    """How far the line to the Sun's centre passes above the Earth: negative in eclipse."""
    to_sun = SUN.position_km(states.times_s) - states.position_km
    to_sun /= np.linalg.norm(to_sun, axis=0)
    along_km = np.minimum((states.position_km * to_sun).sum(axis=0), 0)
    return np.asarray(
        np.linalg.norm(states.position_km - along_km * to_sun, axis=0) - EQUATORIAL_RADIUS_KM
    )
