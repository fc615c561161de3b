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
    """The passes that are visible at all, each with the start and end of its longest visible stretch."""
    fleet, places, passes = (
        Fleet(bodies),
        {body.norad: place for place, body in enumerate(bodies)},
        iter(passes),
    )
    while batch := list(itertools.islice(passes, _PASSES_PER_BATCH)):
        first_s, last_s = np.transpose(
            [(each.aos_s or start_s, each.los_s or end_s) for each in batch]
        )
        counts = np.minimum((last_s - first_s) // _STEP_S, _MOST_SAMPLES).astype(np.intp) + 2
        times_s = np.concatenate(
            [np.linspace(*span) for span in zip(first_s, last_s, counts, strict=True)]
        )
        owners = np.repeat(np.arange(len(batch)), counts)
        # The Sun is slow, so a coarse table of it spares most of the work in daylight.
        sun_times_s = np.linspace(times_s.min(), times_s.max(), 2 + int(np.ptp(times_s) // 120))
        dark = (
            np.interp(times_s, sun_times_s, site.look(SUN.states(sun_times_s)).elevation_deg)
            < DUSK_DEG
        )
        seen = np.flatnonzero(dark)
        members = np.array([places[each.norad] for each in batch])[owners[seen]]
        seen = seen[shadow_clearance_km(fleet.states(members, times_s[seen])) > 0]
        stretches = np.split(
            seen, 1 + np.flatnonzero((np.diff(seen) > 1) | (np.diff(owners[seen]) > 0))
        )
        for owner, own in itertools.groupby(
            filter(len, stretches), key=lambda stretch: int(owners[stretch[0]])
        ):
            longest = max(own, key=len)
            yield batch[owner], float(times_s[longest[0]]), float(times_s[longest[-1]])
