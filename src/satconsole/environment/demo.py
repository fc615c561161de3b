"""The demo: a made-up station with simulated devices, just before a good pass."""

import functools

from msgspec.structs import asdict

from satconsole.catalog.catalog import Catalog
from satconsole.common.errors import InputError
from satconsole.common.files import PACKAGE_DATA
from satconsole.common.times import DAY_S
from satconsole.config.schema import Config
from satconsole.devices.settings import RadioSettings, RotatorSettings
from satconsole.devices.simulators.mounts import MOUNTS
from satconsole.orbits.pass_ import Pass
from satconsole.orbits.passes import find_passes
from satconsole.orbits.site import Site

ELEMENTS = PACKAGE_DATA / "demo.tle"
SITE = Site(latitude_deg=47.665, longitude_deg=9.447, altitude_m=400, name="Demo station")
LEAD_S = 15.0  # how long before the pass the demo starts
MOUNT = MOUNTS["g5500"]

_FAVOURITE = 24278  # FO-29: long passes, and a linear transponder to tune
_MOST_SATELLITES_SEARCHED = 50
_SEARCHED_S = 2 * DAY_S
# Parked near enough to the rise point that the antenna gets there before the satellite.
_PARK_FROM_RISE_DEG = 20
_PARK_ELEVATION_DEG = 10


@functools.lru_cache(maxsize=1)
def first_pass(site: Site, catalog: Catalog) -> Pass:
    """Return the highest pass in the two days after the elements' epoch."""
    if _FAVOURITE in catalog.elements:
        satellites = [catalog.body(_FAVOURITE)]
    else:
        satellites = catalog.satellites()[:_MOST_SATELLITES_SEARCHED]
    start_s = max(catalog.elements[each.norad].epoch_s for each in satellites)
    passes = find_passes(satellites, site, start_s, start_s + _SEARCHED_S)
    whole_passes = [each for each in passes if each.aos_s and each.los_s]
    if not whole_passes:
        raise InputError(
            "These elements give no pass to demonstrate. Run --demo without --elements."
        )
    return max(whole_passes, key=lambda each: each.max_elevation_deg)


def config(site: Site, catalog: Catalog) -> Config:
    rise_azimuth_deg = first_pass(site, catalog).aos_azimuth_deg or 0
    park_azimuth_deg = round((rise_azimuth_deg + _PARK_FROM_RISE_DEG) % 360)
    rotator = RotatorSettings(
        protocol="simulated",
        park_deg=(park_azimuth_deg, _PARK_ELEVATION_DEG),
        **asdict(MOUNT.mount),
    )
    return Config(rotator=rotator, radio=RadioSettings(protocol="simulated"))
