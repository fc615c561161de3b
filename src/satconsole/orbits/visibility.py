"""When a satellite can be seen by eye: sunlit, over a station in darkness."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from satconsole.orbits.bodies import Body, Fleet
from satconsole.orbits.passes import Pass
from satconsole.orbits.site import Site
from satconsole.orbits.sun_moon import SUN, shadow_clearance_km

DUSK_DEG = -6.0  # the end of civil twilight
_STEP_S, _MOST_SAMPLES, _PASSES_PER_BATCH = 5.0, 600, 300


def visible_spans(
    passes: Iterable[Pass], bodies: Sequence[Body], site: Site, start_s: float, end_s: float
) -> Iterator[tuple[Pass, float, float]]:
    """The passes that are visible at all, each with the first and last moment it is."""
    fleet, places, passes = Fleet(bodies), {body.norad: place for place, body in enumerate(bodies)}, iter(passes)
    while batch := list(itertools.islice(passes, _PASSES_PER_BATCH)):
        first_s, last_s = np.transpose([(each.aos_s or start_s, each.los_s or end_s) for each in batch])
        counts = np.minimum((last_s - first_s) // _STEP_S, _MOST_SAMPLES).astype(np.intp) + 2
        times_s = np.concatenate([np.linspace(*span) for span in zip(first_s, last_s, counts, strict=True)])
        owners = np.repeat(np.arange(len(batch)), counts)
        # The Sun is slow, so a coarse table of it spares most of the work in daylight.
        sun_times_s = np.linspace(times_s.min(), times_s.max(), 2 + int(np.ptp(times_s) // 120))
        dark = np.interp(times_s, sun_times_s, site.look(SUN.states(sun_times_s)).elevation_deg) < DUSK_DEG
        times_s, owners = times_s[dark], owners[dark]
        lit = shadow_clearance_km(fleet.states(np.array([places[each.norad] for each in batch])[owners], times_s)) > 0
        times_s, owners = times_s[lit], owners[lit]
        for owner, first, count in zip(*np.unique(owners, return_index=True, return_counts=True), strict=True):
            yield batch[owner], float(times_s[first]), float(times_s[first + count - 1])
