"""What version 1 of `mount.json` held must open whole in every release. Never edit the sample."""

import shutil
from pathlib import Path

from tests.support.bench import ROTATOR, Bench


def test_what_was_learnt_of_the_drives(home):
    shutil.copytree(Path(__file__).parent / "mount-1", home / "state")
    bench = Bench(ROTATOR).run_script("status; point 100 40")
    learnt = bench.told("status")[0].details["rotator"].learnt
    assert learnt["azimuth"].describe() == "stops 2.4° short and ignores moves of up to 3.0°"
    assert learnt["elevation"].describe() == "runs 1.0° too far"
    assert bench.moves()[0][1:] == (102, 39)
