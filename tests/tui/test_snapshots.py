"""Each view after real key presses, on a fixed clock. `pytest --snapshot-update` records new pictures."""

import pytest

from tests.support.console import console, play

SMALL, MEDIUM = (80, 24), (140, 40)
SCENES = {
    "first-screen": (MEDIUM, []),
    "waiting-small": (SMALL, ["t", 8]),
    "tracking": (MEDIUM, ["t", 60]),
    "stopped-small": (SMALL, ["t", 20, "t", 2, "down down"]),
}


@pytest.mark.parametrize("scene", SCENES)
def test_screen(snap_compare, scene):
    size, steps = SCENES[scene]
    with console() as app:
        assert snap_compare(app, terminal_size=size, run_before=lambda pilot: play(pilot, steps))
