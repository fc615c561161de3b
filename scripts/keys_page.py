"""Rewrite the tables of docs/keys.md from the console's own list of actions.

python -m scripts.keys_page
"""

from pathlib import Path

from satconsole.tui.actions import SECTIONS
from satconsole.tui.keymap import Keymap

PAGE = Path(__file__).parent.parent / "docs" / "keys.md"
MARKER = "<!-- The rest is written by scripts/keys_page.py. -->\n"


def tables() -> str:
    keymap = Keymap(SECTIONS, remapped={}, source="")
    text = ""
    for heading, rows in keymap.help_sections().items():
        text += f"\n## {heading}\n\n| Keys | Does | Name |\n|---|---|---|\n"
        for row in rows:
            keys = " ".join(f"`{key}`" for key in row.keys.split())
            text += f"| {keys} | {row.description} | `{row.action.id}` |\n"
    return text


if __name__ == "__main__":
    introduction, _, _ = PAGE.read_text().partition(MARKER)
    PAGE.write_text(introduction + MARKER + tables())
