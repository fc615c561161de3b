"""Long lists scroll and show their place, and names line up in any script."""

import re

import pytest
from rich.cells import cell_len

from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.cells import fit, width_of, wrapped
from tests.support import bench
from tests.support.console import console, drive, typed, wheel_down

pytestmark = pytest.mark.slow

SMALL = (80, 24)
CJK_NAME = "希望三号"


def tell(*messages):
    async def step(pilot):
        for message in messages:
            pilot.app.model.tell(message)

    return step


def notes(screen):
    return [int(number) for number in re.findall(r"note (\d+)", screen)]


@pytest.mark.parametrize(
    ("scrolling", "newest"),
    [
        ("down", 28),
        ("shift+down ctrl+d", 27),
        ("pagedown", 24),
        (wheel_down("note 27"), 28),
        ("end home", 29),
    ],
)
def test_the_event_log_scrolls(scrolling, newest):
    many = tell(*(f"note {number}" for number in range(30)), "")
    with console() as app:
        *_, screen = drive(app, "7", many, scrolling, size=SMALL)
    assert notes(screen)[0] == newest


def test_new_events_leave_a_scrolled_log_where_it_is():
    many = tell(*(f"note {number}" for number in range(30)), "")
    with console() as app:
        *_, before, after = drive(app, "7", many, "pagedown", tell("more", "and more"), size=SMALL)
    assert notes(after) == notes(before)
    assert "8–13/" in after


@pytest.mark.parametrize("scrolling", ["shift+down", wheel_down("FM repeater")])
def test_transponders_scroll_and_the_selection_stays(scrolling):
    with console() as app:
        *_, before, after = drive(app, "4 /", typed("iss") + " enter", scrolling, size=SMALL)
    assert "1–2/6" in before
    assert "2–3/6" in after
    assert "Packet 70 cm" in after


@pytest.mark.parametrize("scrolling", ["shift+down", wheel_down("By priority")])
def test_the_schedule_scrolls(scrolling):
    with console() as app:
        *_, before, after = drive(app, "6 a enter", 1, scrolling, size=SMALL)
    assert "Mon 06:24:30" in before
    assert "Mon 06:24:30" not in after
    assert re.search(r"2–5/\d+", after)


def test_the_wheel_on_the_passes_keeps_the_satellite():
    with console() as app:
        [screen] = drive(app, wheel_down("08:11:24"))
    assert "2–11/22" in screen
    assert app.model.selected_name == "FO-29"


def test_the_zone_is_said_once_unless_the_clocks_change():
    def passes_panel(start):
        environment = bench.environment('[station]\ntime_zone = "Europe/Berlin"', start=start)
        with console(environment) as app:
            [screen] = drive(app, "5")
        return "\n".join(line[:62] for line in screen.splitlines()[2:18])

    assert passes_panel("2018-01-22").count("CET") == 1
    changing = passes_panel("2018-03-24T12:00")
    assert "CET" in changing
    assert "CEST" in changing


def test_cjk_names_are_shown_and_every_line_keeps_its_width():
    config = f'[rotator]\nprotocol = "simulated"\n[aliases]\n"{CJK_NAME}" = 24278'
    with console(bench.environment(config)) as app:
        screens = drive(app, "/ 希 enter t", "2", "3", "4", "5", "6 a enter", "7")
    for screen in screens:
        assert screen.count(CJK_NAME) >= 2
        assert {cell_len(line) for line in screen.splitlines()} == {140}


@pytest.mark.parametrize(
    ("x", "text", "row"),
    [
        (1, "a", " a望  "),
        (2, "a", "希a   "),
        (1, "号", " 号   "),
        (5, "号", "希望  "),
        (-1, "号", "  望  "),
    ],
)
def test_half_of_a_wide_character_is_never_shown(x, text, row):
    canvas = Canvas.blank(6, 1)
    canvas.text(0, 0, "希望")
    canvas.text(x, 0, text)
    assert canvas.row_text(0) == row


def test_text_is_cut_and_wrapped_by_cells():
    assert fit(CJK_NAME, 6) == "希望…"
    assert max(map(width_of, wrapped(f"Tracking {CJK_NAME} and {CJK_NAME * 5}", 24))) <= 24
