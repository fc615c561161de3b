"""Moments in an orbit: equator crossings, apogees and perigees, and eclipses."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body, States
from satconsole.orbits.earth import Floats, Z
from satconsole.orbits.roots import sign_changes
from satconsole.orbits.sun_moon import shadow_clearance_km

_STEP_S = 20.0  # an eclipse shorter than this may be missed
_TOLERANCE_S = 0.005


class _Kind(NamedTuple):
    """A quantity, and what it is called when it falls and when it rises through zero."""

    quantity: Callable[[States], Floats]
    falling: str
    rising: str


def _north_of_equator_km(states: States) -> Floats:
    return np.asarray(states.position_km[Z])


def _outward_motion_km2_s(states: States) -> Floats:
    """Return the radius times its rate of change, which is positive from perigee to apogee."""
    return np.asarray((states.position_km * states.velocity_km_s).sum(axis=0))


_KINDS = (
    _Kind(_north_of_equator_km, falling="descending node", rising="ascending node"),
    _Kind(_outward_motion_km2_s, falling="apogee", rising="perigee"),
    _Kind(shadow_clearance_km, falling="eclipse entry", rising="eclipse exit"),
)


def orbit_events(body: Body, start_s: float, end_s: float) -> Iterator[tuple[float, str]]:
    """Yield the time and name of each event, in order of time."""
    # A day at a time, so that memory does not grow with the window.
    for first_s in np.arange(start_s, end_s, DAY_S).tolist():
        last_s = min(end_s, first_s + DAY_S)
        count = 2 + int((last_s - first_s) / _STEP_S)
        grid_s = np.linspace(first_s, last_s, count)
        found: list[tuple[float, str]] = []
        for kind in _KINDS:
            found.extend(_events_of_kind(body, kind, grid_s))
        yield from sorted(found)


def _events_of_kind(body: Body, kind: _Kind, grid_s: Floats) -> Iterator[tuple[float, str]]:
    def quantity_at(times_s: Floats) -> Floats:
        return kind.quantity(body.states(times_s))

    times_s, rising = sign_changes(quantity_at, grid_s, _TOLERANCE_S)
    for time_s, rises in zip(times_s.tolist(), rising.tolist(), strict=True):
        name = kind.rising if rises else kind.falling
        yield time_s, name
