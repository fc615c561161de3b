"""Text measured in a terminal's cells, of which a CJK character takes two."""

import functools
import textwrap
import unicodedata

from rich.cells import cell_len

_NARROWEST_WRAP = 10
_TEXTS_CACHED = 2000


def drawable(text: str) -> str:
    """Return the text without what has no width, or a width that terminals disagree about."""
    if text.isascii() and text.isprintable():
        return text
    return _drawable(text)


@functools.lru_cache(maxsize=_TEXTS_CACHED)
def _drawable(text: str) -> str:
    characters = []
    for character in unicodedata.normalize("NFC", text):
        cells = cell_len(character)
        is_emoji = cells == 2 and unicodedata.category(character).startswith("S")
        if not character.isprintable() or is_emoji:
            characters.append("?")
        elif cells:
            characters.append(character)
    return "".join(characters)


def width_of(text: str) -> int:
    if text.isascii():
        return len(text)
    return cell_len(drawable(text))


def fit(text: str, width: int) -> str:
    """Return the text, cut short with an ellipsis if it is too wide."""
    if width_of(text) <= width:
        return text
    if width < 1:
        return ""
    start = text[: width - 1]
    while width_of(start) > width - 1:
        start = start[:-1]
    return f"{start}…"


def to_the_left(text: str, width: int) -> str:
    text = fit(text, width)
    return text + " " * (width - width_of(text))


def to_the_right(text: str, width: int) -> str:
    text = fit(text, width)
    return " " * (width - width_of(text)) + text


@functools.lru_cache(maxsize=_TEXTS_CACHED)
def wrapped(text: str, width: int) -> tuple[str, ...]:
    # textwrap counts characters, so room is left for the second cells of wide ones.
    second_cells = min(max(0, width_of(text) - len(text)), (width + 1) // 2)
    return tuple(textwrap.wrap(text, max(_NARROWEST_WRAP, width - second_cells)))
