"""Redraw docs/console.svg from the demo, on a fixed clock.

python -m scripts.screenshot
"""

import asyncio
import html
from collections import defaultdict
from pathlib import Path

from tests.support.console import console, play

COLUMNS, ROWS, CELL_WIDTH, CELL_HEIGHT = 140, 40, 9, 18
DOT_BITS = ((0x01, 0x08), (0x02, 0x10), (0x04, 0x20), (0x40, 0x80))
PICTURE = Path(__file__).parent.parent / "docs" / "console.svg"


def as_svg(strips) -> str:
    """Braille is drawn as dots and each letter is placed, so that the picture needs no particular font."""
    papers, letters, dots = [], [], defaultdict(list)
    for row, strip in enumerate(strips):
        x, y = 0, row * CELL_HEIGHT
        for text, style, _ in strip:
            ink, paper = (
                colour.get_truecolor().hex
                for colour in (style.color, style.bgcolor)[:: -1 if style.reverse else 1]
            )
            papers.append(
                f'<rect x="{x}" y="{y}" width="{len(text) * CELL_WIDTH}" height="{CELL_HEIGHT}" fill="{paper}"/>'
            )
            shown = {}
            for character in text:
                if 0x2800 <= (code := ord(character)) <= 0x28FF:
                    lit = (
                        (down, across)
                        for down in range(4)
                        for across in range(2)
                        if code & DOT_BITS[down][across]
                    )
                    dots[ink] += [
                        f"M{x + 2.25 + 4.5 * across} {y + 2.25 + 4.5 * down}h0"
                        for down, across in lit
                    ]
                elif character != " ":
                    shown[x] = character
                x += CELL_WIDTH
            weight = ' font-weight="bold"' * bool(style.bold)
            letters += [
                f'<text x="{at}" y="{y + 14}" fill="{ink}"{weight}>{html.escape(each)}</text>'
                for at, each in shown.items()
            ]
    paths = [
        f'<path d="{"".join(marks)}" stroke="{ink}" stroke-width="2.4" stroke-linecap="round"/>'
        for ink, marks in dots.items()
    ]
    size = f'viewBox="0 0 {COLUMNS * CELL_WIDTH} {ROWS * CELL_HEIGHT}"'
    font = 'font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="15"'
    head = f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>'
    return "".join(
        [head, '<g shape-rendering="crispEdges">', *papers, "</g>", *paths, *letters, "</svg>\n"]
    )


async def capture(app) -> str:
    async with app.run_test(size=(COLUMNS, ROWS)) as pilot:
        app.use_theme("dark")
        await play(pilot, ["t", 440, ") ) ) ) ) ) ) )", 5])
        return as_svg(app.screen._compositor.render_strips())


if __name__ == "__main__":
    with console() as app:
        PICTURE.write_text(asyncio.run(capture(app)))
