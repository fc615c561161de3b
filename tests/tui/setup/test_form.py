"""From a config, through the fields, to the config that is saved."""

import re
import tomllib

import pytest

from satconsole.common.errors import InputError
from satconsole.config.editing import edited_config
from satconsole.config.reading import load_config
from satconsole.tui.setup.changes import changes_between
from satconsole.tui.setup.form import consequences, form_of
from satconsole.tui.setup.wording import in_screen_words
from tests.support.data import ROOT

PLACE = '[station]\nlocator = "JN47"\n'
SOUTH_STOP = f"""{PLACE}
[rotator]
protocol = "gs232a"
port = "/dev/rotator"
azimuth_range_deg = [-180, 180]
azimuth_speed_deg_s = 5.12345678  # measured
wire_offset_deg = 180
"""
TWO_CONTROLLERS = f"""{PLACE}
[rotator.azimuth]
protocol = "gs232a"
port = "/dev/azimuth"

[rotator.elevation]
protocol = "rc2800"
port = "/dev/elevation"
"""
ICOM = f'{PLACE}[radio]\nprotocol = "ic9100"\nport = "/dev/radio"\nciv_address = 0x52\n'
EXAMPLES = [path.read_text() for path in sorted(ROOT.glob("examples/*.toml"))]


@pytest.fixture
def edit(home):
    """Gives the text that is saved after some edits, each a field and its value."""

    def edit(text, *edits):
        path = home / "config.toml"
        path.write_text(text)
        saved = form_of(load_config(path))
        form = dict(saved)
        for key, value in edits:
            form |= {key: value} | consequences(key, value, form, saved)
        new_text, _ = edited_config(path, changes_between(saved, form))
        return new_text

    return edit


def table(text, name):
    return tomllib.loads(text).get(name)


@pytest.mark.parametrize("text", [SOUTH_STOP, TWO_CONTROLLERS, ICOM, *EXAMPLES])
def test_a_look_at_other_choices_changes_nothing(edit, home, text):
    assert edit(text) == text
    saved = form_of(load_config(home / "config.toml"))
    looks = [("model", "spid-12v"), ("model", "satnogs"), ("radio", "sdrpp"), ("radio", "ic705")]
    assert edit(text, *looks, ("model", saved["model"]), ("radio", saved["radio"])) == text


def test_a_new_rotator_is_saved_by_its_model(edit):
    edits = [("model", "g5500"), ("antenna", "35"), ("rotator", "gs232b"), ("rotator_port", "/r")]
    assert table(edit(PLACE, *edits), "rotator") == {
        "model": "g5500",
        "beamwidth_deg": 35,
        "protocol": "gs232b",
        "port": "/r",
    }


def test_another_model_drops_the_old_figures(edit):
    text = edit(SOUTH_STOP, ("model", "spid-24v"), ("rotator", "spid"))
    assert table(text, "rotator") == {
        "model": "spid-24v",
        "protocol": "spid",
        "port": "/dev/rotator",
    }


def test_another_model_keeps_the_stop_at_south(edit):
    rotator = table(edit(SOUTH_STOP, ("model", "g5500")), "rotator")
    assert rotator["azimuth_range_deg"] == [-180, 270]
    assert rotator["wire_offset_deg"] == 180


def test_moving_the_stop_moves_the_travel_and_drops_the_offset(edit):
    rotator = table(edit(SOUTH_STOP, ("stop", "north")), "rotator")
    assert rotator["azimuth_range_deg"] == [0, 360]
    assert "wire_offset_deg" not in rotator


def test_a_figure_typed_beside_a_model_is_saved_even_if_it_is_the_general_default(edit):
    text = edit(PLACE, ("model", "g5500"), ("elevation_range_deg", "0 to 90"))
    assert table(text, "rotator") == {"model": "g5500", "elevation_range_deg": [0, 90]}


def test_a_model_can_be_given_to_two_controllers(edit):
    before = table(TWO_CONTROLLERS, "rotator")
    after = table(edit(TWO_CONTROLLERS, ("model", "g5500")), "rotator")
    assert after == before | {"model": "g5500"}


def test_a_satnogs_rotator_brings_its_baud(edit):
    edits = [("model", "satnogs"), ("rotator", "easycomm"), ("rotator_port", "/r")]
    assert table(edit(PLACE, *edits), "rotator")["baud"] == 19200


@pytest.mark.parametrize(
    ("text", "key", "name"), [(SOUTH_STOP, "model", "rotator"), (ICOM, "radio", "radio")]
)
def test_none_removes_the_device(edit, text, key, name):
    assert table(edit(text, (key, "none")), name) is None


def test_a_program_is_offered_at_its_usual_address(edit):
    text = edit(ICOM, ("radio", "rigctld"), ("radio", "gqrx"))
    assert table(text, "radio")["port"] == "tcp://127.0.0.1:7356"


def test_another_icom_does_not_inherit_the_address(edit):
    assert "civ_address" not in edit(ICOM, ("radio", "ic9700"))


@pytest.mark.parametrize("typed", ["7c", "7Ch", "0x7C"])
def test_the_address_is_typed_and_saved_in_hexadecimal(edit, typed):
    assert "civ_address = 0x7C" in edit(ICOM, ("civ_address", typed))


@pytest.mark.parametrize(
    ("edits", "words"),
    [
        ([("rotator_port", "")], "rotator has no port"),
        ([("rotator_port", "host:4001")], "like /dev/ttyUSB0"),
        ([("rotator", "rotctld"), ("rotator_port", "/r")], "like tcp://127.0.0.1:4533"),
        ([("rotator_baud", "96")], "controller's baud: expected a whole number of at least 150"),
        ([("azimuth_range_deg", "360 0")], "the lower first"),
        ([("azimuth_range_deg", "0 900")], "azimuth travel: expected a number of at most 720"),
        ([("azimuth_range_deg", "-360 720")], "azimuth travel cannot exceed 720°"),
        ([("model", "spid-12v")], "at most 450°; correct the azimuth travel"),
        ([("elevation_speed_deg_s", "fast")], "elevation speed, give a number"),
        ([("beamwidth_deg", "0")], "the beam: expected a number of at least 0.1"),
        ([("radio", "ic705"), ("radio_port", "/dev/rotator")], "same port"),
        ([("radio", "ic705"), ("radio_port", "/r"), ("civ_address", "E0")], "from 01 to DF"),
    ],
)
def test_a_mistake_is_named_in_the_screens_words(edit, edits, words):
    with pytest.raises(InputError) as raised:
        edit(SOUTH_STOP, *edits)
    message = in_screen_words(str(raised.value))
    assert words in message
    assert not re.search(r"[_`]|rotator\.", message)


def test_the_callsign_is_saved_in_capitals(edit):
    assert table(edit(PLACE, ("callsign", "dl0fn")), "station")["callsign"] == "DL0FN"
