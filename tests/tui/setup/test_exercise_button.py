import pytest

from tests.support.commands import eventually
from tests.support.terminal import terminal

pytestmark = pytest.mark.slow

SHIFT_TAB = "\x1b[Z"
CTRL_C = "\x03"


def test_the_exercise_runs_between_two_showings_of_the_screen(home, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))  # which has no Gpredict, and so no button for it
    config = home / "config.toml"
    config.write_text('[rotator]\nprotocol = "simulated"\n')
    with terminal(size=(80, 24)) as console:
        console.expect("where is your station?")
        console.press("JN47")
        console.expect("47.500°N")
        console.press(f"{3 * SHIFT_TAB}\r")
        console.expect("may the antenna move?")
        assert "JN47" in config.read_text()

        console.press(CTRL_C)
        console.expect("Press Enter to go back")
        config.write_text(config.read_text().replace("JN47", "FN20"))
        console.press("\r")
        console.expect("Position FN20")

        console.press(CTRL_C)
        eventually(console.has_exited)
        assert console.process.returncode == 0
