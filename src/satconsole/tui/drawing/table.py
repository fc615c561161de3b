"""Rows and columns on a canvas."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from satconsole.tui.drawing.canvas import Canvas, Span
from satconsole.tui.drawing.cells import to_the_left, to_the_right
from satconsole.tui.drawing.theme import BOLD, Ink

Row = TypeVar("Row")
_MOST_STRETCH = 16
_WIDEST_GAP = 2


class Field(NamedTuple, Generic[Row]):
    title: str
    width: int
    text: Callable[[Row], str]
    stretches: bool = False  # left-aligned, and given the spare width
    importance: int = 0  # the least important go first when there is no room


def cursor_line(text: str, ink: int, is_chosen: bool) -> Span:
    """Return a line of a list, and its ink. The chosen one has a sign, to read without colour."""
    if is_chosen:
        return f"▸{text}", ink | BOLD
    return f" {text}", ink


def draw_table(
    canvas: Canvas,
    fields: Sequence[Field[Row]],
    rows: Sequence[Row],
    *,
    cursor: int | None,
    ink: Callable[[Row], int],
) -> dict[Field[Row], int]:
    """Draw titles and rows. Return the fields that fit, each with the column it ends at."""
    shown = _fields_that_fit(fields, canvas.width)
    widths = _widths(shown, canvas.width)

    def joined(texts: list[str]) -> str:
        cells: list[str] = []
        for text, field, width in zip(texts, shown, widths, strict=True):
            if field.stretches:
                gap = " " if cells else ""  # or it would touch the right-aligned field before it
                cells.append(to_the_left(gap + text, width))
            else:
                cells.append(to_the_right(text, width))
        return " ".join(cells)

    canvas.text(1, 0, joined([field.title for field in shown]), Ink.DIM)
    for number, row in enumerate(rows[: canvas.height - 1]):
        y = number + 1
        is_chosen = number == cursor
        line = joined([field.text(row) for field in shown])
        canvas.spans(0, y, cursor_line(line, ink(row), is_chosen))
        if is_chosen:
            canvas.papers[y] = Ink.SELECTION

    ends = {}
    x = 0
    for field, width in zip(shown, widths, strict=True):
        x += width + 1
        ends[field] = x
    return ends


def least_width(fields: Sequence[Field[Row]]) -> int:
    return sum(field.width + 1 for field in fields)


def _fields_that_fit(fields: Sequence[Field[Row]], width: int) -> list[Field[Row]]:
    """Drop the least important fields, and of equals the last."""
    kept = list(fields)
    while len(kept) > 1 and least_width(kept) > width:
        kept.remove(min(reversed(kept), key=lambda field: field.importance))
    return kept


def _widths(fields: Sequence[Field[Row]], width: int) -> list[int]:
    """Share out the spare width: first as a gap, then to the fields that stretch, then as more."""
    spare = width - least_width(fields)
    gap = 1 if spare >= len(fields) else 0
    spare -= gap * len(fields)
    stretching = [field for field in fields if field.stretches]
    stretch = 0
    if stretching:
        stretch = min(spare // len(stretching), _MOST_STRETCH)
        spare -= stretch * len(stretching)
    wider = min(spare // len(fields), _WIDEST_GAP - 1)
    return [field.width + gap + (stretch if field.stretches else wider) for field in fields]
