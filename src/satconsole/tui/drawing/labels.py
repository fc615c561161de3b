"""Marks and their names, placed so that none covers another."""

from typing import NamedTuple

import numpy as np

from satconsole.tui.drawing.canvas import DOTS_ACROSS, DOTS_DOWN, Canvas
from satconsole.tui.drawing.cells import fit, width_of

_LONGEST_LABEL = 14


def as_label(short_name: str) -> str:
    """Return a satellite's name where room is tight: `KKS-1 (KISEKI)` is KKS-1."""
    outside, _, _ = short_name.partition(" (")
    first_payload, _, _ = outside.partition(" & ")
    return fit(first_payload, _LONGEST_LABEL)


class _Label(NamedTuple):
    x: int  # of its mark
    y: int
    text: str
    ink: int


class Labeller:
    """Puts marks on a canvas. Earlier marks win, and labels wait for `write_labels`."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._dot_width = canvas.dot_width
        self._dot_height = canvas.dot_height
        self._taken = np.zeros((canvas.height, canvas.width), bool)
        self._labels: list[_Label] = []

    def mark(self, dot: tuple[float, float], symbol: str, ink: int, label: str = "") -> None:
        dot_x, dot_y = dot
        if not (0 <= dot_x < self._dot_width and 0 <= dot_y < self._dot_height):
            return
        x = int(dot_x) // DOTS_ACROSS
        y = int(dot_y) // DOTS_DOWN
        if symbol and not self._taken[y, x]:
            self._taken[y, x] = True
            self._canvas.symbol(x, y, symbol, ink)
        if label:
            self._labels.append(_Label(x, y, label, ink))

    def write_labels(self) -> None:
        """Write each waiting label beside its mark, or leave it out if there is no room."""
        for label in self._labels:
            size = width_of(label.text)
            to_the_right = (label.x + 2, label.y)
            to_the_left = (label.x - size - 1, label.y)
            above = (label.x - size // 2, label.y - 1)
            below = (label.x - size // 2, label.y + 1)
            for x, y in (to_the_right, to_the_left, above, below):
                if self._has_room(x, y, size):
                    self._write(x, y, label.text, label.ink)
                    break
        self._labels = []

    def _has_room(self, x: int, y: int, size: int) -> bool:
        """Return whether the cells are free, with one to spare at each end."""
        if not (0 <= x <= self._canvas.width - size and 0 <= y < self._canvas.height):
            return False
        return not self._taken[y, max(0, x - 1) : x + size + 1].any()

    def _write(self, x: int, y: int, text: str, ink: int) -> None:
        self._taken[y, x : x + width_of(text)] = True
        self._canvas.text(x, y, text, ink)
