"""Pointing on real passes: the planner against other rules, then the Station on rough mounts.

python -m benchmarks.pointing
"""

import functools
import itertools
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from msgspec.structs import replace

from benchmarks.flights import Flight, chased, fly, fly_schedule, real_passes, track_of
from benchmarks.gpredict_rule import gpredict_moves
from satconsole.devices.simulators.mounts import MOUNTS as NAMED_MOUNTS
from satconsole.devices.simulators.mounts import NamedMount
from satconsole.pointing.chase import chase
from satconsole.pointing.motion import Track, score
from satconsole.pointing.mount import Mount
from satconsole.pointing.planner import plan_pass

MOUNTS = [
    Mount(azimuth_range_deg=(-180, 540), elevation_range_deg=(0, 180), beamwidth_deg=3),
    Mount(azimuth_range_deg=(-180, 180), elevation_range_deg=(0, 180), beamwidth_deg=10),
    Mount(azimuth_range_deg=(0, 450), elevation_range_deg=(0, 90), beamwidth_deg=10),
    Mount(azimuth_range_deg=(0, 360), elevation_range_deg=(0, 90), beamwidth_deg=30),
    Mount(azimuth_range_deg=(0, 450), elevation_range_deg=(0, 180), beamwidth_deg=30),
]
METHODS = {
    "planner": lambda mount, track: plan_pass(mount, track).moves,
    "chase": chase,
    "Gpredict, 5°": gpredict_moves,
    # An operator with a narrow beam would lower the threshold, so that is scored too.
    "Gpredict, beam/6": lambda mount, track: gpredict_moves(
        mount, track, max(1.0, mount.beamwidth_deg / 6)
    ),
}


class Setup(NamedTuple):
    truth: NamedMount
    configured: Mount


def rough_setups() -> dict[str, Setup]:
    setups = {
        name: Setup(named, named.mount)
        for name, named in NAMED_MOUNTS.items()
        if name != "g5500-jammed"
    }
    g5500 = NAMED_MOUNTS["g5500"]
    default_speeds = Mount(azimuth_range_deg=(0, 450), elevation_range_deg=(0, 180))
    setups["g5500, default speeds"] = Setup(g5500, default_speeds)
    setups["g5500, tolerance 5°"] = Setup(g5500, replace(g5500.mount, tolerance_deg=5))
    return setups


def real_tracks() -> list[Track]:
    return [track_of(each) for each in real_passes()]


def compare_rules() -> None:
    tracks = real_tracks()
    for mount in MOUNTS:
        print(f"{mount}; {len(tracks)} passes")
        for name, method in METHODS.items():
            scores = []
            seconds = []
            for track in tracks:
                started_s = time.perf_counter()
                moves = method(mount, track)
                seconds.append(time.perf_counter() - started_s)
                scores.append(score(mount, moves, track))
            counts = [each.moves for each in scores]
            outside_s = sum(each.seconds_outside_beam for each in scores)
            print(
                f"  {name:17}{outside_s:6} s outside the beam, "
                f"{sum(counts) / len(counts):4.0f} moves a pass ({max(counts):3} at most), "
                f"slowest {max(seconds):.2f} s"
            )


def summary(flights: list[Flight]) -> str:
    outside_s = sum(each.seconds_outside_beam for each in flights)
    starts = [each.motor_starts for each in flights]
    mean_starts = sum(starts) / len(starts)
    return f"{outside_s:6} s outside the beam, {mean_starts:3.0f} starts ({max(starts):3} at most)"


def fly_rough_mounts() -> None:
    passes = real_passes()
    print(f"Flown from park to park, beam 10°; {len(passes)} passes, each with its own seed")
    with ProcessPoolExecutor() as pool:
        for name, setup in rough_setups().items():
            flown = list(pool.map(functools.partial(fly, *setup), passes, itertools.count()))
            chasing = list(pool.map(functools.partial(chased, *setup), passes, itertools.count()))
            faults = sum(len(each.faults) for each in flown)
            print(
                f"  {name:22}Station {summary(flown)}, {faults} faults; chasing {summary(chasing)}",
                flush=True,
            )


def fly_schedules() -> None:
    print("Three days under `auto`, beam 10°")
    setups = rough_setups()
    with ProcessPoolExecutor() as pool:
        results = pool.map(fly_schedule, *zip(*setups.values(), strict=True))
        for name, (flight, outside_s) in zip(setups, results, strict=True):
            print(
                f"  {name:22}{len(outside_s):3} passes, "
                f"{flight.seconds_outside_beam:4} s outside the beam "
                f"({max(outside_s)} at most in one), {len(flight.faults)} faults",
                flush=True,
            )


if __name__ == "__main__":
    compare_rules()
    fly_rough_mounts()
    fly_schedules()
