"""What a satellite can see of a spherical Earth."""

import math
from typing import Any

import msgspec
import numpy as np

from satconsole.orbits.earth import MEAN_RADIUS_KM, Floats, wrap_deg


def central_angle_deg(altitude_km: Any, floor_deg: float = 0.0) -> Any:
    """From the point below a satellite to where it stands at `floor_deg`. For a number or an array."""
    reach = (
        MEAN_RADIUS_KM
        / (MEAN_RADIUS_KM + np.maximum(altitude_km, 0))
        * np.cos(np.radians(floor_deg))
    )
    return np.degrees(np.arccos(reach)) - floor_deg


def ground_distance_km(angle_deg: Any) -> Any:
    return MEAN_RADIUS_KM * np.radians(angle_deg)


def circle(
    latitude_deg: float, longitude_deg: float, radius_deg: float, points: int = 361
) -> tuple[Floats, Floats]:
    """Latitudes and longitudes of a closed circle on the globe."""
    bearing, centre, radius = (
        np.linspace(0, 2 * np.pi, points),
        np.radians(latitude_deg),
        np.radians(radius_deg),
    )
    up = np.sin(centre) * np.cos(radius) + np.cos(centre) * np.sin(radius) * np.cos(bearing)
    outward = np.cos(centre) * np.cos(radius) - np.sin(centre) * np.sin(radius) * np.cos(bearing)
    east = np.sin(radius) * np.sin(bearing)
    return np.degrees(np.arctan2(up, np.hypot(outward, east))), wrap_deg(
        longitude_deg + np.degrees(np.arctan2(east, outward))
    )


class Footprint(msgspec.Struct, frozen=True):
    central_angle_deg: float
    radius_km: float
    earth_fraction: float
    west_deg: float  # greater than `east_deg` across the date line
    east_deg: float
    north_deg: float
    south_deg: float


def footprint(
    latitude_deg: float, longitude_deg: float, altitude_km: float, floor_deg: float = 0.0
) -> Footprint:
    angle_deg = float(central_angle_deg(altitude_km, floor_deg))
    west_deg, east_deg = -180.0, 180.0
    if abs(latitude_deg) + angle_deg < 90:  # otherwise it holds a pole, and with it every longitude
        half_deg = math.degrees(
            math.asin(math.sin(math.radians(angle_deg)) / math.cos(math.radians(latitude_deg)))
        )
        west_deg, east_deg = wrap_deg(longitude_deg - half_deg), wrap_deg(longitude_deg + half_deg)
    share = (1 - math.cos(math.radians(angle_deg))) / 2
    north_deg, south_deg = min(90.0, latitude_deg + angle_deg), max(-90.0, latitude_deg - angle_deg)
    return Footprint(
        angle_deg,
        float(ground_distance_km(angle_deg)),
        share,
        west_deg,
        east_deg,
        north_deg,
        south_deg,
    )
