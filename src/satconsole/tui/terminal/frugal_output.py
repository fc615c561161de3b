"""Sends the terminal only the cells that changed, with the shortest escape codes that will do.

Textual resends a line from its widget's left edge, and spells out both colours for every run of
text. On a slow connection that is most of the traffic.

`ScreenDiffer` follows two cursors, each with a place and a style: the one that Textual believes it
is moving, and the terminal's real one. The real place, the real style and each cell are either
unknown, as at the start, or known:

    unknown ──sent──▶ known ──`reset`, or a control code that is not understood──▶ unknown

What always holds:

- The screen ends up as it would if all of Textual's output had been sent.
- Whatever is unknown is sent in full. Only what is known to be there already is left out.
- Moves and styles wait for a cell that needs them. Any other control code is passed on at once.
- Nothing is sent for a cell outside the terminal. Just after a resize Textual still draws for the
  old size, and the terminal would pile all of that onto its last row and column.
- Both halves of a wide character are known, or neither. Terminals differ in what they leave of
  one that is half overwritten.
"""

import functools
import re
import sys
from collections.abc import Sequence
from typing import NamedTuple

from rich.cells import cell_len
from textual.drivers.linux_driver import LinuxDriver
from textual.geometry import Size

_TOKEN = re.compile(
    r"""
      \x1b\[ (?P<style> [\d;]* ) m
    | \x1b\[ (?P<row> \d+ ) ; (?P<column> \d+ ) H
    | (?P<control>
          \x1b\[ [0-?]* [ -/]* [@-~]                 # any other control sequence
        | \x1b\] [^\x07\x1b]* (?: \x07 | \x1b\\ )    # a command, such as the window's title
        | \x1b .?
        | [\x00-\x09\x0b-\x1f]
      )
    | (?P<newline> \n )
    | (?P<text> [^\x00-\x1f]+ )
    """,
    re.VERBOSE,
)
_PARAMETER = re.compile(r"[34]8;2;\d+;\d+;\d+|[34]8;5;\d+|\d+")  # true colour, one of 256, a code
_RESET = 0
_BOLD = "1"
_NOT_BOLD = "22"
_FOREGROUND_TENS = (3, 9)  # the codes from 30, and the bright ones from 90
_BACKGROUND_TENS = (4, 10)
# Textual sends the last two from its input thread, so they must not touch the differ's state.
_HARMLESS_CONTROLS = (
    "\a",  # the bell
    "\x1b[?2026",  # synchronised output
    "\x1b[?2048",  # reports of the window's size
    "\x1b[?1016",  # the mouse in pixels
)
_SHOWS_ON_A_BLANK = {"4", "7", "9", "53"}  # underline, reverse, strike, overline
_STYLES_CACHED = 2000
_TEXTS_CACHED = 4000
_JOINER = "\u200d"  # makes one glyph of the characters on either side
_RIGHT_HALF = ""  # stands in the second cell of a wide glyph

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
    if old and not old.attributes:
        parameters = list(new.attributes)
    elif old and old.attributes == (_BOLD,) and not new.attributes:
        parameters = [_NOT_BOLD]  # after a reset, both colours would have to be sent again
    elif old is None or old.attributes != new.attributes:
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


@functools.lru_cache(maxsize=_TEXTS_CACHED)
def _glyphs(text: str) -> Sequence[str]:
    """Return what stands in each cell: a character with its combining marks, or a right half."""
    if all(cell_len(character) == 1 for character in set(text)):
        return text
    clusters = [""]
    for character in text:
        if cell_len(character) == 0 or clusters[-1].endswith(_JOINER):
            clusters[-1] += character
        else:
            clusters.append(character)
    glyphs = []
    for cluster in clusters[1:]:  # marks with nothing to sit on would deface a neighbour's cell
        glyphs.append(cluster)
        if cell_len(cluster) == 2:
            glyphs.append(_RIGHT_HALF)
    return glyphs


def _cut_to(glyphs: Sequence[str], cell_count: int) -> Sequence[str]:
    if len(glyphs) <= cell_count:
        return glyphs
    if glyphs[cell_count] == _RIGHT_HALF:
        return [*glyphs[: cell_count - 1], " "]
    return glyphs[:cell_count]


@functools.lru_cache(maxsize=_TEXTS_CACHED)
def _sure_width(glyph: str) -> int | None:
    """Return a glyph's cells, or None where terminals disagree: emoji, and letters with marks."""
    if len(glyph) > 1:
        return None
    width = cell_len(glyph)
    if width == 2 and not glyph.isalpha():
        return None
    return width


class ScreenDiffer:
    def __init__(self) -> None:
        self._size = Size(sys.maxsize, sys.maxsize)  # until the terminal's is known
        self._row = 1
        self._column = 1
        self._style = _PLAIN
        self._sent_cells: dict[_Place, tuple[str, _Style]] = {}
        self._other_halves: dict[_Place, _Place] = {}  # of the wide glyphs among those cells
        self._sent_place: _Place | None = None
        self._sent_style: _Style | None = None

    def reset(self, size: Size) -> None:
        """Assume nothing of the terminal but its size: it may no longer show what was sent."""
        self._size = size
        self._forget()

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
            elif text:
                glyphs = _glyphs(text)
                self._write_changes(glyphs, out)
                self._column += len(glyphs)
            elif control.startswith(_HARMLESS_CONTROLS):
                out.append(control)
            else:  # not understood, so it may do anything
                out.append(_transition(self._sent_style, _PLAIN))
                out.append(control)
                self._forget()
        return "".join(out)

    def _forget(self) -> None:
        self._sent_cells = {}
        self._other_halves = {}
        self._sent_place = None
        self._sent_style = None

    def _forget_wide_glyph(self, place: _Place) -> None:
        for half in (place, self._other_halves[place]):
            del self._other_halves[half]
            del self._sent_cells[half]

    def _write_changes(self, glyphs: Sequence[str], out: list[str]) -> None:
        row = self._row
        width, height = self._size
        room = width - self._column + 1
        if row > height or room <= 0:
            return
        style = self._style
        blank_style = _on_a_blank(style)
        for column, glyph in enumerate(_cut_to(glyphs, room), self._column):
            place = (row, column)
            is_blank = glyph == " "
            cell = (glyph, blank_style if is_blank else style)
            if self._sent_cells.get(place) == cell:
                continue
            if place in self._other_halves:
                self._forget_wide_glyph(place)
            self._sent_cells[place] = cell
            if glyph == _RIGHT_HALF:  # it went out with the left one
                left_place = (row, column - 1)
                self._other_halves[place] = left_place
                self._other_halves[left_place] = place
                continue
            if self._sent_place != place:
                out.append(_move(self._sent_place, place))
            sent_style = self._sent_style
            looks_the_same = is_blank and sent_style and _on_a_blank(sent_style) == blank_style
            if not looks_the_same:
                out.append(_transition(sent_style, style))
                self._sent_style = style
            out.append(glyph)
            glyph_width = _sure_width(glyph)
            self._sent_place = (row, column + glyph_width) if glyph_width else None


class FrugalDriver(LinuxDriver):
    @functools.cached_property
    def differ(self) -> ScreenDiffer:
        return ScreenDiffer()

    def write(self, data: str) -> None:
        shortened = self.differ.shorten(data)
        if shortened:
            super().write(shortened)
