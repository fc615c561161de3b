"""pyte, a terminal emulator, is the judge: the short output must paint what the long one does."""

import pyte
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from textual.geometry import Size
from wcwidth import wcswidth

from satconsole.tui.terminal.frugal_output import ScreenDiffer
from tests.support.terminal import Screen

NO_WRAP = "\x1b[?7l"  # as Textual sets the terminal
STYLES = [
    "",
    "1",
    "7;31",
    "38;2;1;2;3;48;2;4;5;6",
    "1;38;2;1;2;3;48;2;7;7;7",
    "38;5;4;48;5;7",
    "4;97;104",
    "39;49",
    "1;7;38;2;0;0;0",
]
GLYPHS = ["a", "b", " ", "⣿", "漢", "字", "、", "e\u0301", "x\u0323\u0302"]
TEXT = st.lists(st.sampled_from(GLYPHS), min_size=1, max_size=4).map("".join)
RUN = st.tuples(st.sampled_from(STYLES), TEXT)
SPAN = st.tuples(
    st.integers(1, 3),
    st.integers(1, 6),
    st.lists(RUN, min_size=1, max_size=3),
    st.sampled_from(["", "", "", "\n", "\a", "\x1b[2J"]),
)
SIZE = st.builds(Size, st.integers(2, 8), st.integers(1, 4))


def span(row, column, runs, end=""):
    styled = "".join(f"\x1b[{style}m{text}\x1b[0m" for style, text in runs)
    return f"\x1b[{row};{column}H{styled}{end}"


@st.composite
def frames(draw, size):
    """Draw a full repaint."""
    lines = []
    for row in range(1, size.height + 1):
        runs = draw(st.lists(RUN, max_size=3))
        while sum(wcswidth(text) for _, text in runs) > size.width:
            runs.pop()
        padding = " " * (size.width - sum(wcswidth(text) for _, text in runs))
        lines.append(span(row, 1, [*runs, ("", padding)]))
    return "\n".join(lines)


def paint(screen, data):
    pyte.Stream(screen).feed(NO_WRAP + data.replace("\n", "\r\n"))
    return screen.looks()


@settings(max_examples=200)
@given(st.lists(SPAN, min_size=1, max_size=6), st.data())
def test_the_screen_ends_up_the_same(spans, data):
    # Few spans, sent again and again, so that there is much to leave out.
    writes = [span(*each) for each in data.draw(st.lists(st.sampled_from(spans), max_size=25))]
    shortened = "".join(map(ScreenDiffer().shorten, writes))
    assert paint(Screen(40, 5), shortened) == paint(Screen(40, 5), "".join(writes))


@settings(max_examples=100)
@given(st.lists(SIZE, min_size=2, max_size=4), st.data())
def test_frames_made_for_earlier_sizes_leave_no_trace(sizes, data):
    differ = ScreenDiffer()
    screen = Screen(*sizes[0])
    made = []
    for size in sizes:
        screen.resize(size.height, size.width)
        differ.reset(size)
        made.append(data.draw(frames(size)))
        for frame in made:
            paint(screen, differ.shorten(frame))
        assert screen.looks() == paint(Screen(*size), made[-1])


def test_a_row_below_the_terminal_does_not_land_on_the_footer():
    differ = ScreenDiffer()
    differ.reset(Size(6, 2))
    screen = Screen(6, 2)
    paint(screen, differ.shorten("\x1b[2;1HT Stop and more\x1b[3;1Hbelow"))
    assert screen.display == ["      ", "T Stop"]


def test_only_the_changed_digit_is_sent_until_the_screen_is_forgotten():
    differ = ScreenDiffer()
    line = "\x1b[5;1H\x1b[38;2;1;2;3mRange \x1b[0m\x1b[1m1212{}\x1b[0m"
    whole = differ.shorten(line.format(1))
    assert differ.shorten(line.format(2)) == "\x1b[5;11H2"
    differ.reset(Size(80, 24))
    assert differ.shorten(line.format(1)) == whole


@pytest.mark.parametrize("name", ["希望一号", "Sate\u0301lite", "漢e\u0301", "🚀", "👩\u200d🚀"])
def test_an_unchanged_name_is_not_sent_again(name):
    differ = ScreenDiffer()
    differ.shorten(f"\x1b[5;1H{name} 1")
    assert differ.shorten(f"\x1b[5;1H{name} 2") == f"\x1b[5;{wcswidth(name) + 2}H2"


def test_a_run_of_wide_letters_needs_one_move():
    assert ScreenDiffer().shorten("\x1b[5;1H希望一号 1") == "\x1b[5;1H\x1b[0m希望一号 1"


def test_a_terminal_with_narrow_emoji_does_not_shift_the_rest_of_the_row():
    screen = Screen(4, 1)
    paint(screen, ScreenDiffer().shorten("\x1b[1;1H🚀ab").replace("🚀", "?"))
    assert screen.display == ["? ab"]


def test_a_mark_with_no_letter_leaves_its_neighbour_alone():
    screen = Screen(2, 1)
    paint(screen, ScreenDiffer().shorten("\x1b[1;1Ha\x1b[1;2H\u0301b"))
    assert screen.display == ["ab"]
