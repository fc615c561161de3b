"""A grid of character cells, which can also be drawn on in braille dots."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len
from rich.segment import Segment

from satconsole.common.text import to_ascii
from satconsole.orbits.earth import Floats
from satconsole.tui.drawing.cells import drawable
from satconsole.tui.drawing.theme import ColourTheme, Ink

DOTS_ACROSS = 2  # in one cell
DOTS_DOWN = 4
BLANK = ord(" ")

Span = tuple[str, int]  # text and its ink

_BRAILLE = 0x2800  # the pattern with no dots; each dot adds its bit
_DOT_BITS = np.array(
    [
        [0x01, 0x08],
        [0x02, 0x10],
        [0x04, 0x20],
        [0x40, 0x80],
    ],
    np.uint32,
)
_UPPER_DOTS = 0x1B
_LOWER_DOTS = 0xE4
_MAX_LINE_DOTS = 2000
# A wide character takes two cells. Its code is marked in both, so that either shows a lost half.
_LEFT_HALF = 1 << 24
_RIGHT_HALF = 1 << 25
_INK_SHIFT = 8  # makes one number of an ink and a paper
_PAPER_BITS = 0xFF
_BOXES_AND_BLOCKS = range(0x2500, 0x25A0)
_FLAT_BLOCKS = "▀▄▁▔"
_UPRIGHT_BLOCKS = "▊▎▌▐▏▕"
_ASCII_SHAPES = {
    "─": "-",
    "│": "|",
    "●": "@",
    "◆": "#",
    "▲": "^",
    "▸": ">",
    "★": "*",
    "━": "=",
    "█": "#",
    "░": "x",
    "☼": "S",
    "☾": "M",
    "↑": "^",
    "↓": "v",
    "←": "<",
    "•": "o",
    "▼": "v",
    "·": ".",
}


def _ascii_for_dots(bits: int) -> str:
    if not bits & _UPPER_DOTS:
        return "."
    if not bits & _LOWER_DOTS:
        return "'"
    return ":"


_ASCII_DOTS = np.array([ord(_ascii_for_dots(bits)) for bits in range(256)], np.uint32)


def ascii_cell(character: str) -> str:
    """Return one 7-bit character for each cell that the character takes."""
    character = _ASCII_SHAPES.get(character, character)
    if ord(character) in _BOXES_AND_BLOCKS:
        if character in _FLAT_BLOCKS:
            return "="
        if character in _UPRIGHT_BLOCKS:
            return "|"
        return "+"
    nearest = to_ascii(character)[:1] or "?"
    return nearest * cell_len(character)


@dataclass
class Canvas:
    """Three arrays of rows by columns. Text and dots outside them are cut off."""

    characters: NDArray[np.uint32]
    inks: NDArray[np.uint8]
    papers: NDArray[np.uint8]
    is_ascii: bool

    @classmethod
    def blank(cls, width: int, height: int, is_ascii: bool = False) -> "Canvas":
        shape = (max(0, height), max(0, width))
        return cls(
            characters=np.full(shape, BLANK, np.uint32),
            inks=np.full(shape, Ink.TEXT, np.uint8),
            papers=np.zeros(shape, np.uint8),
            is_ascii=is_ascii,
        )

    @property
    def width(self) -> int:
        return int(self.characters.shape[1])

    @property
    def height(self) -> int:
        return int(self.characters.shape[0])

    @property
    def dot_width(self) -> int:
        return DOTS_ACROSS * self.width

    @property
    def dot_height(self) -> int:
        return DOTS_DOWN * self.height

    @property
    def has_cells(self) -> bool:
        return self.characters.size > 0

    def part(self, x: int, y: int, width: int | None = None, height: int | None = None) -> "Canvas":
        """Return a window onto the same cells. Without a size it runs to the edge."""
        window = (_stretch(y, height), _stretch(x, width))
        return Canvas(
            characters=self.characters[window],
            inks=self.inks[window],
            papers=self.papers[window],
            is_ascii=self.is_ascii,
        )

    def text(self, x: int, y: int, text: str, ink: int = Ink.TEXT) -> int:
        """Write text, and return the column after it."""
        codes = _cell_codes(text)
        shown = codes[max(0, -x) : max(0, self.width - x)]
        if len(shown) and 0 <= y < self.height:
            left = max(0, x)
            columns = slice(left, left + len(shown))
            self.characters[y, columns] = shown
            self.inks[y, columns] = ink
        return x + len(codes)

    def symbol(self, x: int, y: int, symbol: str, ink: int) -> None:
        """Put one of our own narrow characters in a cell, much more cheaply than `text` would."""
        self.characters[y, x] = ord(symbol)
        self.inks[y, x] = ink

    def spans(self, x: int, y: int, *spans: Span) -> int:
        """Write texts one after another, and return the column after the last."""
        for text, ink in spans:
            x = self.text(x, y, text, ink)
        return x

    def dots(self, x: Floats, y: Floats, ink: int, ascii_mark: str = "") -> None:
        """Set dots. A cell has one colour, so they replace whatever their cells held."""
        inside = (x >= 0) & (x < self.dot_width) & (y >= 0) & (y < self.dot_height)
        dot_x = x[inside].astype(np.intp)
        dot_y = y[inside].astype(np.intp)
        cells = (dot_y // DOTS_DOWN, dot_x // DOTS_ACROSS)
        bits = np.zeros(self.characters.shape, np.uint32)
        np.bitwise_or.at(bits, cells, _DOT_BITS[dot_y % DOTS_DOWN, dot_x % DOTS_ACROSS])
        marked = bits > 0
        if not self.is_ascii:
            self.characters[marked] = _BRAILLE + bits[marked]
        elif ascii_mark:
            self.characters[marked] = ord(ascii_mark)
        else:
            self.characters[marked] = _ASCII_DOTS[bits[marked]]
        self.inks[marked] = ink

    def line(self, x: Floats, y: Floats, ink: int, ascii_mark: str = "") -> None:
        """Join the points, in dots. A NaN breaks the line."""
        ends_x = np.array([x[:-1], x[1:]])
        ends_y = np.array([y[:-1], y[1:]])
        in_view = (ends_x.max(axis=0) >= 0) & (ends_x.min(axis=0) < self.dot_width)
        in_view &= (ends_y.max(axis=0) >= 0) & (ends_y.min(axis=0) < self.dot_height)
        from_x, to_x = ends_x[:, in_view]
        from_y, to_y = ends_y[:, in_view]
        across = to_x - from_x
        down = to_y - from_y

        lengths = np.ceil(np.maximum(abs(across), abs(down)))
        steps = np.minimum(lengths, _MAX_LINE_DOTS).astype(np.intp)
        counts = steps + 1
        first_dots = np.cumsum(counts) - counts

        # These have an entry for each dot, so that all the legs are drawn at once.
        leg = np.repeat(np.arange(len(counts)), counts)
        place_in_leg = np.arange(len(leg)) - first_dots[leg]
        share = place_in_leg / np.maximum(steps, 1)[leg]
        dots_x = from_x[leg] + share * across[leg]
        dots_y = from_y[leg] + share * down[leg]
        self.dots(dots_x, dots_y, ink, ascii_mark)

    def paste(self, other: "Canvas") -> None:
        self.characters[:] = other.characters
        self.inks[:] = other.inks
        self.papers[:] = other.papers

    def row_text(self, y: int) -> str:
        return "".join(self._cells(y))

    def _cells(self, y: int) -> Sequence[str]:
        """Return what each cell of a row shows. A right half is empty, and a lone half a space."""
        codes = self.characters[y]
        if codes.max(initial=0) < _LEFT_HALF:
            return str(codes.tobytes(), "utf-32-le")
        cells = [chr(code) if code < _LEFT_HALF else " " for code in codes.tolist()]
        for x, (code, next_code) in enumerate(itertools.pairwise(codes.tolist())):
            if code & _LEFT_HALF and code - _LEFT_HALF == next_code - _RIGHT_HALF:
                cells[x] = chr(code - _LEFT_HALF)
                cells[x + 1] = ""
        return cells

    def segments(self, y: int, theme: ColourTheme) -> list[Segment]:
        """Return a row as runs of one style each, since every run costs an escape code."""
        if self.width == 0:
            return []
        cells = self._cells(y)
        styles = self.inks[y].astype(np.intp) << _INK_SHIFT | self.papers[y]
        changes = np.flatnonzero(styles[1:] != styles[:-1]) + 1
        cuts = [0, *changes.tolist(), self.width]
        segments = []
        for start, end in itertools.pairwise(cuts):
            both = int(styles[start])
            style = theme.style(ink=both >> _INK_SHIFT, paper=both & _PAPER_BITS)
            segments.append(Segment("".join(cells[start:end]), style))
        return segments


def _cell_codes(text: str) -> NDArray[np.uint32]:
    text = drawable(text)
    if text.isascii() or cell_len(text) == len(text):
        return np.frombuffer(text.encode("utf-32-le"), np.uint32)
    codes = []
    for character in text:
        code = ord(character)
        if cell_len(character) == 2:
            codes += [code + _LEFT_HALF, code + _RIGHT_HALF]
        else:
            codes.append(code)
    return np.array(codes, np.uint32)


def _stretch(start: int, length: int | None) -> slice:
    start = max(0, start)
    if length is None:
        return slice(start, None)
    return slice(start, start + max(0, length))
