"""Rewrite the tables of docs/keys.md from the console's own list of actions.

python -m scripts.keys_page
"""

from pathlib import Path

from satconsole.tui.actions.general import help_sections
from satconsole.tui.keymap import Keymap

PAGE = Path(__file__).parent.parent / "docs" / "keys.md"
MARKER = "<!-- The rest is written by scripts/keys_page.py. -->\n"


def tables() -> str:
    text = ""
    for name, rows in help_sections(Keymap({}, "")).items():
        text += f"\n## {name}\n\n| Keys | Does | Name |\n|---|---|---|\n"
        text += "".join(
            f"| {' '.join(f'`{key}`' for key in keys.split())} | {does} | `{action}` |\n"
            for keys, does, action in rows
        )
    return text


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text().partition(MARKER)[0] + MARKER + tables())
