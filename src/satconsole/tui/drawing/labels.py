"""Places marks and their names so that none covers another."""

import numpy as np

from satconsole.tui.drawing.canvas import Canvas, fit

_LONGEST_LABEL = 14


def short_name(name: str) -> str:
    """`OSCAR 7 (AO-7)` is AO-7 to an operator, but `ISS (ZARYA)` is the ISS."""
    outside, _, inside = name.partition(" (")
    inside = inside.rstrip(")")
    is_designator = inside[:2].isalpha() and inside[2:].lstrip("-")[:1].isdigit()
    return fit(inside if is_designator else outside.partition(" & ")[0], _LONGEST_LABEL)


class Labeller:
    """Earlier marks win, and labels go on last."""

    def __init__(self, canvas: Canvas) -> None:
        self._canvas = canvas
        self._taken = np.zeros((canvas.height, canvas.width), bool)
        self._labels: list[tuple[int, int, str, int]] = []

    def mark(self, dot_x: float, dot_y: float, symbol: str, ink: int, label: str = "") -> None:
        if not (0 <= dot_x < 2 * self._canvas.width and 0 <= dot_y < 4 * self._canvas.height):
            return
        x, y = int(dot_x) // 2, int(dot_y) // 4
        if not self._taken[y, x] and symbol:
            self._taken[y, x : x + len(symbol)] = True
            self._canvas.text(x, y, symbol, ink)
        if label:
            self._labels.append((x, y, label, ink))

    def write_labels(self) -> None:
        for x, y, label, ink in self._labels:
            size = len(label)
            for left, row in (
                (x + 2, y),
                (x - size - 1, y),
                (x - size // 2, y - 1),
                (x - size // 2, y + 1),
            ):
                fits = 0 <= left <= self._canvas.width - size and 0 <= row < self._canvas.height
                if fits and not self._taken[row, max(0, left - 1) : left + size + 1].any():
                    self._taken[row, left : left + size] = True
                    self._canvas.text(left, row, label, ink)
                    break
        self._labels = []
