"""Moments in an orbit: equator crossings, apogees and perigees, and eclipses."""

from collections.abc import Callable, Iterator

import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body, States
from satconsole.orbits.earth import Floats
from satconsole.orbits.roots import sign_changes
from satconsole.orbits.sun_moon import shadow_clearance_km

_STEP_S = 20.0  # an eclipse shorter than this may be missed
_TOLERANCE_S = 0.005
# A quantity, and what it is called when it falls and when it rises through zero.
_KINDS: list[tuple[Callable[[States], Floats], str, str]] = [
    (lambda states: states.position_km[2], "descending node", "ascending node"),
    (lambda states: (states.position_km * states.velocity_km_s).sum(axis=0), "apogee", "perigee"),
    (shadow_clearance_km, "eclipse entry", "eclipse exit"),
]


def orbit_events(body: Body, start_s: float, end_s: float) -> Iterator[tuple[float, str]]:
    """In order of time."""
    for first_s in np.arange(start_s, end_s, DAY_S).tolist():
        last_s = min(end_s, first_s + DAY_S)
        grid_s = np.linspace(first_s, last_s, 2 + int((last_s - first_s) / _STEP_S))
        found = []
        for quantity, *names in _KINDS:
            times_s, rising = sign_changes(
                lambda at_s: quantity(body.states(at_s)),
                grid_s,
                _TOLERANCE_S,
            )
            found += [
                (time_s, names[rises])
                for time_s, rises in zip(times_s.tolist(), rising.tolist(), strict=True)
            ]
        yield from sorted(found)
