"""What is refreshed when, and that leaving work out changes nothing else."""

import asyncio

import numpy as np
import pytest
from textual.widget import Widget

from satconsole.tui.panels.header import HeaderLine
from satconsole.tui.panels.satellite_list import SatelliteList
from satconsole.tui.state import sky
from satconsole.tui.state.sky import Members
from tests.support.commands import eventually
from tests.support.console import console, demo_environment, drive, play

pytestmark = pytest.mark.slow


def listed(app):
    """Return the list's rows by their first word, without the marks."""
    canvas = app.panels[SatelliteList].canvas
    rows = [canvas.row_text(y).strip("▸● ") for y in range(2, canvas.height)]
    return {row.split()[0]: row for row in rows if row}


def changes_in_five_seconds(keys):
    """Return how often each row changed, and the selected satellite's name."""
    seen = []

    async def look(pilot):
        seen.append(listed(pilot.app))

    with console() as app:
        drive(app, keys, look, *[1, look] * 5)
    changes = {name: len({rows[name] for rows in seen}) - 1 for name in seen[0]}
    return changes, app.model.selected_name


def test_the_tracked_and_selected_rows_move_each_second_and_the_rest_every_fifth():
    changes, selected = changes_in_five_seconds("t k")
    assert changes.pop("FO-29") == 5
    assert changes.pop(selected.split()[0]) == 5
    assert max(changes.values()) == 1


def test_in_the_satellites_view_every_row_moves_each_second():
    changes, _ = changes_in_five_seconds("4")
    assert changes["ISS"] == 5


def test_the_devices_are_drawn_while_the_selected_satellites_worker_is_busy():
    async def scenario(app):
        async with app.run_test(size=(140, 40)) as pilot:
            await play(pilot, [])
            app.model.sky.quick.pause()
            app.model.station.run_script("track FO-29")
            for _ in range(2):
                app.model.station.advance(1)
                app.model.take_events()  # or they would have everything drawn
                app.tick()
            header = app.panels[HeaderLine].canvas.row_text(0)
            assert " WAITING " in header

    with console() as app:
        asyncio.run(scenario(app))


def test_the_devices_are_drawn_on_each_tick_after_a_key_and_then_on_every_second_one():
    async def scenario(app):
        async with app.run_test(size=(140, 40)) as pilot:
            await play(pilot, ["t", 30])
            app.act(lambda controls: None)
            header = app.panels[HeaderLine]
            drawn = ""
            for _ in range(10):
                before = header.canvas
                app.tick()
                drawn += "-" if header.canvas is before else "D"
            assert drawn == "DDDDDD-D-D"

    with console() as app:
        asyncio.run(scenario(app))


def test_the_kept_lines_are_those_that_textual_would_make():
    async def compare(pilot):
        for panel in pilot.app.panels.values():
            if panel.display:
                whole = panel.size.region
                panel.refresh()
                assert panel.render_lines(whole) == Widget.render_lines(panel, whole)

    async def change_theme(pilot):
        pilot.app.act(lambda controls: controls.use_theme("light"))

    with console(demo_environment(ascii=True)) as app:
        drive(app, "t", 30, compare, change_theme, compare, "2", 10, "1", compare)


@pytest.mark.parametrize("count", [0, 3, 7])
def test_a_group_in_batches_is_the_same_as_in_one(monkeypatch, count):
    environment = demo_environment()
    group = Members(list(environment.catalog.elements)[:count])

    def overview():
        fresh = sky.Sky(environment.catalog, environment.site, 0, lambda: None)
        fresh.move_to(environment.start_s, environment.start_s)
        answer = eventually(lambda: fresh.overview(group))
        fresh.close()
        return answer.columns

    whole = overview()
    monkeypatch.setattr(sky, "_BODIES_A_BATCH", 3)
    np.testing.assert_equal(overview(), whole)
