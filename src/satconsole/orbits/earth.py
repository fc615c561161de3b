"""The Earth's shape and rotation."""

import functools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from satconsole.common.times import DAY_S

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]
Booleans = NDArray[np.bool_]

# The rows of a 3 by n array of vectors. Z points to the north pole.
X = 0
Y = 1
Z = 2

EQUATORIAL_RADIUS_KM = 6378.137
MEAN_RADIUS_KM = 6371.0
GRAVITY_KM3_S2 = 398600.8  # the WGS72 value, which element sets are fitted with
ROTATION_RAD_S = 7.2921150e-5
UNIX_EPOCH_JD = 2440587.5
J2000_S = 946728000.0

_FLATTENING = 1 / 298.257223563
_ECCENTRICITY_SQUARED = _FLATTENING * (2 - _FLATTENING)
_LATITUDE_ROUNDS = 3
_JULIAN_CENTURY_S = 36525 * DAY_S

_UT1_TABLE_DAYS = 130 * 365
_UT1_SAMPLE_STEP_DAYS = 10

# The IAU 1982 series for Greenwich mean sidereal time, in seconds of time.
_SIDEREAL_AT_J2000_S = 67310.54841
_SIDEREAL_GAIN_S_CENTURY = 8640184.812866
_SIDEREAL_GAIN_S_CENTURY2 = 0.093104

# The leading terms of the IAU 1976 precession angles. Zeta and z share theirs.
_PRECESSION_TURN_DEG_CENTURY = 0.640616
_PRECESSION_TILT_DEG_CENTURY = 0.556753


def floats(values: ArrayLike) -> Floats:
    """Return a number or a sequence as an array of doubles, with one dimension at least."""
    return np.atleast_1d(np.asarray(values, dtype=np.float64))


def wrap_deg(angle_deg: Any) -> Any:
    """Return the same direction between -180 and 180, for a number or an array."""
    return (angle_deg + 180) % 360 - 180


def centuries_since_j2000(times_s: Floats) -> Floats:
    return (times_s - J2000_S) / _JULIAN_CENTURY_S


@functools.cache
def _daily_ut1_minus_utc_s() -> Floats:
    """Return UT1 - UTC for each day from 1970 to 2099.

    Left out, it would move a low satellite by up to 0.06°.
    """
    from skyfield.iokit import Loader  # slow to import, and not every command needs it

    timescale = Loader(".", verbose=False).timescale(builtin=True)
    days = np.arange(_UT1_TABLE_DAYS)
    leap_days = timescale.leap_dates - UNIX_EPOCH_JD
    leap_seconds = np.searchsorted(leap_days, days, side="right")
    # It drifts smoothly but for leap seconds, so some days are enough and start-up is quicker.
    sampled_days = days[::_UT1_SAMPLE_STEP_DAYS]
    noons = timescale.utc(1970, month=1, day=1 + sampled_days, hour=12)
    drift_s = noons.dut1 - leap_seconds[sampled_days]
    return floats(np.interp(days, sampled_days, drift_s) + leap_seconds)


def _ut1_s(times_s: Floats) -> Floats:
    days = (times_s / DAY_S).astype(np.intp)
    return times_s + _daily_ut1_minus_utc_s().take(days, mode="clip")


def sidereal_angle_rad(times_s: Floats) -> Floats:
    """Return Greenwich mean sidereal time, which turns SGP4's TEME frame into the Earth's."""
    ut1_s = _ut1_s(times_s)
    centuries = centuries_since_j2000(ut1_s)
    gain_s = (_SIDEREAL_GAIN_S_CENTURY + _SIDEREAL_GAIN_S_CENTURY2 * centuries) * centuries
    sidereal_s = _SIDEREAL_AT_J2000_S + (ut1_s - J2000_S) + gain_s
    return sidereal_s % DAY_S * (2 * np.pi / DAY_S)


def turn_about_pole(vectors: Floats, angle_rad: Floats) -> Floats:
    """Express vectors (3 by n) in axes turned east by the angle."""
    cos = np.cos(angle_rad)
    sin = np.sin(angle_rad)
    x, y, z = vectors
    turned_x = cos * x + sin * y
    turned_y = cos * y - sin * x
    return np.array(np.broadcast_arrays(turned_x, turned_y, z))


def _normal_km(sin_latitude: Any) -> Any:
    """Return the length of the vertical from the ellipsoid's surface down to the polar axis."""
    return EQUATORIAL_RADIUS_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * sin_latitude**2)


def meridian_position_km(latitude_deg: float, altitude_km: float) -> tuple[float, float]:
    """Return how far a WGS84 point is from the polar axis and from the equatorial plane."""
    latitude = np.radians(latitude_deg)
    sin_latitude = np.sin(latitude)
    normal_km = _normal_km(sin_latitude)
    from_axis_km = (normal_km + altitude_km) * np.cos(latitude)
    from_equator_km = (normal_km * (1 - _ECCENTRICITY_SQUARED) + altitude_km) * sin_latitude
    return from_axis_km, from_equator_km


def subpoint(position_km: Floats, times_s: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the WGS84 latitude and longitude in degrees, and altitude in km, of TEME positions."""
    x, y, z = turn_about_pole(position_km, sidereal_angle_rad(times_s))
    from_axis_km = np.hypot(x, y)
    # The vertical misses the Earth's centre: it meets the polar axis at a point that itself
    # depends on the latitude. So start from the centre, and iterate.
    latitude = np.arctan2(z, from_axis_km)
    for _ in range(_LATITUDE_ROUNDS):
        sin_latitude = np.sin(latitude)
        normal_km = _normal_km(sin_latitude)
        along_axis_km = z + normal_km * _ECCENTRICITY_SQUARED * sin_latitude
        latitude = np.arctan2(along_axis_km, from_axis_km)
    longitude = np.arctan2(y, x)
    altitude_km = np.hypot(along_axis_km, from_axis_km) - normal_km
    return np.degrees(latitude), np.degrees(longitude), altitude_km


def right_ascension_and_declination_deg(vectors: Floats, times_s: Floats) -> tuple[Floats, Floats]:
    """Return the directions of TEME vectors in J2000, as star charts use.

    Precession is undone; nutation (0.005°) is not.
    """
    centuries = centuries_since_j2000(times_s)
    turn = np.radians(_PRECESSION_TURN_DEG_CENTURY * centuries)
    tilt = np.radians(_PRECESSION_TILT_DEG_CENTURY * centuries)
    x, y, z = turn_about_pole(vectors, turn)
    tilted_x = x * np.cos(tilt) + z * np.sin(tilt)
    tilted_z = z * np.cos(tilt) - x * np.sin(tilt)
    x, y, z = turn_about_pole(np.array([tilted_x, y, tilted_z]), turn)
    right_ascension_deg = np.degrees(np.arctan2(y, x)) % 360
    declination_deg = np.degrees(np.arctan2(z, np.hypot(x, y)))
    return right_ascension_deg, declination_deg
