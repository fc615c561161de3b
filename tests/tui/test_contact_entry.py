"""Logging from the console, and grids on the map."""

import re

import pytest
from textual import events

from satconsole.tui.drawing.grids import grids
from tests.support.console import console, drive, typed

pytestmark = pytest.mark.slow

SMALL = (80, 24)
IN_A_PASS = ("t", 60)


def enter(text):
    """Return the steps that log a contact, and let the Station write it."""
    return f"h {typed(text)} enter", 0.1


def contacts(app):
    return list(app.model.environment.contact_log(is_real=False).contacts())


def test_the_line_says_what_is_new_while_the_pass_stays_in_view():
    with console() as app:
        *_, typing, _, done = drive(
            app, *IN_A_PASS, f"h {typed('dl1abc jo31')}", "enter", 0.1, size=SMALL
        )
        [contact] = contacts(app)
    assert re.search(r"FO-29 +DL1ABC JO31_ +new call, new grid JO31, 46\d km", typing)
    assert "TRACKING" in typing
    assert "Logged DL1ABC JO31 on FO-29" in done
    assert (contact.call, contact.satellite) == ("DL1ABC", "FO-29")


def test_the_line_says_what_was_worked_before():
    with console() as app:
        *_, screen = drive(app, *IN_A_PASS, *enter("k5z em12"), f"H {typed('K5Z EM12')}")
    assert "call worked before, grid worked before" in screen


def test_letters_are_letters_but_ctrl_x_stops():
    with console() as app:
        *_, typing, _, stopped = drive(app, *IN_A_PASS, f"h {typed('xq1tp')}", "ctrl+x", 10)
    assert "TRACKING" in typing
    assert "IDLE" in stopped
    assert "XQ1TP" in stopped


def test_a_slip_keeps_the_line_open():
    with console() as app:
        *_, refused, _, _ = drive(app, *IN_A_PASS, *enter("k5z em1"), "2 enter", 0.1)
        assert [contact.grid for contact in contacts(app)] == ["EM12"]
    assert "'EM1' is neither a grid nor a report" in refused


def test_without_a_pass_the_line_says_so():
    with console() as app:
        *_, screen = drive(app, *enter("k5z"))
    assert re.search(r"No pass +K5Z_ +There is no pass", screen)


def test_an_earlier_contact_is_corrected_or_deleted():
    with console() as app:
        correct = ("h up up backspace 3 enter", 0.1)
        delete = ("h up ctrl+u enter", "enter", 0.1)
        drive(app, *IN_A_PASS, *enter("k5z em12"), 5, *enter("k5y"), *correct, *delete)
        assert [(each.call, each.grid) for each in contacts(app)] == [("K5Z", "EM13")]


def test_the_line_takes_pasted_text():
    async def paste(pilot):
        pilot.app.post_message(events.Paste("k5z em12\n"))

    with console() as app:
        *_, screen = drive(app, *IN_A_PASS, "h", paste)
    assert "K5Z EM12_" in screen


def test_the_map_counts_and_names_the_grids():
    with console() as app:
        *_, before, _, _, after, zoomed = drive(
            app, "t", 500, "2 #", *enter("k5z jn58"), 0, "+ + + +", size=(200, 50)
        )
    new_before, new_after = (
        int(re.search(r"(\d+) new in the footprint", screen)[1]) for screen in (before, after)
    )
    assert "0 grids worked" in before
    assert "1 grid worked" in after
    assert new_after == pytest.approx(new_before - 1, abs=3)
    assert "JN58" in zoomed


def test_a_footprint_holds_the_squares_within_its_radius():
    # About JJ00's middle, 1.5° reaches the squares north and south, but not 2° east or west.
    shown = grids(frozenset({"JJ01"}), footprint_deg=(0.5, 1.0, 1.5))
    assert [each.tolist() for each in shown.wanted.nonzero()] == [[89, 90], [90, 90]]
    assert [each.tolist() for each in shown.worked.nonzero()] == [[91], [90]]
