"""A rough plan at a small part of the planner's cost, for passes that no real mount will fly."""

import numpy as np

from satconsole.orbits.bodies import Body
from satconsole.orbits.pass_ import Pass
from satconsole.orbits.site import Site
from satconsole.pointing.chase import chase
from satconsole.pointing.course import Position
from satconsole.pointing.motion import fly
from satconsole.pointing.mount import Mount
from satconsole.pointing.planner import Plan, track_left

_STEP_S = 30.0


def sketch_from(
    mount: Mount, body: Body, site: Site, pass_: Pass, now_s: float, start: Position | None
) -> Plan:
    """Stand in for `plan_from`: chase the satellite in long steps."""
    track = track_left(mount, body, site, pass_, now_s, _STEP_S)
    moves = chase(mount, track)
    moves[0] = moves[0]._replace(time_s=now_s)  # to the waiting position
    every_second_s = np.arange(track.times_s[0], track.times_s[-1] + 1)
    return Plan(moves, strategy="sketch", expected=fly(mount, moves, every_second_s, start))
