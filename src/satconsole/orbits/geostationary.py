"""Aiming a dish."""

import numpy as np

from satconsole.orbits.bodies import Body, States
from satconsole.orbits.earth import (
    EQUATORIAL_RADIUS_KM,
    floats,
    sidereal_angle_rad,
    turn_about_pole,
)
from satconsole.orbits.site import Site

HEIGHT_KM = 35_786.0
_EARTH_ROTATION_REV_DAY = 1.0027
_MAX_DRIFT_REV_DAY = 0.01
_MAX_ECCENTRICITY = 0.01
_MAX_INCLINATION_DEG = 20  # left without station-keeping, an orbit tilts by up to about 15°


def is_geostationary(body: Body) -> bool:
    if not body.element_sets:
        return False
    elements = body.element_sets[-1]
    drift_rev_day = elements.mean_motion_rev_day - _EARTH_ROTATION_REV_DAY
    return (
        abs(drift_rev_day) < _MAX_DRIFT_REV_DAY
        and elements.eccentricity < _MAX_ECCENTRICITY
        and elements.inclination_deg < _MAX_INCLINATION_DEG
    )


def at_longitude(longitude_deg: float, time_s: float) -> States:
    """Return the position of a geostationary slot. The velocity is left at zero."""
    times_s = floats(time_s)
    on_x_axis_km = np.array([[EQUATORIAL_RADIUS_KM + HEIGHT_KM], [0], [0]])
    right_ascension = sidereal_angle_rad(times_s) + np.radians(longitude_deg)
    position_km = turn_about_pole(on_x_axis_km, -right_ascension)
    return States(times_s, position_km, velocity_km_s=np.zeros_like(on_x_axis_km))


def skew_deg(site: Site, state: States) -> float:
    """Return the turn of the feed from vertical to along the Earth's axis.

    It is positive clockwise, facing the satellite.
    """
    look = site.look(state)
    latitude = np.radians(site.latitude_deg)
    azimuth = np.radians(look.azimuth_deg[0])
    elevation = np.radians(look.elevation_deg[0])
    axis_north = np.cos(latitude)
    axis_up = np.sin(latitude)
    # The axis, in the picture one sees when facing the satellite.
    rightward = -axis_north * np.sin(azimuth)
    upward = axis_up * np.cos(elevation) - axis_north * np.cos(azimuth) * np.sin(elevation)
    turn_deg = np.degrees(np.arctan2(rightward, upward))
    return float((turn_deg + 90) % 180 - 90)  # half a turn gives the same polarisation
