"""Turns an Environment into one in which a script can be run at once and to no effect."""

from msgspec.structs import replace

from satconsole.common.times import DAY_S
from satconsole.devices import registry
from satconsole.environment.clock import SimulatedClock
from satconsole.environment.environment import Environment

LONGEST_DRY_RUN_S = 31 * DAY_S


def make_dry(environment: Environment) -> None:
    """Simulate the mount, for the time that moves take. A radio would add nothing to a timeline."""
    rotator = environment.config.rotator
    if rotator and rotator.controllers():
        rotator = replace(
            rotator, protocol=registry.SIMULATED, port="", azimuth=None, elevation=None
        )
    environment.config = replace(environment.config, rotator=rotator, radio=None)
    environment.clock = SimulatedClock(environment.start_s)
    environment.keeps_state = False
    environment.may_download = False
