"""When two stations see one satellite."""

import msgspec
import numpy as np

from satconsole.orbits.bodies import Body
from satconsole.orbits.passes import find_passes
from satconsole.orbits.site import Site

_SAMPLES = 400


class Window(msgspec.Struct, frozen=True):
    """Cut to the time searched where the satellite never sets for either."""

    norad: int
    name: str
    start_s: float
    end_s: float
    best_s: float  # when the lower of the two elevations is highest
    elevation_deg: float  # both at that time
    other_elevation_deg: float
    max_elevation_deg: float
    other_max_elevation_deg: float


def mutual_windows(
    body: Body, site: Site, other: Site, start_s: float, end_s: float, floor_deg: float = 0.0
) -> list[Window]:
    ours, theirs = (
        list(find_passes([body], each, start_s, end_s, floor_deg)) for each in (site, other)
    )
    windows = []
    while ours and theirs:
        first_s, last_s = (
            max(ours[0].start_s, theirs[0].start_s),
            min(ours[0].end_s, theirs[0].end_s),
        )
        first_s, last_s = (
            start_s if np.isinf(first_s) else first_s,
            end_s if np.isinf(last_s) else last_s,
        )
        if first_s < last_s and last_s >= start_s and first_s <= end_s:
            states = body.states(np.linspace(first_s, last_s, _SAMPLES))
            here_deg, there_deg = site.look(states).elevation_deg, other.look(states).elevation_deg
            best = np.minimum(here_deg, there_deg).argmax()
            facts = (
                states.times_s[best],
                here_deg[best],
                there_deg[best],
                here_deg.max(),
                there_deg.max(),
            )
            windows.append(Window(body.norad, body.name, first_s, last_s, *map(float, facts)))
        (ours if ours[0].end_s < theirs[0].end_s else theirs).pop(0)
    return windows
