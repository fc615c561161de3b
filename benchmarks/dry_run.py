"""The processor time that `--dry-run` takes for long scripts."""

import resource
import tempfile
from itertools import product
from pathlib import Path

from benchmarks.common import DATA, SATCONSOLE, measure

_CONFIG = """
[updates]
automatic = false
elements = []
transponders = []

[radio]
protocol = "simulated"

[rotator]
protocol = "simulated"
"""
_ROTATORS = {
    "": "",
    ", one axis at a time": "one_axis_at_a_time = true",
    ", a beam of 2°": "beamwidth_deg = 2\nstep_deg = 0.1",
}
_WEATHER = '"METEOR-M2 4" min=25, "METEOR-M2 3" min=35'
_SIX = "ISS SO-50 AO-91 FO-29 AO-7 RS-44"
_TWELVE = f"{_SIX} AO-73 AO-27 PO-101 JO-97 UO-11 CO-55"
_SCRIPTS = {
    "an idle month": "wait 31d",
    "a week of two weather satellites": f"auto {_WEATHER}; wait 7d",
    "a week of six satellites": f"auto {_SIX}; wait 7d",
    "a week of twelve satellites": f"auto {_TWELVE}; wait 7d",
}


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder) / "config.toml"
        options = ["--config", config, "--qth=47.665,9.447", "--time", "2026-04-28T01:58:00Z"]
        for group in ("amateur", "weather"):
            options += ["--elements", DATA / "celestrak" / f"{group}-2026-04.tle"]
        for (rotator, settings), (name, script) in product(_ROTATORS.items(), _SCRIPTS.items()):
            config.write_text(_CONFIG + settings)
            before_s = _children_cpu_s()
            run = measure(*SATCONSOLE, *options, "--headless", "--dry-run", "-c", script)
            print(f"{_children_cpu_s() - before_s:5.1f} s  {run.lines:5} lines  {name}{rotator}")


if __name__ == "__main__":
    main()
