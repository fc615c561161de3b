"""The real console on a pty, against a second one that was started at the final size."""

import os
import select
import signal

import pytest

from tests.support.commands import ON_DEMO_ELEMENTS, eventually, read_until
from tests.support.terminal import terminal

pytestmark = pytest.mark.slow

STILL = ["--demo", "--speed", "0.01"]  # so that two consoles show the same moment
QUIET_S = 0.1
LEAVE_ALTERNATE_SCREEN = b"\x1b[?1049l"


@pytest.fixture(params=["true", "false"], ids=["frugal", "plain"])
def either_driver(request, home):
    (home / "config.toml").write_text(f"[console]\nfrugal_output = {request.param}\n")


def resize_at_rest(console, columns, rows):
    """Resize an idle console, which is when Textual sends one more frame for the old size."""
    while select.select([console.master], [], [], QUIET_S)[0]:
        console.read()
    console.resize(columns, rows)


def wait_until_alike(console, fresh):
    def are_alike():
        console.read()
        fresh.read()
        return console.screen.looks() == fresh.screen.looks()

    eventually(are_alike)


@pytest.mark.usefixtures("either_driver")
@pytest.mark.parametrize(
    ("options", "first_sign", "keys", "sign"),
    [
        ([*ON_DEMO_ELEMENTS, "--speed", "0.01"], "Quit", "", "Quit"),
        ([*ON_DEMO_ELEMENTS, "--speed", "0.01"], "Quit", "?", "Ctrl+C back"),
        ([], "where is your station?", "", "where is your station?"),
    ],
    ids=["console", "dialog", "set-up"],
)
def test_after_any_resize_the_screen_is_as_if_freshly_painted(options, first_sign, keys, sign):
    with terminal(*options) as console, terminal(*options, size=(80, 24)) as fresh:
        for each in (console, fresh):
            each.expect(first_sign)
            each.press(keys)
            each.expect(sign)
        resize_at_rest(console, 80, 24)
        wait_until_alike(console, fresh)

        for other_size in [(120, 24), (80, 40), (60, 24), (80, 12)]:
            resize_at_rest(console, *other_size)
            eventually(console.read)
            resize_at_rest(console, 80, 24)
            wait_until_alike(console, fresh)

        for size in [(200, 60), (1, 1), (81, 25), (30, 8), (80, 24)]:  # a burst
            console.resize(*size)
        wait_until_alike(console, fresh)


def test_a_console_resized_while_suspended_comes_back_whole():
    with terminal(*STILL) as console, terminal(*STILL, size=(80, 24)) as fresh:
        console.expect("Quit")
        fresh.expect("Quit")
        console.process.send_signal(signal.SIGTSTP)
        read_until(console.master, LEAVE_ALTERNATE_SCREEN)
        os.waitpid(console.process.pid, os.WUNTRACED)
        console.screen.reset()
        console.resize(80, 24)
        console.process.send_signal(signal.SIGCONT)
        wait_until_alike(console, fresh)


def test_an_exported_size_gives_way_to_the_terminals(monkeypatch):
    monkeypatch.setenv("COLUMNS", "140")
    monkeypatch.setenv("LINES", "40")
    with terminal(*STILL, size=(80, 24)) as console:
        console.expect("Q Quit")


def test_a_new_terminal_of_the_same_size_is_painted_whole():
    with terminal(*STILL) as console:
        console.expect("Quit")
        console.screen.reset()
        console.process.send_signal(signal.SIGWINCH)  # as dtach does on attaching
        console.expect("Quit")


@pytest.mark.parametrize("indent", ["", "a"])
def test_wide_characters_in_a_dialog_outlast_the_panels_that_change_behind_it(indent):
    typed = indent + "希望一号" * 7
    with terminal(*ON_DEMO_ELEMENTS, "--speed", "100") as console:
        console.expect("Quit")
        console.press(":")
        console.expect("Words to find")
        console.press(typed)
        console.expect(typed)
        for _ in range(10):
            eventually(console.read)
            assert console.shows(typed)
