"""Whole passes on a simulated mount: flown by the real Station over bytes, or chased."""

import asyncio
import functools
from typing import NamedTuple

import msgspec
import numpy as np

from benchmarks.common import DATA
from satconsole.catalog.catalog import Catalog
from satconsole.catalog.element_files import read_element_file
from satconsole.common.times import from_iso
from satconsole.devices.links import Link
from satconsole.devices.settings import RotatorSettings
from satconsole.devices.simulators.base import SimulatedLink
from satconsole.devices.simulators.mast import Mast
from satconsole.devices.simulators.models import ROTATORS
from satconsole.devices.simulators.mounts import NamedMount
from satconsole.orbits.passes import Pass, find_passes
from satconsole.orbits.site import Site
from satconsole.pointing.chase import chase
from satconsole.pointing.motion import Track, sample_track
from satconsole.pointing.mount import Mount, Position, separation_deg
from satconsole.station.clock import SimulatedClock
from satconsole.station.config import Config
from satconsole.station.environment import Environment
from satconsole.station.options import Options
from satconsole.station.station import Station
from satconsole.station.status import Event

PRAGUE = Site(50.10278, 14.39222, 243)
SATELLITES = (43255, 44083, 44406, 25544)
FIRST_DAY = "2023-03-24"
LEAD_S = 150


class Flight(NamedTuple):
    seconds_outside_beam: int
    motor_starts: int
    faults: tuple[str, ...] = ()


@functools.cache
def real_catalog() -> Catalog:
    records = read_element_file(DATA / "celestrak" / "active-2023-03-26.tle").records
    return Catalog([each for each in records if each.norad in SATELLITES])


def real_passes() -> list[Pass]:
    start_s = from_iso(FIRST_DAY)
    bodies = [real_catalog().body(norad) for norad in SATELLITES]
    return list(find_passes(bodies, PRAGUE, start_s, start_s + 72 * 3600))


def track_of(pass_: Pass) -> Track:
    return sample_track(real_catalog().body(pass_.norad), PRAGUE, pass_.start_s, pass_.end_s)


def fly(named: NamedMount, configured: Mount, pass_: Pass, seed: int) -> Flight:
    """From park to park, by a Station that has learnt nothing yet and knows the mount only as `configured`."""
    protocol, new_simulator = ROTATORS[named.controller]
    settings = RotatorSettings(protocol=protocol, port="tcp://simulated:1", **msgspec.structs.asdict(configured))
    clock = SimulatedClock(pass_.start_s - LEAD_S)
    environment = Environment(Options())
    environment.config = Config(rotator=settings)
    environment.catalog = real_catalog()
    environment.site = PRAGUE
    environment.clock = clock
    environment.keeps_state = False
    mast = Mast(named.mount, clock.now_s, flaws=named.flaws, seed=seed)
    simulator = new_simulator(mast)
    track = track_of(pass_)
    events: list[Event] = []
    positions = []

    async def open_port(port: str, baud: int, raise_handshake_lines: bool) -> Link:
        return SimulatedLink(simulator, baud)

    async def main() -> None:
        async with Station(environment, events.append, open_port) as station:
            await station.devices_tried()
            station.tracker.track(real_catalog().body(pass_.norad), pass_)
            for time_s in track.times_s.tolist():
                await asyncio.sleep(time_s - clock.now_s())
                positions.append(mast.position)
            await station.until(lambda: not station.has_work)

    with asyncio.Runner(loop_factory=clock.new_loop) as runner:
        runner.run(main())
    faults = tuple(event.message for event in events if event.event == "error")
    return Flight(_seconds_outside(configured, positions, track), mast.starts, faults)


def chased(named: NamedMount, configured: Mount, pass_: Pass, seed: int) -> Flight:
    """The satellite's position is sent whenever it has changed by a step, with no link in between."""
    track = track_of(pass_)
    now_s = pass_.start_s - LEAD_S
    mast = Mast(named.mount, lambda: now_s, flaws=named.flaws, seed=seed)
    targets = dict(chase(configured, track))
    target = targets[track.times_s[0]]
    positions = []
    now_s += named.flaws.boot_s
    mast.go_to(*target)
    for now_s in track.times_s.tolist():
        positions.append(mast.position)
        if now_s in targets:
            mast.go_to(*targets[now_s])
    return Flight(_seconds_outside(configured, positions, track), mast.starts)


def _seconds_outside(mount: Mount, positions: list[Position], track: Track) -> int:
    azimuth_deg, elevation_deg = np.transpose(positions)
    error_deg = separation_deg(azimuth_deg, elevation_deg, track.azimuth_deg, track.elevation_deg)
    return int((error_deg > mount.beamwidth_deg / 2).sum())
