"""Redraw docs/console.svg from the demo, on a fixed clock.

python -m scripts.screenshot
"""

import asyncio
import html
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from rich.style import Style
from textual.strip import Strip

from tests.support.console import console, play

COLUMNS = 140
ROWS = 40
CELL_WIDTH = 9
CELL_HEIGHT = 18
BASELINE = 14
DOT_PITCH = 4.5
BRAILLE = range(0x2800, 0x2900)
DOT_BITS = (
    (0x01, 0x08),
    (0x02, 0x10),
    (0x04, 0x20),
    (0x40, 0x80),
)
FONT = 'font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15"'
PICTURE = Path(__file__).parent.parent / "docs" / "console.svg"


def as_svg(strips: Iterable[Strip]) -> str:
    """Draw braille as dots and place each letter, so that the picture needs no particular font."""
    papers = []
    letters = []
    dots_by_ink = defaultdict(list)
    for row, strip in enumerate(strips):
        x = 0
        y = row * CELL_HEIGHT
        for text, style, _ in strip:
            ink, paper = colours(style)
            papers.append(rectangle(x, y, len(text), paper))
            for character in text:
                if ord(character) in BRAILLE:
                    dots_by_ink[ink] += dots(x, y, character)
                elif character != " ":
                    letters.append(letter(x, y, character, ink, is_bold=bool(style.bold)))
                x += CELL_WIDTH

    size = f'viewBox="0 0 {COLUMNS * CELL_WIDTH} {ROWS * CELL_HEIGHT}"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {FONT}>'
    svg += f'<g shape-rendering="crispEdges">{"".join(papers)}</g>'
    for ink, marks in dots_by_ink.items():
        stroke = f'stroke="{ink}" stroke-width="2.4" stroke-linecap="round"'
        svg += f'<path d="{"".join(marks)}" {stroke}/>'
    svg += "".join(letters)
    return svg + "</svg>\n"


def colours(style: Style) -> tuple[str, str]:
    """Return the ink and the paper, as they are seen."""
    foreground = style.color.get_truecolor().hex
    background = style.bgcolor.get_truecolor().hex
    if style.reverse:
        return background, foreground
    return foreground, background


def rectangle(x: int, y: int, cells: int, paper: str) -> str:
    size = f'width="{cells * CELL_WIDTH}" height="{CELL_HEIGHT}"'
    return f'<rect x="{x}" y="{y}" {size} fill="{paper}"/>'


def dots(x: int, y: int, character: str) -> list[str]:
    """Return a line of no length for each dot. Its round ends make the dot."""
    marks = []
    for down, bits in enumerate(DOT_BITS):
        for across, bit in enumerate(bits):
            if ord(character) & bit:
                dot_x = x + DOT_PITCH * (across + 0.5)
                dot_y = y + DOT_PITCH * (down + 0.5)
                marks.append(f"M{dot_x} {dot_y}h0")
    return marks


def letter(x: int, y: int, character: str, ink: str, *, is_bold: bool) -> str:
    attributes = f'x="{x}" y="{y + BASELINE}" fill="{ink}"'
    if is_bold:
        attributes += ' font-weight="bold"'
    return f"<text {attributes}>{html.escape(character)}</text>"


async def capture(app) -> str:
    async with app.run_test(size=(COLUMNS, ROWS)) as pilot:
        app.use_theme("dark")
        await play(pilot, ["t", 440, ") ) ) ) ) ) ) )", 5])
        return as_svg(app.screen._compositor.render_strips())


if __name__ == "__main__":
    with console() as app:
        PICTURE.write_text(asyncio.run(capture(app)))
