import signal
import termios
import time

import pytest

from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.mast import Mast
from satconsole.pointing.mount import Mount, Position
from tests.support.commands import ON_DEMO_ELEMENTS, eventually, run
from tests.support.served import heard, served
from tests.support.terminal import terminal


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
    assert b"S\r" in heard(rotator) and rotator.mast.position.azimuth_deg > 200
