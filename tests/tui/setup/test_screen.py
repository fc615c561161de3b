import asyncio
import time

import pytest

from satconsole.config.options import Options
from satconsole.config.reading import load_config
from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.mast import Mast
from satconsole.environment.environment import Environment
from satconsole.pointing.mount import Mount, Position
from satconsole.tui.setup.screen import SetupApp
from tests.support.commands import PATIENCE_S, run
from tests.support.console import screen_text
from tests.support.data import DEMO_ELEMENTS
from tests.support.served import heard, served
from tests.support.web import web_server

pytestmark = pytest.mark.slow

COMMENTED = """# Our club
[station]
name = "DK0XY"  # on the roof
latitude = "47N"
longitude = "9E"

[radio]
protocol = "simulated"
follow_dial = false
"""


def fill_in(fields, button="start", until=None, then=(), **options):
    """Gives the app's result, and the last screen."""
    app = SetupApp(Environment(Options(**options)))

    async def scenario():
        async with app.run_test(size=(100, 24)) as pilot, asyncio.timeout(PATIENCE_S):
            for name, value in fields.items():
                app.query_one(f"#{name}").value = value
            await pilot.click(f"#{button}")
            while app.return_code is None and not (until and until in screen_text(app)):
                await pilot.pause(0.01)
            screen = screen_text(app)
            await pilot.press(*then)
            return screen

    screen = asyncio.run(scenario())
    return app.return_value, screen


@pytest.mark.parametrize(
    ("place", "expected"),
    [("jn47", (47.5, 9)), ("40,5 75W", (40.5, -75)), ("33°30'S 18°15'E", (-33.5, 18.25))],
)
def test_the_first_run_saves_the_place_and_downloads_elements(home, place, expected):
    with web_server() as server:
        server.answers["/"] = 200, DEMO_ELEMENTS.read_bytes(), {}
        (home / "config.toml").write_text(
            f'[updates]\nelements = ["{server.url}/"]\ntransponders = []\n'
        )
        assert fill_in({"place": place})[0] == "start"
    site = load_config(home / "config.toml").station.site()
    assert (site.latitude_deg, site.longitude_deg) == expected
    assert len(run("list", "--json").records) == 19


def test_offline_it_offers_the_demo(home):
    result, screen = fill_in({"place": "JN47"}, until="Press Enter for the demo", then=["enter"])
    assert result == "demo"
    assert "cannot connect" in " ".join(screen.split())
    assert "JN47" in (home / "config.toml").read_text()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "is not a place"),
        ({"place": "JN47", "rotator": "spid"}, "`port` is missing"),
        ({"place": "JN47", "azimuth_range_deg": "360"}, "two numbers"),
    ],
)
def test_a_mistake_is_shown_and_nothing_is_saved(home, fields, message):
    assert fill_in(fields, until=message)[0] is None
    assert not (home / "config.toml").exists()


def test_saving_keeps_comments_other_settings_and_a_backup(home):
    (home / "config.toml").write_text(COMMENTED)
    fill_in(
        {"name": "DL0AB", "rotator": "simulated", "azimuth_range_deg": "-180 to 180"},
        elements=[DEMO_ELEMENTS],
    )
    assert (home / "config.toml").read_text().startswith(COMMENTED.replace("DK0XY", "DL0AB"))
    assert load_config(home / "config.toml").rotator.azimuth_range_deg == (-180, 180)
    assert (home / "config.toml.1.bak").read_text() == COMMENTED


def test_devices_are_tested_without_moving_or_saving(home):
    rotator = Gs232Simulator(Mast(Mount(), time.monotonic, Position(123, 45)))
    with served(rotator) as port:
        fill_in(
            {"place": "JN47", "rotator": "gs232b", "rotator_port": port},
            "test",
            until="OK. At azimuth 123°",
        )
    assert heard(rotator) == b"C2\r"
    assert not (home / "config.toml").exists()


def test_each_profile_is_a_station_of_its_own(home):
    for profile, place in (("", "JN47"), ("portable", "FN20")):
        fill_in({"place": place}, profile=profile, elements=[DEMO_ELEMENTS])
    assert Environment(Options()).locations.profiles() == ["", "portable"]
    assert [Environment(Options(profile=name)).site.locator[:4] for name in ("", "portable")] == [
        "JN47",
        "FN20",
    ]
