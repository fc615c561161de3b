import asyncio
import shutil
import time

import pytest

from satconsole.config.options import Options
from satconsole.config.reading import load_config
from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.mast import Mast
from satconsole.environment.environment import Environment
from satconsole.pointing.course import Position
from satconsole.pointing.mount import Mount
from satconsole.setup.ports import SerialPort
from satconsole.tui.setup import fields as setup_fields
from satconsole.tui.setup.screen import SetupApp
from tests.support.commands import PATIENCE_S, run
from tests.support.console import screen_text
from tests.support.data import DEMO_ELEMENTS
from tests.support.hidden_icom import icom_at, on_pty_at
from tests.support.served import heard, served
from tests.support.web import web_server

pytestmark = pytest.mark.slow

END = object()  # a step that waits for the screen to close
COMMENTED = """# Our club
[station]
name = "DK0XY"  # on the roof
latitude = "47N"
longitude = "9E"

[radio]
protocol = "simulated"
follow_dial = false
"""


@pytest.fixture(autouse=True)
def user_folder(tmp_path, monkeypatch):
    """The tester's own Gpredict is not to be found."""
    monkeypatch.setenv("HOME", str(tmp_path))
    return tmp_path


def operate(*steps, **options):
    """Gives the app's result, and the screen after the last step that waited for words.

    A step is a dict of fields to fill in, a list of keys, a `#button`, or words to wait for.
    """
    app = SetupApp(Environment(Options(**options)))

    def words():
        return " ".join(screen_text(app).split())

    async def scenario():
        screen = ""
        async with app.run_test(size=(80, 24)) as pilot, asyncio.timeout(PATIENCE_S):
            for step in steps:
                if isinstance(step, dict):
                    for name, value in step.items():
                        app.query_one(f"#{name}").value = value
                        await pilot.pause()
                elif isinstance(step, list):
                    await pilot.press(*step)
                elif step is END:
                    while app.return_code is None:
                        await pilot.pause(0.01)
                elif step.startswith("#"):
                    await pilot.click(step)
                else:
                    while step not in words():
                        await pilot.pause(0.01)
                    screen = words()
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
        assert operate({"place": place}, ["enter"], END)[0] == "start"
    site = load_config(home / "config.toml").station.site()
    assert (site.latitude_deg, site.longitude_deg) == expected
    assert len(run("list", "--json").records) == 19


def test_offline_it_offers_the_demo(home):
    result, screen = operate({"place": "JN47"}, "#start", "Press Enter for the demo", ["enter"])
    assert result == "demo"
    assert "cannot connect" in screen
    assert "JN47" in (home / "config.toml").read_text()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "is not a place"),
        ({"place": "JN47", "model": "other", "rotator": "spid"}, "has no port"),
        ({"place": "JN47", "model": "other", "beamwidth_deg": "0"}, "the beam: expected"),
    ],
)
def test_a_mistake_is_shown_and_nothing_is_saved(home, fields, message):
    assert operate(fields, "#start", message)[0] is None
    assert not (home / "config.toml").exists()


def test_saving_keeps_comments_other_settings_and_a_backup(home):
    (home / "config.toml").write_text(COMMENTED)
    fields = {"name": "DL0AB", "model": "other", "rotator": "simulated", "stop": "south"}
    operate(fields, "#start", END, elements=[DEMO_ELEMENTS])
    assert (home / "config.toml").read_text().startswith(COMMENTED.replace("DK0XY", "DL0AB"))
    assert load_config(home / "config.toml").rotator.azimuth_range_deg == (-180, 180)
    assert (home / "config.toml.1.bak").read_text() == COMMENTED


def test_devices_are_tested_without_moving_or_saving(home):
    rotator = Gs232Simulator(Mast(Mount(), time.monotonic, Position(123, 45)))
    with served(rotator) as port:
        fields = {"place": "JN47", "model": "g5500", "rotator": "gs232b", "rotator_port": port}
        operate(fields, "#test", "OK. At azimuth 123°")
    assert heard(rotator) == b"C2\r"
    assert not (home / "config.toml").exists()


def test_each_profile_is_a_station_of_its_own(home):
    for profile, place in (("", "JN47"), ("portable", "FN20")):
        operate({"place": place}, "#start", END, profile=profile, elements=[DEMO_ELEMENTS])
    assert Environment(Options()).locations.profiles() == ["", "portable"]
    assert [Environment(Options(profile=name)).site.locator[:4] for name in ("", "portable")] == [
        "JN47",
        "FN20",
    ]


