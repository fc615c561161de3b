"""A day of passes for a whole catalogue, against Skyfield and pypredict. Each makes JSON lines.

pip install -e '.[benchmark]' && python -m benchmarks.pass_search
"""

import contextlib
import json
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from benchmarks.common import DATA, SATCONSOLE, measure

ELEMENTS = DATA / "celestrak" / "active-2026-08-22.tle"
LATITUDE_DEG, LONGITUDE_DEG, ALTITUDE_M = 50.10278, 14.39222, 243
START = datetime(2026, 8, 22, 12, tzinfo=UTC)
END = START + timedelta(days=1)


def element_sets() -> Iterator[list[str]]:
    lines = ELEMENTS.read_text().splitlines()
    return (lines[at : at + 3] for at in range(0, len(lines), 3))


def with_skyfield() -> None:
    from skyfield.api import EarthSatellite, load, wgs84

    timescale, place = load.timescale(), wgs84.latlon(LATITUDE_DEG, LONGITUDE_DEG, ALTITUDE_M)
    start, end = timescale.from_datetime(START), timescale.from_datetime(END)
    for name, first, second in element_sets():
        times, events = EarthSatellite(first, second, name, timescale).find_events(
            place, start, end
        )
        for day in times.tt[events == 1].tolist():
            print(json.dumps({"name": name, "tca": day}))


def with_pypredict(batch: list[list[str]]) -> None:
    import predict

    signal.alarm(2)
    place = LATITUDE_DEG, -LONGITUDE_DEG, ALTITUDE_M
    for lines in batch:
        with contextlib.suppress(predict.PredictException):  # geostationary, decayed or never up
            for transit in predict.transits(lines, place, START.timestamp(), END.timestamp()):
                json.dumps({"name": lines[0], "aos": transit.start, "los": transit.end})


def time_pypredict() -> tuple[float, float]:
    """Seconds for the catalogue, and the share of it that was timed.

    pypredict never returns from some objects. So batches run in processes of their own, and only
    those that end count.
    """
    import predict  # noqa: F401  (loaded once, before the forks)

    sets, seconds, timed = list(element_sets()), 0.0, 0
    for batch in (sets[first : first + 200] for first in range(0, len(sets), 200)):
        worker = multiprocessing.get_context("fork").Process(target=with_pypredict, args=(batch,))
        started_s = time.perf_counter()
        worker.start()
        worker.join()
        if worker.exitcode == 0:
            seconds, timed = seconds + time.perf_counter() - started_s, timed + len(batch)
    return seconds * len(sets) / timed, timed / len(sets)


def main() -> None:
    options = (
        "--json",
        f"--qth={LATITUDE_DEG},{LONGITUDE_DEG},{ALTITUDE_M}",
        "--time",
        START.isoformat(),
    )
    everything = *SATCONSOLE, "passes", "--all", "--elements", ELEMENTS, *options
    ours = sorted(measure(*everything) for _ in range(5))[2]  # the median: so short a run is noisy
    runs = {
        "satconsole": ours,
        "satconsole, 1 core": measure("taskset", "-c", min(os.sched_getaffinity(0)), *everything),
        "satconsole, 240 h": measure(*everything, "--hours", 240),
        "Skyfield": measure(sys.executable, "-m", "benchmarks.pass_search", "skyfield"),
    }
    for name, run in runs.items():
        print(
            f"{name:18} {run.seconds:6.1f} s  {run.seconds / ours.seconds:5.1f}x  "
            f"{run.peak_mb:4.0f} MB  "
            f"{run.lines:7} passes"
        )
    peer_s, share = time_pypredict()
    print(
        f"{'pypredict':18} {peer_s:6.1f} s  {peer_s / ours.seconds:5.1f}x  scaled up "
        f"from {share:.0%} of the objects"
    )

    bare_s = min(measure(sys.executable, "-c", "import skyfield.api").seconds for _ in range(5))
    for elements in (DATA / "celestrak" / "amateur-2026-04.tle", ELEMENTS):
        for command in ("where", "passes"):
            cold_s = min(
                measure(*SATCONSOLE, command, 25544, "--elements", elements, *options).seconds
                for _ in range(5)
            )
            print(
                f"{command} ISS from {elements.name}: {cold_s:.2f} s, "
                f"{cold_s / bare_s:.1f}x importing Skyfield"
            )


if __name__ == "__main__":
    with_skyfield() if sys.argv[-1] == "skyfield" else main()
