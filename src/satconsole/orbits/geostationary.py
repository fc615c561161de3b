"""Aiming a dish."""

import numpy as np

from satconsole.orbits.bodies import Body, Satellite, States
from satconsole.orbits.earth import (
    EQUATORIAL_RADIUS_KM,
    floats,
    sidereal_angle_rad,
    turn_about_pole,
)
from satconsole.orbits.site import Site

HEIGHT_KM = 35_786.0


def is_geostationary(body: Body) -> bool:
    if not isinstance(body, Satellite):
        return False
    elements = body.elements
    return (
        abs(elements.mean_motion_rev_day - 1.0027) < 0.01
        and elements.eccentricity < 0.01
        and elements.inclination_deg < 20
    )


def at_longitude(longitude_deg: float, time_s: float) -> States:
    """Only the position is meant; the velocity is left at zero."""
    times_s, on_x_km = floats(time_s), np.array([[EQUATORIAL_RADIUS_KM + HEIGHT_KM], [0], [0]])
    return States(
        times_s,
        turn_about_pole(on_x_km, -sidereal_angle_rad(times_s) - np.radians(longitude_deg)),
        0 * on_x_km,
    )


def skew_deg(site: Site, state: States) -> float:
    """The turn of the feed from vertical to along the Earth's axis: clockwise, facing the satellite."""
    look, latitude = site.look(state), np.radians(site.latitude_deg)
    azimuth, elevation = np.radians(look.azimuth_deg[0]), np.radians(look.elevation_deg[0])
    # The axis, in the picture one sees when facing the satellite.
    rightward = -np.cos(latitude) * np.sin(azimuth)
    upward = np.sin(latitude) * np.cos(elevation) - np.cos(latitude) * np.cos(azimuth) * np.sin(
        elevation
    )
    return float((np.degrees(np.arctan2(rightward, upward)) + 90) % 180 - 90)
