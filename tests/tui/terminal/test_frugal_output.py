"""pyte, a terminal emulator, is the judge: the short output must paint what the long one does."""

import pyte
from hypothesis import given
from hypothesis import strategies as st

from satconsole.tui.terminal.frugal_output import ScreenDiffer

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
RUN = st.tuples(st.sampled_from(STYLES), st.text("ab ⣿─漢", min_size=1, max_size=4))
SPAN = st.tuples(
    st.integers(1, 3),
    st.integers(1, 6),
    st.lists(RUN, min_size=1, max_size=3),
    st.sampled_from(["", "", "\n", "\x1b[2J"]),
)


def painted(data):
    screen = pyte.Screen(40, 5)
    pyte.Stream(screen).feed(data.replace("\n", "\r\n"))
    cells = (screen.buffer[y][x] for y in range(5) for x in range(40))
    return [
        (cell.data, cell.bg) if cell.data == " " and not (cell.reverse or cell.underscore) else cell
        for cell in cells
    ]


@given(st.lists(SPAN, max_size=25))
def test_the_screen_ends_up_the_same(spans):
    writes = [
        f"\x1b[{row};{column}H"
        + "".join(f"\x1b[{style}m{text}\x1b[0m" for style, text in runs)
        + end
        for row, column, runs, end in spans
    ]
    differ = ScreenDiffer()
    assert painted("".join(map(differ.shorten, writes))) == painted("".join(writes))


def test_only_the_changed_digit_is_sent_until_the_screen_is_forgotten():
    differ = ScreenDiffer()
    line = "\x1b[5;1H\x1b[38;2;1;2;3mRange \x1b[0m\x1b[1m1212{}\x1b[0m"
    whole = differ.shorten(line.format(1))
    assert differ.shorten(line.format(2)) == "\x1b[5;11H2"
    differ.forget()
    assert differ.shorten(line.format(1)) == whole
