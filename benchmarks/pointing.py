"""The planner against chasing and against Gpredict's rule, on real passes, under one motion model.

python -m benchmarks.pointing
"""

import time

from benchmarks.common import DATA
from benchmarks.gpredict_rule import gpredict_moves
from satconsole.catalog.catalog import Catalog
from satconsole.catalog.element_files import read_element_file
from satconsole.common.times import from_iso
from satconsole.orbits.passes import find_passes
from satconsole.orbits.site import Site
from satconsole.pointing.chase import chase
from satconsole.pointing.motion import Track, sample_track, score
from satconsole.pointing.mount import Mount
from satconsole.pointing.planner import plan_pass

MOUNTS = [
    Mount(azimuth_range_deg=azimuth_deg, elevation_range_deg=(0, top_deg), beamwidth_deg=beam_deg)
    for azimuth_deg, top_deg, beam_deg in (
        ((-180, 540), 180, 3), ((-180, 180), 180, 10), ((0, 450), 90, 10), ((0, 360), 90, 30), ((0, 450), 180, 30),
    )
]  # fmt: skip
METHODS = {
    "planner": lambda mount, track: plan_pass(mount, track).moves,
    "chase": chase,
    "Gpredict, 5°": gpredict_moves,
    # An operator with a narrow beam would lower the threshold, so that is scored too.
    "Gpredict, beam/6": lambda mount, track: gpredict_moves(mount, track, max(1.0, mount.beamwidth_deg / 6)),
}


def real_tracks() -> list[Track]:
    catalog = Catalog(read_element_file(DATA / "celestrak" / "active-2023-03-26.tle").records)
    site, start_s = Site(50.10278, 14.39222, 243), from_iso("2023-03-24")
    passes = find_passes(
        [catalog.body(norad) for norad in (43255, 44083, 44406, 25544)], site, start_s, start_s + 72 * 3600
    )
    return [sample_track(catalog.body(each.norad), site, each.start_s, each.end_s) for each in passes]


def main() -> None:
    tracks = real_tracks()
    for mount in MOUNTS:
        print(f"{mount}; {len(tracks)} passes")
        for name, method in METHODS.items():
            scores, seconds = [], []
            for track in tracks:
                started_s = time.perf_counter()
                moves = method(mount, track)
                seconds.append(time.perf_counter() - started_s)
                scores.append(score(mount, moves, track))
            counts = [each.moves for each in scores]
            print(
                f"  {name:17}{sum(each.seconds_outside_beam for each in scores):6} s outside the beam, "
                f"{sum(counts) / len(counts):4.0f} moves a pass ({max(counts):3} at most), slowest {max(seconds):.2f} s"
            )


if __name__ == "__main__":
    main()
