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
from satconsole.orbits.passes import Pass, find_passes
from satconsole.orbits.site import Site

ELEMENTS = PACKAGE_DATA / "demo.tle"
SITE = Site(47.665, 9.447, 400, "Demo station")
LEAD_S = 15.0
MOUNT = MOUNTS["g5500"]
_FAVOURITE = 24278  # FO-29: long passes, and a linear transponder to tune


@functools.lru_cache(maxsize=1)
def first_pass(site: Site, catalog: Catalog) -> Pass:
    """The highest pass in the two days after the elements' epoch."""
    satellites = (
        [catalog.satellite(_FAVOURITE)]
        if _FAVOURITE in catalog.elements
        else catalog.satellites()[:50]
    )
    start_s = max(each.epoch_s for each in satellites)
    passes = [
        each
        for each in find_passes(satellites, site, start_s, start_s + 2 * DAY_S)
        if each.aos_s and each.los_s
    ]
    if not passes:
        raise InputError(
            "These elements give no pass to demonstrate. Run --demo without --elements."
        )
    return max(passes, key=lambda each: each.max_elevation_deg)


def config(site: Site, catalog: Catalog) -> Config:
    # Parked near enough to the rise point that the antenna gets there before the satellite.
    park_azimuth_deg = round(((first_pass(site, catalog).aos_azimuth_deg or 0) + 20) % 360)
    rotator = RotatorSettings(
        protocol="simulated",
        park_deg=(park_azimuth_deg, 10),
        **asdict(MOUNT.mount),
    )
    return Config(rotator=rotator, radio=RadioSettings(protocol="simulated"))
