"""Themes: a colour for each role. Panels draw with roles and never with colours."""

import enum
import os
import tomllib
from pathlib import Path

from rich.color import Color, ColorParseError
from rich.style import Style
from textual.theme import Theme

from satconsole.common.errors import InputError, suggest
from satconsole.common.files import read_text

_PACKAGE = Path(__file__).parent.parent.parent
# In a wheel the folder sits beside the package; in a checkout, at the top.
_BUNDLED = next(
    folder
    for folder in (_PACKAGE.parent.parent / "themes", _PACKAGE.with_name("satconsole_themes"))
    if (folder / "dark.toml").exists()
)


class Ink(enum.IntEnum):
    BACKGROUND = 0
    PANEL = enum.auto()
    TEXT = enum.auto()
    DIM = enum.auto()
    RULE = enum.auto()
    ACCENT = enum.auto()
    GOOD = enum.auto()
    WARNING = enum.auto()
    FAULT = enum.auto()
    SELECTION = enum.auto()
    DAY = enum.auto()
    NIGHT = enum.auto()
    COAST = enum.auto()
    NIGHT_COAST = enum.auto()
    TRACK = enum.auto()
    FOOTPRINT = enum.auto()
    SATELLITE = enum.auto()
    STATION = enum.auto()
    ANTENNA = enum.auto()
    SUN = enum.auto()


BOLD, REVERSE = 0x40, 0x80  # added to an Ink
_ROLE_BITS = 0x3F


def theme_files(user_folder: Path) -> dict[str, Path]:
    return {
        path.stem: path
        for folder in (_BUNDLED, user_folder)
        for path in sorted(folder.glob("*.toml"))
    }


def _default_theme() -> str:
    many_colours = os.environ.get("COLORTERM") or any(
        word in os.environ.get("TERM", "") for word in ("256", "direct", "kitty")
    )
    return "dark" if many_colours else "basic"


class ColourTheme:
    def __init__(self, name: str, user_folder: Path) -> None:
        files = theme_files(user_folder)
        if name not in files:
            raise InputError(f"There is no theme '{name}'. {suggest(name, files)}")
        self.name = name
        self._colours = _read_theme(_BUNDLED / "dark.toml") | _read_theme(files[name])
        self.is_colourless = bool(os.environ.get("NO_COLOR"))
        self.shades_night = (
            not self.is_colourless and self._colours[Ink.DAY] != self._colours[Ink.NIGHT]
        )
        self._styles: dict[tuple[int, int], Style] = {}

    def style(self, ink: int, paper: int) -> Style:
        if (ink, paper) not in self._styles:
            bold, reverse = bool(ink & BOLD) or None, bool(ink & REVERSE) or None
            if self.is_colourless:
                style = Style(
                    color="default",
                    bgcolor="default",
                    bold=bold,
                    reverse=reverse or paper == Ink.SELECTION or None,
                )
            else:
                style = Style(
                    color=self._colours[Ink(ink & _ROLE_BITS)],
                    bgcolor=self._colours[Ink(paper)],
                    bold=bold,
                    reverse=reverse,
                )
            self._styles[ink, paper] = style
        return self._styles[ink, paper]

    def textual_theme(self) -> Theme:
        """For the dialogs, which are made of Textual's own widgets."""
        colour = {ink: value.get_truecolor().hex for ink, value in self._colours.items()}
        return Theme(
            name=f"satconsole-{self.name}", primary=colour[Ink.ACCENT], accent=colour[Ink.ACCENT],
            foreground=colour[Ink.TEXT], background=colour[Ink.BACKGROUND], surface=colour[Ink.BACKGROUND],
            panel=colour[Ink.PANEL], success=colour[Ink.GOOD], warning=colour[Ink.WARNING], error=colour[Ink.FAULT],
            dark=sum(self._colours[Ink.BACKGROUND].get_truecolor()) < 384,
        )  # fmt: skip


def starting_theme(configured: str, remembered: str, user_folder: Path) -> ColourTheme:
    """A remembered theme may since have been deleted; one named in the config must exist."""
    return ColourTheme(
        configured or (remembered if remembered in theme_files(user_folder) else _default_theme()),
        user_folder,
    )


def _read_theme(path: Path) -> dict[Ink, Color]:
    roles = {ink.name.lower(): ink for ink in Ink}
    try:
        table = tomllib.loads(read_text(path, 100_000))
        if unknown := next((key for key in table if key not in roles), None):
            raise InputError(f"{path}: unknown key '{unknown}'. {suggest(unknown, roles)}")
        return {roles[key]: Color.parse(str(value)) for key, value in table.items()}
    except (tomllib.TOMLDecodeError, ColorParseError) as error:
        raise InputError(f'{path}: {error}. Write each line like accent = "#5fd7ff".') from None
