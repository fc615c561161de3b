from rich.segment import Segment
from textual.color import Color
from textual.filter import LineFilter

from satconsole.tui.canvas import ascii_cell


class AsciiFilter(LineFilter):
    """The last stop before the terminal, so it catches Textual's own borders and marks too."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [
            segment if segment.text.isascii() else segment._replace(text="".join(map(ascii_cell, segment.text)))
            for segment in segments
        ]