def test_offline_a_file_can_be_imported_after_a_wrong_name(user_folder):
    shutil.copy(DEMO_ELEMENTS, user_folder / "amateur.tle")
    result, _ = operate(
        {"place": "JN47"},
        "#start",
        "TLE or OMM file",
        [*"[/]", "enter"],
        "There is no file [/]",
        {"file": "~/amateur.tle"},
        ["enter"],
        END,
    )
    assert result == "start"
    assert len(run("list", "--json").records) == 19


def test_an_edit_can_be_undone_after_a_save_that_found_no_elements(home):
    (home / "config.toml").write_text(COMMENTED)
    operate({"name": "DL0AB"}, "#start", "no elements yet", {"name": "DK0XY"}, "#exercise", END)
    assert load_config(home / "config.toml").station.name == "DK0XY"


def test_a_port_is_picked_by_its_description(home, monkeypatch):
    ports = [SerialPort("/by-id/first", "ttyUSB0: [/]"), SerialPort("/by-id/second", "[B] FT232")]
    monkeypatch.setattr(setup_fields, "serial_ports", lambda: ports)
    operate(
        {"place": "JN47", "radio": "ts2000"},
        "#radio_port",
        ["down"],
        "ttyUSB0: [/]",
        ["ctrl+c", "down", "down", "enter"],
        "/by-id/second ▼ [B] FT232",
        ["enter"],
        END,
        elements=[DEMO_ELEMENTS],
    )
    assert load_config(home / "config.toml").radio.port == "/by-id/second"


def test_the_test_finds_an_icoms_baud_and_saving_keeps_it(home):
    with on_pty_at(9600, icom_at(0xA2)) as port:
        _, screen = operate(
            {"place": "JN47", "radio": "ic9700", "radio_port": port, "civ_address": "52"},
            "#test",
            "Found it at CI-V address A2 and 9600 baud",
            "#start",
            END,
            elements=[DEMO_ELEMENTS],
        )
    assert "Radio: OK" in screen
    radio = load_config(home / "config.toml").radio
    assert radio.baud == 9600
    assert radio.civ_address == 0xA2


def test_a_search_that_is_cancelled_frees_the_port():
    with on_pty_at(57600, icom_at(0x52)) as port:
        operate(
            {"place": "JN47", "radio": "ic9700", "radio_port": port},
            "#test",
            "Looking for it",
            ["escape"],
            "The test was cancelled",
            {"radio_baud": "57600", "civ_address": "52"},
            "#test",
            "Radio: OK",
        )


def test_saving_asks_nothing_of_the_radio():
    radio = icom_at(0xA2)
    with on_pty_at(9600, radio) as port:
        fields = {"place": "JN47", "radio": "ic9700", "radio_port": port}
        operate(fields, "#start", END, elements=[DEMO_ELEMENTS])
    assert radio.sent_to == b""


@pytest.fixture
def gpredict(user_folder):
    folder = user_folder / ".config/Gpredict"
    (folder / "hwconf").mkdir(parents=True)
    (folder / "[b]Alps.qth").write_text("[QTH]\nLAT=46\nLON=8")
    (folder / "hwconf/mast.rot").write_text("[Rotator]\nHost=127.0.0.1\nPort=1\nMaxEl=180")


def test_gpredicts_set_up_is_taken_and_shown_beside_what_was_typed(gpredict):
    _, screen = operate(
        {"radio": "ft847"},
        "#gpredict",
        "Took station '[b]Alps', rotator 'mast'",
        ["enter"],
        "Position 46.000000, 8.000000",
    )
    assert "Port tcp://127.0.0.1:1" in screen
    assert "Yaesu FT-847" in screen


def test_gpredict_replaces_a_station_only_after_asking(gpredict, home):
    (home / "config.toml").write_text(COMMENTED)
    operate("#gpredict", "Replace your settings?", ["enter"], "Simulated")
    assert (home / "config.toml").read_text() == COMMENTED
    operate("#gpredict", "Replace your settings?", ["down", "enter"], "Took station")
    assert load_config(home / "config.toml").station.latitude == 46


def test_exercise_needs_a_device(home):
    operate({"place": "JN47"}, "#exercise", "Choose a rotator and its controller, or a radio")
    assert not (home / "config.toml").exists()
