"""Benches with the simulators' named mounts."""

from satconsole.devices.simulators.models import ROTATORS
from satconsole.devices.simulators.mounts import MOUNTS
from tests.support.bench import Bench

PORT = "tcp://simulated:1"


def config_for(named, settings=""):
    mount = named.mount
    return f"""
[rotator]
protocol = "{ROTATORS[named.controller][0]}"
port = "{PORT}"
azimuth_range_deg = {list(mount.azimuth_range_deg)}
elevation_range_deg = {list(mount.elevation_range_deg)}
azimuth_speed_deg_s = {mount.azimuth_speed_deg_s}
elevation_speed_deg_s = {mount.elevation_speed_deg_s}
{settings}
"""


def bench_on(name, settings="", at=None, seed=0, flaws=None, **circumstances):
    """`name` may also be a NamedMount."""
    named = MOUNTS[name] if isinstance(name, str) else name
    return Bench(config_for(named, settings), **circumstances).fit(named, at, seed, **flaws or {})


def with_drives(name, **changes):
    return MOUNTS[name]._replace(flaws=MOUNTS[name].flaws.with_drives(**changes))


def complaints(bench):
    return [event.message for event in bench.events if event.is_trouble]
