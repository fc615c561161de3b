"""Skyfield, reading the element files itself, as the source of expected values."""

import functools
import importlib.util
from pathlib import Path

import numpy as np
from skyfield.api import EarthSatellite, load, load_file, wgs84

TIMESCALE = load.timescale()
LIGHT_KM_S = 299792.458


def instant(times_s):
    days, seconds = np.divmod(times_s, 86400)
    return TIMESCALE.utc(1970, 1, 1 + np.asarray(days).astype(int), 0, 0, seconds)


@functools.cache
def planets():
    """Open DE421 by path: the package's helper warns that its Earth-orientation file expired."""
    return load_file(
        Path(importlib.util.find_spec("skyfield_data").origin).parent / "data" / "de421.bsp"
    )


def place(site):
    return wgs84.latlon(site.latitude_deg, site.longitude_deg, site.altitude_m)


def angle_between(azimuth_deg, elevation_deg, other_azimuth_deg, other_elevation_deg):
    def vector(azimuth, elevation):
        azimuth, elevation = np.radians(azimuth), np.radians(elevation)
        return np.array(
            [
                np.cos(elevation) * np.cos(azimuth),
                np.cos(elevation) * np.sin(azimuth),
                np.sin(elevation),
            ]
        )

    chord = np.linalg.norm(
        vector(azimuth_deg, elevation_deg) - vector(other_azimuth_deg, other_elevation_deg), axis=0
    )
    return np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1)))


class Oracle:
    def __init__(self, path, norad, site):
        lines = path.read_text().splitlines()
        first = next(
            number for number, line in enumerate(lines) if line.startswith(f"1 {norad:05}")
        )
        self.satellite, self.place = (
            EarthSatellite(lines[first], lines[first + 1], ts=TIMESCALE),
            place(site),
        )

    def look(self, times_s):
        """Azimuth, elevation and range rate."""
        seen = (self.satellite - self.place).at(instant(times_s))
        elevation, azimuth, _, _, _, range_rate = seen.frame_latlon_and_rates(self.place)
        return azimuth.degrees, elevation.degrees, range_rate.km_per_s

    def downlink_hz(self, nominal_hz, times_s):
        return nominal_hz * (1 - self.look(times_s)[2] / LIGHT_KM_S)

    def uplink_hz(self, nominal_hz, times_s):
        return nominal_hz / (1 - self.look(times_s)[2] / LIGHT_KM_S)

    def pointing_error_deg(self, times_s, positions):
        return angle_between(*np.transpose(positions), *self.look(np.asarray(times_s))[:2])
