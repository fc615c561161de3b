"""Each view after real key presses, on a fixed clock.

`pytest --snapshot-update` records new pictures.
"""

import pytest

from satconsole.config.options import Options
from satconsole.environment.environment import Environment
from satconsole.tui.setup import screen as setup_screen
from tests.support.console import console, demo_environment, play

pytestmark = pytest.mark.slow

SMALL = (80, 24)
MEDIUM = (140, 40)
LARGE = (200, 60)
SCENES = {
    "first-screen": (MEDIUM, []),
    "track-waiting": (SMALL, ["t", 8]),
    "track-large": (LARGE, ["t", 40]),
    "map-zoomed": (MEDIUM, ["2 + e b left"]),
    "map-polar": (SMALL, ["2 m"]),
    "sky": (MEDIUM, ["t", 40, "3"]),
    "satellites-sorted": (MEDIUM, ["4 f s down down down enter"]),
    "passes": (MEDIUM, ["5 down"]),
    "pass-table": (SMALL, ["5 i"]),
    "schedule": (MEDIUM, ["6 a down down enter", 1, "right space", 1]),
    "station": (SMALL, ["t", 20, "7 right ]", 2]),
    "pass-being-flown": (MEDIUM, ["t 5", 20, *[30] * 6]),
    "history": (SMALL, ["t", 20, *[30] * 4, "x 8"]),
    "help": (SMALL, ["?"]),
    "light-theme-in-the-future": (SMALL, ["y down enter N N >"]),
}


@pytest.mark.parametrize("scene", SCENES)
def test_screen(snap_compare, scene):
    size, steps = SCENES[scene]
    with console() as app:
        assert snap_compare(app, terminal_size=size, run_before=lambda pilot: play(pilot, steps))


def test_ascii_without_colour(snap_compare, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    with console(demo_environment(ascii=True)) as app:
        assert snap_compare(
            app, terminal_size=SMALL, run_before=lambda pilot: play(pilot, ["t", 20])
        )


def test_first_run(snap_compare, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))  # which has no Gpredict
    assert snap_compare(
        setup_screen.SetupApp(Environment(Options())), terminal_size=SMALL, press=[*"jn47rp"]
    )
