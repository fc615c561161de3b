"""Lines up cells of text in columns, by the room they take on a terminal."""

import unicodedata
from collections.abc import Iterator, Sequence

_GAP = "  "
_WIDE_CLASSES = ("W", "F")
_ZERO_WIDTH_CATEGORIES = ("Mn", "Me", "Cf")  # combining marks, and joiners


def display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(map(_character_width, text))


def _character_width(character: str) -> int:
    if unicodedata.category(character) in _ZERO_WIDTH_CATEGORIES:
        return 0
    if unicodedata.east_asian_width(character) in _WIDE_CLASSES:
        return 2
    return 1


class Aligner:
    """Takes a table in batches, so that a long one can stream. A column never narrows."""

    def __init__(self, is_left: Sequence[bool]) -> None:
        self._is_left = is_left
        self._widths = [0] * len(is_left)

    def lines(self, columns: Sequence[Sequence[str]]) -> Iterator[str]:
        """Yield a line for each row. The cells are given a column at a time."""
        padded = [self._padded(place, cells) for place, cells in enumerate(columns)]
        for row in zip(*padded, strict=True):
            yield _GAP.join(row).rstrip()

    def _padded(self, place: int, cells: Sequence[str]) -> list[str]:
        cell_widths = [display_width(cell) for cell in cells]
        width = max(self._widths[place], *cell_widths)
        self._widths[place] = width
        measured = zip(cells, cell_widths, strict=True)
        if self._is_left[place]:
            return [cell + " " * (width - used) for cell, used in measured]
        return [" " * (width - used) + cell for cell, used in measured]
