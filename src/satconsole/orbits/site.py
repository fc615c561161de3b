"""A ground station, and how the sky looks from it."""

from typing import NamedTuple

import msgspec
import numpy as np

from satconsole.orbits.bodies import States
from satconsole.orbits.coordinates import describe_place, locator
from satconsole.orbits.earth import (
    ROTATION_RAD_S,
    Floats,
    meridian_position_km,
    sidereal_angle_rad,
    wrap_deg,
)


class Look(NamedTuple):
    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats
    range_rate_km_s: Floats  # positive when receding
    height_km: Floats  # above the horizontal plane
    climb_km_s: Floats


class Site(msgspec.Struct, frozen=True):
    latitude_deg: float
    longitude_deg: float
    altitude_m: float = 0.0
    name: str = ""
    refraction: bool = False
    horizon_deg: tuple[
        tuple[float, float], ...
    ] = ()  # (azimuth, elevation) points, joined by straight lines

    @property
    def locator(self) -> str:
        return locator(self.latitude_deg, self.longitude_deg)

    def __str__(self) -> str:
        return f"{self.name} {describe_place(self.latitude_deg, self.longitude_deg)} ({self.locator})".strip()

    def meridian_angle_rad(self, times_s: Floats) -> Floats:
        """Local sidereal time."""
        return sidereal_angle_rad(times_s) + float(np.radians(self.longitude_deg))

    def position_km(self, times_s: Floats) -> Floats:
        """Where the station is in the TEME frame, 3 by n."""
        from_axis_km, from_equator_km = meridian_position_km(
            self.latitude_deg, self.altitude_m / 1000
        )
        angle = self.meridian_angle_rad(times_s)
        return np.array(
            [
                from_axis_km * np.cos(angle),
                from_axis_km * np.sin(angle),
                0 * angle + from_equator_km,
            ]
        )

    def look(self, states: States) -> Look:
        # Axes that turn with the Earth: out from the polar axis through the station, east, and to the pole.
        angle = self.meridian_angle_rad(states.times_s)
        cos, sin = np.cos(angle), np.sin(angle)
        (x, y, z), (x_rate, y_rate, polar_rate) = states.position_km, states.velocity_km_s
        outward, east = cos * x + sin * y, cos * y - sin * x
        outward_rate = cos * x_rate + sin * y_rate + ROTATION_RAD_S * east
        east_rate = cos * y_rate - sin * x_rate - ROTATION_RAD_S * outward
        from_axis_km, from_equator_km = meridian_position_km(
            self.latitude_deg, self.altitude_m / 1000
        )
        outward, polar = outward - from_axis_km, z - from_equator_km

        cos_latitude, sin_latitude = (
            np.cos(np.radians(self.latitude_deg)),
            np.sin(np.radians(self.latitude_deg)),
        )
        up, north = (
            cos_latitude * outward + sin_latitude * polar,
            cos_latitude * polar - sin_latitude * outward,
        )
        level_squared = east * east + north * north
        range_km = np.sqrt(level_squared + up * up)
        elevation_deg = np.degrees(np.arctan2(up, np.sqrt(level_squared)))
        return Look(
            azimuth_deg=np.degrees(np.arctan2(-east, -north)) + 180,
            elevation_deg=elevation_deg + refraction_deg(elevation_deg)
            if self.refraction
            else elevation_deg,
            range_km=range_km,
            range_rate_km_s=(outward * outward_rate + east * east_rate + polar * polar_rate)
            / range_km,
            height_km=up,
            climb_km_s=cos_latitude * outward_rate + sin_latitude * polar_rate,
        )

    def horizon_at_deg(self, azimuth_deg: Floats) -> Floats:
        """The horizon mask; without one, nothing is hidden."""
        if not self.horizon_deg:
            return np.full(len(azimuth_deg), -90.0)
        azimuths, elevations = np.transpose(self.horizon_deg)
        # The nudge keeps two points of one azimuth, a vertical wall, in the order they were given.
        return np.interp(
            azimuth_deg, azimuths + 1e-9 * np.arange(len(azimuths)), elevations, period=360
        )

    def horizon_between_deg(self, first_deg: Floats, second_deg: Floats) -> tuple[Floats, Floats]:
        """The lowest and highest mask on the short arc between two azimuths."""
        ends = self.horizon_at_deg(first_deg), self.horizon_at_deg(second_deg)
        lowest, highest = np.minimum(*ends), np.maximum(*ends)
        arc_deg = wrap_deg(second_deg - first_deg)
        for azimuth_deg, elevation_deg in self.horizon_deg:
            on_arc = np.abs(wrap_deg(azimuth_deg - first_deg) - arc_deg / 2) <= np.abs(arc_deg) / 2
            lowest[on_arc] = np.minimum(lowest[on_arc], elevation_deg)
            highest[on_arc] = np.maximum(highest[on_arc], elevation_deg)
        return lowest, highest


def refraction_deg(elevation_deg: Floats) -> Floats:
    """Saemundsson's formula for a standard atmosphere, held constant from 1° below the horizon."""
    elevation_deg = np.clip(elevation_deg, -1, 89.89)
    return 1.02 / 60 / np.tan(np.radians(elevation_deg + 10.3 / (elevation_deg + 5.11)))
