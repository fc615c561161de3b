"""Caps Lock, the footer, and pasting."""

import pytest
from textual import events

from satconsole.tui.actions import SECTIONS
from satconsole.tui.keymap import Keymap
from satconsole.tui.view import View
from tests.support import bench
from tests.support.console import click, console, drive

pytestmark = pytest.mark.slow

RISKY = ("track", "park", "point", "nudge", "keep_nudge", "connect", "resume", "take")


@pytest.mark.parametrize("view", View)
def test_no_risky_key_is_the_other_case_of_another_action(view):
    keymap = Keymap(SECTIONS, {}, "")
    risky = [action for action in keymap.actions.values() if action.id.startswith(RISKY)]
    assert len(risky) == 12
    for action in risky:
        for letter in filter(lambda key: len(key) == 1, keymap.keys[action.id]):
            assert keymap.action_for(letter.swapcase(), view) is action


def test_with_caps_lock_j_k_and_r_do_what_they_do_without():
    with console() as app:
        *_, screen = drive(app, "J J K R", 2)
    assert app.model.selected_name == "IO-86"
    assert "Transponders of IO-86" in screen
    assert app.model.status.rotator.commanded_deg is None
    assert [link.state for link in app.model.status.links] == ["connected", "connected"]


def test_the_set_up_asks_before_it_lets_go_of_real_devices():
    environment = bench.environment()
    with console(environment) as app:
        environment.config = bench.environment(bench.RADIO).config
        asked, stayed = drive(app, "C", "enter")
    assert "Let go of the devices" in asked
    assert "Let go of the devices" not in stayed
    assert app.return_value is None


def test_a_capital_that_needs_shift_says_so():
    keymap = Keymap(SECTIONS, {}, "")
    assert [keymap.label(each) for each in ("track", "follow", "favourite")] == [
        "T",
        "Shift+F",
        "f",
    ]


@pytest.mark.parametrize(("column", "shift_hz"), [(0, -100), (1, 100), (4, 0)])
def test_a_click_on_a_grouped_hint_does_what_was_clicked(column, shift_hz):
    with console() as app:
        drive(app, "t", click("←→ Tune", column), 1)
    assert app.model.status.tuning.downlink_hz == 435_850_000 + shift_hz


def test_each_arrow_of_the_nudge_hint_is_its_own():
    with console() as app:
        drive(app, "t 3", click("Ctrl+←↓↑→ Nudge", len("Ctrl+←↓")), 1)
    assert app.model.status.rotator.nudge_deg == (0, 1)


def test_a_click_on_the_label_of_one_key():
    with console() as app:
        assert "WAITING" in drive(app, click("T Track", 4))[-1]


def paste(text):
    async def step(pilot):
        pilot.app.post_message(events.Paste(text))

    return step


def test_search_takes_pasted_text():
    with console() as app:
        drive(app, "/", paste("NOAA\x1b 19\n"))
    assert app.model.selected_name == "NOAA 19"


def test_text_pasted_elsewhere_presses_no_key():
    with console() as app:
        drive(app, paste("tp"), 1)
    assert app.model.status.phase == "IDLE"
