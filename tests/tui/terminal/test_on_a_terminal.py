import os
import signal
import termios
import time

import pytest

from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.mast import Mast
from satconsole.pointing.course import Position
from satconsole.pointing.mount import Mount
from tests.support.commands import ON_DEMO_ELEMENTS, PROGRAM, eventually, process, read_until, run
from tests.support.data import DEMO_ELEMENTS
from tests.support.served import heard, served
from tests.support.terminal import terminal

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_rotator_and_restores_the_terminal(home, number):
    rotator = Gs232Simulator(Mast(Mount(), time.monotonic, Position(350, 80)))
    with served(rotator) as port:
        (home / "config.toml").write_text(f'[rotator]\nprotocol = "gs232a"\nport = "{port}"\n')
        with terminal(*ON_DEMO_ELEMENTS) as console:
            console.expect("connected")
            console.press("p")
            eventually(lambda: rotator.mast.is_moving)
            console.process.send_signal(number)
            eventually(console.has_exited)
            assert termios.tcgetattr(console.master)[3] & termios.ECHO
        eventually(lambda: not rotator.mast.is_moving)
        run("do", "shutdown")
    assert b"S\r" in heard(rotator)
    assert rotator.mast.position.azimuth_deg > 200


@pytest.mark.parametrize(
    ("options", "variables"), [(["--ascii"], {}), ([], {"LC_ALL": "C"}), ([], {"TERM": "linux"})]
)
def test_ascii_mode_sends_only_seven_bit_bytes(monkeypatch, options, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    with terminal("--demo", *options) as console:
        sent = console.expect("NOAA")
        for keys, text in (
            ("5", "Doppler"),
            ("6", "Timeline"),
            ("?", "Nudge"),
            ("q", "Take/skip"),
            (":", "Words to find"),
        ):
            console.press(keys)
            sent += console.expect(text)
    assert sent.isascii()


@pytest.fixture
def unimportable_frugal_output(tmp_path, monkeypatch):
    """Make its import fail in the programs that the test starts, as a new Textual might."""
    (tmp_path / "sitecustomize.py").write_text(
        "import sys\nsys.modules['satconsole.tui.terminal.frugal_output'] = None\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


@pytest.mark.usefixtures("unimportable_frugal_output")
@pytest.mark.parametrize(
    ("options", "sign"),
    [(ON_DEMO_ELEMENTS, "Passes: AO-27"), ([], "where is your station?")],
    ids=["console", "set-up"],
)
def test_only_frugal_output_needs_our_driver(home, options, sign):
    with terminal(*options) as console:
        read_until(console.master, b"frugal_output")  # the error, which shows that the trap works
    (home / "config.toml").write_text("[console]\nfrugal_output = false\n")
    with terminal(*options) as console:
        console.expect(sign)
        console.press("\x03")  # Ctrl+C
        eventually(console.has_exited)
        assert console.process.returncode == 0


@pytest.mark.parametrize("frugal", ["true", "false"])
def test_ctrl_l_paints_the_whole_screen_again(home, frugal):
    (home / "config.toml").write_text(f"[console]\nfrugal_output = {frugal}\n")
    with terminal(*ON_DEMO_ELEMENTS) as console:
        console.expect("Quit")
        console.screen.reset()
        console.press("\x0c")
        console.expect("Quit")


def test_escape_codes_in_a_name_never_reach_the_terminal(tmp_path):
    lines = DEMO_ELEMENTS.read_text().splitlines()
    first = lines.index("NOAA 19") + 1  # it has no designator to be shown by
    odd_name = "A\x1b]0;gotcha\x07\x9b2JB"
    (tmp_path / "odd.tle").write_text("\n".join([odd_name, *lines[first : first + 2]]))
    with terminal("--elements", tmp_path / "odd.tle", "--qth", "JN47") as console:
        sent = console.expect("gotcha")
    assert b"\x1b]0;" not in sent
    assert "\x9b".encode() not in sent


def test_a_closed_terminal_ends_the_demo_too():
    with terminal("--demo", sends_sighup=False) as console:
        console.expect("Quit")
        console.hang_up()
        assert eventually(console.has_exited)


def test_a_rehearsal_is_not_attached_to_the_running_station():
    with process([*PROGRAM, "serve", *ON_DEMO_ELEMENTS]):
        eventually(lambda: run("do", "status").status == 0)
        with terminal("--time", "2019-07-21") as console:
            console.expect("not started with this --time")
        with terminal(*ON_DEMO_ELEMENTS) as console:
            console.expect("Quit")
