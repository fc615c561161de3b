"""Rows and columns on a canvas."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.theme import BOLD, Ink

Row = TypeVar("Row")


class Field(NamedTuple, Generic[Row]):
    title: str
    width: int
    text: Callable[[Row], str]
    stretches: bool = False  # left-aligned, and given the spare width
    importance: int = 0  # the least important go first when there is no room


def scrolled(top: int, cursor: int, rows: int, room: int) -> int:
    """The first row shown. It jumps by half a page, since every scroll resends the whole table."""
    if not top <= cursor < top + room:
        top = cursor - room // 2
    return max(0, min(top, rows - room))


def draw_table(
    canvas: Canvas,
    fields: Sequence[Field[Row]],
    rows: Sequence[Row],
    cursor: int | None,
    ink: Callable[[Row], int],
) -> list[tuple[int, Field[Row]]]:
    """Returns the fields that fit, each with the column it ends at."""
    fields = list(fields)
    while len(fields) > 1 and sum(field.width + 1 for field in fields) > canvas.width:
        fields.remove(min(reversed(fields), key=lambda field: field.importance))
    spare = canvas.width - sum(field.width + 1 for field in fields)
    stretching = sum(field.stretches for field in fields)
    extra = min(spare // stretching, 16) if stretching else 0
    gap = min(2, (spare - extra * stretching) // len(fields))
    widths = [field.width + (extra if field.stretches else gap) for field in fields]

    def line(texts: list[str]) -> str:
        cells = zip(texts, widths, fields, strict=True)
        return " ".join(
            fit(text, width).ljust(width) if field.stretches else fit(text, width).rjust(width)
            for text, width, field in cells
        )

    canvas.text(1, 0, line([field.title for field in fields]), Ink.DIM)
    for number, row in enumerate(rows[: canvas.height - 1]):
        chosen = number == cursor
        canvas.text(
            0,
            number + 1,
            ("▸" if chosen else " ") + line([field.text(row) for field in fields]),
            ink(row) | BOLD * chosen,
        )
        if chosen:
            canvas.papers[number + 1] = Ink.SELECTION
    return [(sum(widths[: place + 1]) + place + 1, field) for place, field in enumerate(fields)]
