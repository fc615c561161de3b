"""Sends the terminal only the cells that changed, with the shortest escape codes that will do.

Textual resends a line from its widget's left edge, and spells out both colours for every run of
text. On a slow connection that is most of the traffic.

`ScreenDiffer` follows two cursors, each with a place and a style: the one that Textual believes it
is moving, and the terminal's real one. The real place, the real style and each cell are either
unknown, as at the start, or known:

    unknown ──sent──▶ known ──`forget`, or a control code that is not understood──▶ unknown

What always holds:

- The screen ends up as it would if all of Textual's output had been sent.
- Whatever is unknown is sent in full. Only what is known to be there already is left out.
- Moves and styles wait for a cell that needs them. Any other control code is passed on at once.
- Wide and combining characters are not followed: they make their row and the real place unknown.
"""

import functools
import re
from typing import NamedTuple

from rich.cells import cell_len
from textual.drivers.linux_driver import LinuxDriver

_TOKEN = re.compile(
    r"""
      \x1b\[ (?P<style> [\d;]* ) m
    | \x1b\[ (?P<row> \d+ ) ; (?P<column> \d+ ) H
    | (?P<control>
          \x1b\[ [0-?]* [ -/]* [@-~]                 # any other control sequence
        | \x1b\] [^\x07\x1b]* (?: \x07 | \x1b\\ )    # a command, such as the window's title
        | \x1b .?
      )
    | (?P<newline> \n )
    | (?P<text> [^\x1b\n]+ )
    """,
    re.VERBOSE,
)
_PARAMETER = re.compile(r"[34]8;2;\d+;\d+;\d+|[34]8;5;\d+|\d+")  # true colour, one of 256, a code
_RESET = 0
_FOREGROUND_TENS = (3, 9)  # the codes from 30, and the bright ones from 90
_BACKGROUND_TENS = (4, 10)
_SYNCHRONISED_OUTPUT = "\x1b[?2026"
_SHOWS_ON_A_BLANK = {"4", "7", "9", "53"}  # underline, reverse, strike, overline
_STYLES_CACHED = 2000

_Place = tuple[int, int]  # row and column; a plain tuple, since one is made for every cell


class _Style(NamedTuple):
    attributes: tuple[str, ...] = ()
    foreground: str = "39"
    background: str = "49"


_PLAIN = _Style()


@functools.lru_cache(maxsize=_STYLES_CACHED)
def _applied(style: _Style, parameters: str) -> _Style:
    """Return the style after an escape code with these parameters. None at all is a reset."""
    for parameter in _PARAMETER.findall(parameters) or [str(_RESET)]:
        first_number, _, _ = parameter.partition(";")
        code = int(first_number)
        if code == _RESET:
            style = _PLAIN
        elif code // 10 in _FOREGROUND_TENS:
            style = style._replace(foreground=parameter)
        elif code // 10 in _BACKGROUND_TENS:
            style = style._replace(background=parameter)
        else:
            style = style._replace(attributes=(*style.attributes, parameter))
    return style


@functools.lru_cache(maxsize=_STYLES_CACHED)
def _transition(old: _Style | None, new: _Style) -> str:
    """Return the escape code that changes one style, or an unknown one, into another."""
    parameters = []
    if old is None or old.attributes != new.attributes:
        parameters = [str(_RESET), *new.attributes]
        old = _PLAIN
    if new.foreground != old.foreground:
        parameters.append(new.foreground)
    if new.background != old.background:
        parameters.append(new.background)
    if not parameters:
        return ""
    return f"\x1b[{';'.join(parameters)}m"


@functools.lru_cache(maxsize=_STYLES_CACHED)
def _on_a_blank(style: _Style) -> _Style:
    """Return as much of a style as can be seen on a space."""
    if _SHOWS_ON_A_BLANK.intersection(style.attributes):
        return style
    return _Style(background=style.background)


def _move(old: _Place | None, new: _Place) -> str:
    row, column = new
    if old is not None:
        old_row, old_column = old
        if row == old_row and column > old_column:
            return f"\x1b[{column - old_column}C"
    return f"\x1b[{row};{column}H"


class ScreenDiffer:
    def __init__(self) -> None:
        self._row = 1
        self._column = 1
        self._style = _PLAIN
        self._sent_cells: dict[_Place, tuple[str, _Style]] = {}
        self._sent_place: _Place | None = None
        self._sent_style: _Style | None = None

    def forget(self) -> None:
        """Assume nothing more of the terminal, which may no longer show what was sent."""
        self._sent_cells = {}
        self._sent_place = None
        self._sent_style = None

    def shorten(self, data: str) -> str:
        out: list[str] = []
        for token in _TOKEN.finditer(data):
            style, row, column, control, newline, text = token.groups()
            if style is not None:
                self._style = _applied(self._style, style)
            elif row:
                self._row = int(row)
                self._column = int(column)
            elif newline:
                self._row += 1
                self._column = 1
            elif text and cell_len(text) == len(text):
                self._write_changes(text, out)
            elif text:
                self._write_whole(text, out)
            elif control.startswith(_SYNCHRONISED_OUTPUT):
                out.append(control)
            else:  # not understood, so it may do anything
                out.append(_transition(self._sent_style, _PLAIN))
                out.append(control)
                self.forget()
        return "".join(out)

    def _write_changes(self, text: str, out: list[str]) -> None:
        row = self._row
        style = self._style
        blank_style = _on_a_blank(style)
        for column, character in enumerate(text, self._column):
            place = (row, column)
            is_blank = character == " "
            cell = (character, blank_style if is_blank else style)
            if self._sent_cells.get(place) == cell:
                continue
            self._sent_cells[place] = cell
            if self._sent_place != place:
                out.append(_move(self._sent_place, place))
            sent_style = self._sent_style
            looks_the_same = is_blank and sent_style and _on_a_blank(sent_style) == blank_style
            if not looks_the_same:
                out.append(_transition(sent_style, style))
                self._sent_style = style
            out.append(character)
            self._sent_place = (row, column + 1)
        self._column += len(text)

    def _write_whole(self, text: str, out: list[str]) -> None:
        stale = [(row, column) for row, column in self._sent_cells if row == self._row]
        for place in stale:
            del self._sent_cells[place]
        out.append(_move(None, (self._row, self._column)))
        out.append(_transition(self._sent_style, self._style))
        out.append(text)
        self._column += cell_len(text)
        self._sent_place = None
        self._sent_style = self._style


class FrugalDriver(LinuxDriver):
    @functools.cached_property
    def differ(self) -> ScreenDiffer:
        return ScreenDiffer()

    def write(self, data: str) -> None:
        shortened = self.differ.shorten(data)
        if shortened:
            super().write(shortened)
