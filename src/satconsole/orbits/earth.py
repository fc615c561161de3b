"""The Earth's shape and rotation."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satconsole.common.times import DAY_S

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Booleans = NDArray[np.bool_]

EQUATORIAL_RADIUS_KM = 6378.137
MEAN_RADIUS_KM = 6371.0
GRAVITY_KM3_S2 = 398600.8  # the WGS72 value, which element sets are fitted with
ROTATION_RAD_S = 7.2921150e-5
UNIX_EPOCH_JD = 2440587.5
J2000_S = 946728000.0
_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)


def floats(values: ArrayLike) -> Floats:
    return np.atleast_1d(np.asarray(values, dtype=np.float64))


def wrap_deg(angle_deg: Any) -> Any:
    """The same direction between -180 and 180, for a number or an array."""
    return (angle_deg + 180) % 360 - 180


def centuries_since_j2000(times_s: Floats) -> Floats:
    return (times_s - J2000_S) / (36525 * DAY_S)


@functools.cache
def _ut1_minus_utc_s() -> Floats:
    """UT1 - UTC for each day from 1970 to 2099. Left out, it would move a low satellite by up to 0.06°."""
    from skyfield.iokit import Loader

    timescale, days = Loader(".", verbose=False).timescale(builtin=True), np.arange(130 * 365)
    # It drifts smoothly but for leap seconds, so every tenth day is enough and start-up is quicker.
    sampled, leaps = days[::10], timescale.leap_dates - UNIX_EPOCH_JD
    drift_s = timescale.utc(1970, 1, 1 + sampled, 12).dut1 - np.searchsorted(
        leaps, sampled, side="right"
    )
    return floats(np.interp(days, sampled, drift_s) + np.searchsorted(leaps, days, side="right"))


def sidereal_angle_rad(times_s: Floats) -> Floats:
    """Greenwich mean sidereal time (IAU 1982), which turns SGP4's TEME frame into the Earth's."""
    ut1_s = times_s + _ut1_minus_utc_s().take((times_s / DAY_S).astype(np.intp), mode="clip")
    centuries = centuries_since_j2000(ut1_s)
    seconds = 67310.54841 + (ut1_s - J2000_S) + (8640184.812866 + 0.093104 * centuries) * centuries
    return seconds % DAY_S * (2 * np.pi / DAY_S)


def turn_about_pole(vectors: Floats, angle_rad: Floats) -> Floats:
    """Express vectors (3 by n) in axes turned east by the angle."""
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    x, y, z = vectors
    return np.array(np.broadcast_arrays(cos * x + sin * y, cos * y - sin * x, z))


def meridian_position_km(latitude_deg: float, altitude_km: float) -> tuple[float, float]:
    """Distance from the polar axis and from the equatorial plane of a WGS84 point."""
    sin, cos = np.sin(np.radians(latitude_deg)), np.cos(np.radians(latitude_deg))
    normal_km = EQUATORIAL_RADIUS_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * sin**2)
    return (normal_km + altitude_km) * cos, (
        normal_km * (1 - _ECCENTRICITY_SQUARED) + altitude_km
    ) * sin


def subpoint(position_km: Floats, times_s: Floats) -> tuple[Floats, Floats, Floats]:
    """WGS84 latitude and longitude in degrees, and altitude in km, of TEME positions."""
    x, y, z = turn_about_pole(position_km, sidereal_angle_rad(times_s))
    from_axis_km = np.hypot(x, y)
    latitude = np.arctan2(z, from_axis_km)
    for _ in range(3):
        normal_km = EQUATORIAL_RADIUS_KM / np.sqrt(
            1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2
        )
        lifted_km = z + normal_km * _ECCENTRICITY_SQUARED * np.sin(latitude)
        latitude = np.arctan2(lifted_km, from_axis_km)
    return (
        np.degrees(latitude),
        np.degrees(np.arctan2(y, x)),
        np.hypot(lifted_km, from_axis_km) - normal_km,
    )


def right_ascension_and_declination_deg(vectors: Floats, times_s: Floats) -> tuple[Floats, Floats]:
    """Of TEME vectors, in J2000 as star charts use. Precession is undone; nutation (0.005°) is not."""
    centuries = centuries_since_j2000(times_s)
    turn, tilt = np.radians(0.640616 * centuries), np.radians(0.556753 * centuries)
    x, y, z = turn_about_pole(vectors, turn)
    x, y, z = turn_about_pole(
        np.array([x * np.cos(tilt) + z * np.sin(tilt), y, z * np.cos(tilt) - x * np.sin(tilt)]),
        turn,
    )
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))
