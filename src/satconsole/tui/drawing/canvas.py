"""A grid of character cells that can also be drawn on in braille dots, two across and four down."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from rich.cells import cell_len
from rich.segment import Segment

from satconsole.common.text import to_ascii
from satconsole.orbits.earth import Floats
from satconsole.tui.drawing.theme import ColourTheme, Ink

_BLANK, _BRAILLE = ord(" "), 0x2800
_DOT_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]], np.uint32)
_UPPER_DOTS, _LOWER_DOTS = 0x1B, 0xE4
_ASCII_DOTS = np.array(
    [
        ord(
            ":" if bits & _UPPER_DOTS and bits & _LOWER_DOTS else "'" if bits & _UPPER_DOTS else "."
        )
        for bits in range(256)
    ],
    np.uint32,
)
_MAX_LINE_DOTS = 2000


def fit(text: str, width: int) -> str:
    return text if len(text) <= width else text[: max(0, width - 1)] + "…"[:width]


@dataclass
class Canvas:
    characters: NDArray[np.uint32]
    inks: NDArray[np.uint8]
    papers: NDArray[np.uint8]
    is_ascii: bool

    @classmethod
    def blank(cls, width: int, height: int, is_ascii: bool = False) -> "Canvas":
        shape = max(0, height), max(0, width)
        return cls(
            np.full(shape, _BLANK, np.uint32),
            np.full(shape, Ink.TEXT, np.uint8),
            np.zeros(shape, np.uint8),
            is_ascii,
        )

    @property
    def width(self) -> int:
        return int(self.characters.shape[1])

    @property
    def height(self) -> int:
        return int(self.characters.shape[0])

    def part(self, x: int, y: int, width: int | None = None, height: int | None = None) -> "Canvas":
        """A window onto the same cells. Without a size it runs to the edge."""
        x, y = max(0, x), max(0, y)
        window = np.s_[
            y : None if height is None else y + max(0, height),
            x : None if width is None else x + max(0, width),
        ]
        return Canvas(
            self.characters[window], self.inks[window], self.papers[window], self.is_ascii
        )

    def text(self, x: int, y: int, text: str, ink: int = Ink.TEXT) -> int:
        """Returns the column after the text. Whatever the text holds, it takes one cell a character."""
        if not text.isascii() or not text.isprintable():
            text = "".join(c if c.isprintable() and cell_len(c) == 1 else "?" for c in text)
        shown = text[max(0, -x) : max(0, self.width - x)]
        if shown and 0 <= y < self.height:
            cells = np.s_[y, max(0, x) : max(0, x) + len(shown)]
            self.characters[cells], self.inks[cells] = (
                np.frombuffer(shown.encode("utf-32-le"), np.uint32),
                ink,
            )
        return x + len(text)

    def spans(self, x: int, y: int, *spans: tuple[str, int]) -> int:
        for text, ink in spans:
            x = self.text(x, y, text, ink)
        return x

    def dots(self, x: Floats, y: Floats, ink: int, ascii_mark: str = "") -> None:
        """A cell has one colour, so these dots replace whatever their cells held."""
        inside = (x >= 0) & (x < 2 * self.width) & (y >= 0) & (y < 4 * self.height)
        column, row = x[inside].astype(np.intp), y[inside].astype(np.intp)
        bits = np.zeros(self.characters.shape, np.uint32)
        np.bitwise_or.at(bits, (row // 4, column // 2), _DOT_BITS[row % 4, column % 2])
        marked = bits > 0
        ascii_marks = ord(ascii_mark) if ascii_mark else _ASCII_DOTS[bits[marked]]
        self.characters[marked], self.inks[marked] = (
            ascii_marks if self.is_ascii else _BRAILLE + bits[marked],
            ink,
        )

    def line(self, x: Floats, y: Floats, ink: int, ascii_mark: str = "") -> None:
        """Join the points, in dots. A NaN breaks the line."""
        ends_x, ends_y = np.array([x[:-1], x[1:]]), np.array([y[:-1], y[1:]])
        in_view = (ends_x.max(axis=0) >= 0) & (ends_x.min(axis=0) < 2 * self.width)
        in_view &= (ends_y.max(axis=0) >= 0) & (ends_y.min(axis=0) < 4 * self.height)
        (from_x, to_x), (from_y, to_y) = ends_x[:, in_view], ends_y[:, in_view]
        counts = (
            np.minimum(
                np.ceil(np.maximum(abs(to_x - from_x), abs(to_y - from_y))), _MAX_LINE_DOTS
            ).astype(np.intp)
            + 1
        )
        segment = np.repeat(np.arange(len(counts)), counts)
        share = (np.arange(len(segment)) - (np.cumsum(counts) - counts)[segment]) / np.maximum(
            counts - 1, 1
        )[segment]
        self.dots(
            from_x[segment] + share * (to_x - from_x)[segment],
            from_y[segment] + share * (to_y - from_y)[segment],
            ink,
            ascii_mark,
        )

    def paste(self, other: "Canvas") -> None:
        self.characters[:], self.inks[:], self.papers[:] = (
            other.characters,
            other.inks,
            other.papers,
        )

    def row_text(self, y: int) -> str:
        return str(self.characters[y].tobytes(), "utf-32-le")

    def segments(self, y: int, theme: ColourTheme) -> list[Segment]:
        text, styles = self.row_text(y), self.inks[y].astype(np.intp) << 8 | self.papers[y]
        cuts = [0, *(np.flatnonzero(styles[1:] != styles[:-1]) + 1).tolist(), self.width]
        return [
            Segment(text[start:end], theme.style(*divmod(int(styles[start]), 256)))
            for start, end in itertools.pairwise(cuts)
            if end
        ]


_ASCII_SHAPES = str.maketrans("─│●◆▲▸★━█░☼☾↑↓←•▼·", "-|@#^>*=#xSM^v<ov.")


def ascii_cell(character: str) -> str:
    """One 7-bit cell for each cell the character takes."""
    if 0x2500 <= ord(character := character.translate(_ASCII_SHAPES)) <= 0x259F:
        return "=" if character in "▀▄▁▔" else "|" if character in "▊▎▌▐▏▕" else "+"
    return to_ascii(character)[:1].ljust(1, "?") * cell_len(character)
