"""Random catalogues, large enough for the paths that only large searches take."""

import math
import random

from satconsole.common.times import DAY_S, from_iso
from satconsole.orbits.elements import Elements

START = "2026-04-27T00:00:00Z"
START_S = from_iso(START)


def swarm(count, seed):
    """Return mostly low orbits, of any age and drag, with some geostationary and eccentric ones."""
    chance = random.Random(seed)
    return [_elements(norad, chance) for norad in range(100_001, 100_001 + count)]


def _elements(norad, chance):
    kind = chance.choices(["low", "geostationary", "eccentric"], weights=[16, 3, 1])[0]
    inclination_deg = chance.choice([0, 53, 90, 179.9, chance.uniform(0, 180)])
    eccentricity = 0.02 * chance.random() ** 4
    motion_rev_day = chance.uniform(11.5, 16.2)
    if kind == "geostationary":
        inclination_deg = 25 * chance.random() ** 3
        motion_rev_day = 1.0027 + 0.1 * chance.uniform(-1, 1) ** 5
    if kind == "eccentric":
        eccentricity = chance.uniform(0.1, 0.7)
        motion_rev_day = chance.uniform(0.5, 2.2)
    drag = math.copysign(10 ** chance.uniform(-6, -1), chance.uniform(-0.3, 1))
    return Elements(
        norad=norad,
        name=f"OBJECT {norad}",
        epoch_s=START_S - chance.choice([-3, 0.5, 2, 20, 100]) * DAY_S,
        inclination_deg=inclination_deg,
        node_deg=chance.uniform(0, 360),
        eccentricity=eccentricity,
        perigee_deg=chance.uniform(0, 360),
        mean_anomaly_deg=chance.uniform(0, 360),
        mean_motion_rev_day=motion_rev_day,
        bstar=drag,
    )
