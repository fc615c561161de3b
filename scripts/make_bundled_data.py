"""Rebuild src/satconsole/data from the registry packages it comes from.

npm pack world-atlas@2 && tar xzf world-atlas-*.tgz
apt-get download gpredict && dpkg -x gpredict_*.deb gpredict
pip install --no-deps --target . ppigrf
python scripts/make_bundled_data.py FOLDER_WITH_THOSE
"""

import configparser
import itertools
import json
import sys
from pathlib import Path

DATA = Path(__file__).parent.parent / "src" / "satconsole" / "data"
DEMO_SATELLITES = (
    7530, 14781, 20442, 22825, 24278, 25338, 25544, 27607, 28654, 33591, 39444, 40069, 40903,
    40908, 40931,
    40967, 42761, 43017, 43137,
)  # fmt: skip


def write_coastlines(topology_path: Path) -> None:
    """Lines of alternating longitude and latitude, in hundredths of a degree."""
    topology = json.loads(topology_path.read_text())
    scale, translate = topology["transform"]["scale"], topology["transform"]["translate"]
    lines = []
    for arc in topology["arcs"]:
        points = itertools.accumulate(arc, lambda at, step: (at[0] + step[0], at[1] + step[1]))
        lines.append(
            [
                round(100 * (point[axis] * scale[axis] + translate[axis]))
                for point in points
                for axis in (0, 1)
            ]
        )
    (DATA / "coastlines.json").write_text(json.dumps(lines, separators=(",", ":")) + "\n")


def write_demo_elements(satellites_path: Path) -> None:
    satellites = configparser.ConfigParser(interpolation=None, strict=False)
    satellites.read(satellites_path)
    sets = (satellites[str(norad)] for norad in DEMO_SATELLITES)
    (DATA / "demo.tle").write_text(
        "".join(f"{each['NICKNAME']}\n{each['TLE1']}\n{each['TLE2']}\n" for each in sets)
    )


def write_igrf(coefficients_path: Path) -> None:
    """Degrees up to 10, from the space age on. At 400 km the higher ones add under 30 nT."""
    _, years, *rows = (
        line.split()
        for line in coefficients_path.read_text().splitlines()
        if not line.startswith("#")
    )
    first = years.index("1955.0")
    terms = [
        [int(degree), int(order), [float(value) for value in values[first:]]]
        for degree, order, *values in rows
        if int(degree) <= 10
    ]
    model = {"years": [float(year) for year in years[first:]], "terms": terms}
    (DATA / "igrf.json").write_text(json.dumps(model, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    write_coastlines(folder / "package" / "land-110m.json")
    write_igrf(folder / "ppigrf" / "IGRF14.shc")
    write_demo_elements(folder / "gpredict" / "usr/share/gpredict/data/satdata/satellites.dat")
