"""A day of passes for a whole catalogue, against Skyfield and pypredict. Each prints JSON lines.

pip install -e '.[benchmark]' && python -m benchmarks.pass_search
"""

import json
import sys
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
        times, events = EarthSatellite(first, second, name, timescale).find_events(place, start, end)
        for day in times.tt[events == 1].tolist():
            print(json.dumps({"name": name, "tca": day}))


def with_pypredict() -> None:
    import predict

    for name, first, second in element_sets():
        if float(second[52:63]) < 6.4:  # it never finishes some high orbits, so it is spared them all
            continue
        try:
            place = LATITUDE_DEG, -LONGITUDE_DEG, ALTITUDE_M
            for transit in predict.transits([name, first, second], place, START.timestamp(), END.timestamp()):
                print(json.dumps({"name": name, "aos": transit.start, "los": transit.end}))
        except predict.PredictException:  # geostationary, decayed or never up
            continue


def main() -> None:
    options = "--json", f"--qth={LATITUDE_DEG},{LONGITUDE_DEG},{ALTITUDE_M}", "--time", START.isoformat()
    everything = *SATCONSOLE, "passes", "--all", "--elements", ELEMENTS, *options
    ours = measure(*everything)
    runs = {"satconsole": ours, "satconsole, 240 h": measure(*everything, "--hours", 240)}
    runs |= {peer: measure(sys.executable, "-m", "benchmarks.pass_search", peer) for peer in ("skyfield", "pypredict")}
    for name, run in runs.items():
        print(
            f"{name:18} {run.seconds:6.1f} s  {run.seconds / ours.seconds:5.1f}x  {run.peak_mb:4.0f} MB  "
            f"{run.lines:7} passes"
        )

    bare_s = min(measure(sys.executable, "-c", "import skyfield.api").seconds for _ in range(5))
    for elements in (DATA / "celestrak" / "amateur-2026-04.tle", ELEMENTS):
        for command in ("where", "passes"):
            cold_s = min(
                measure(*SATCONSOLE, command, 25544, "--elements", elements, *options).seconds for _ in range(5)
            )
            print(f"{command} ISS from {elements.name}: {cold_s:.2f} s, {cold_s / bare_s:.1f}x importing Skyfield")


if __name__ == "__main__":
    {"skyfield": with_skyfield, "pypredict": with_pypredict}.get(sys.argv[-1], main)()
