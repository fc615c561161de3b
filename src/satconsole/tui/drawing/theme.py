"""Themes: a colour for each role. Panels draw with roles and never with colours."""

import enum
import os
import tomllib
from pathlib import Path

from rich.color import Color, ColorParseError, blend_rgb
from rich.style import Style
from textual.theme import Theme

from satconsole.common.errors import InputError, suggest
from satconsole.common.files import read_text

BOLD = 0x40  # these two are added to an Ink
REVERSE = 0x80
_ROLE_BITS = 0x3F
_LARGEST_FILE_BYTES = 100_000
_LAND_SHARE = 0.3  # of the way from the sea's colour to the coast's
_MID_GREY = 3 * 128  # red, green and blue together
_TERMS_WITH_MANY_COLOURS = ("256", "direct", "kitty")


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
    LAND = enum.auto()
    NIGHT_LAND = enum.auto()
    COAST = enum.auto()
    NIGHT_COAST = enum.auto()
    TRACK = enum.auto()
    FOOTPRINT = enum.auto()
    SATELLITE = enum.auto()
    STATION = enum.auto()
    ANTENNA = enum.auto()
    SUN = enum.auto()
    WORKED = enum.auto()
    WANTED = enum.auto()
    WANTED_SEA = enum.auto()


# A theme that colours the sea but not the land gets a land to match.
_LAND_BETWEEN = {
    Ink.LAND: (Ink.DAY, Ink.COAST),
    Ink.NIGHT_LAND: (Ink.NIGHT, Ink.NIGHT_COAST),
}


def _land_colour(sea: Color, coast: Color) -> Color:
    return Color.from_triplet(blend_rgb(sea.get_truecolor(), coast.get_truecolor(), _LAND_SHARE))


def _bundled_folder() -> Path:
    package = Path(__file__).parent.parent.parent
    in_a_checkout = package.parent.parent / "themes"
    if (in_a_checkout / "dark.toml").exists():
        return in_a_checkout
    return package.with_name("satconsole_themes")  # where a wheel puts it


_BUNDLED = _bundled_folder()


def theme_files(user_folder: Path) -> dict[str, Path]:
    """Return each theme's file by name. The user's own replaces a bundled one of its name."""
    files = {}
    for folder in (_BUNDLED, user_folder):
        for path in sorted(folder.glob("*.toml")):
            files[path.stem] = path
    return files


class ColourTheme:
    def __init__(self, name: str, user_folder: Path) -> None:
        files = theme_files(user_folder)
        if name not in files:
            raise InputError(f"There is no theme '{name}'. {suggest(name, files)}")
        self.name = name
        own = _read_theme(files[name])
        self._colours = _read_theme(_BUNDLED / "dark.toml") | own
        for land, (sea, coast) in _LAND_BETWEEN.items():
            if sea in own and land not in own:
                self._colours[land] = _land_colour(self._colours[sea], self._colours[coast])
        self.is_colourless = bool(os.environ.get("NO_COLOR"))
        night_differs = self._colours[Ink.DAY] != self._colours[Ink.NIGHT]
        self.shades_night = night_differs and not self.is_colourless
        self._styles: dict[tuple[int, int], Style] = {}

    def style(self, ink: int, paper: int) -> Style:
        if (ink, paper) not in self._styles:
            self._styles[ink, paper] = self._new_style(ink, paper)
        return self._styles[ink, paper]

    def textual_theme(self) -> Theme:
        """Return the same colours for the dialogs, which are made of Textual's own widgets."""
        colour = {ink: value.get_truecolor().hex for ink, value in self._colours.items()}
        brightness = sum(self._colours[Ink.BACKGROUND].get_truecolor())
        return Theme(
            name=f"satconsole-{self.name}",
            primary=colour[Ink.ACCENT],
            accent=colour[Ink.ACCENT],
            foreground=colour[Ink.TEXT],
            background=colour[Ink.BACKGROUND],
            surface=colour[Ink.BACKGROUND],
            panel=colour[Ink.PANEL],
            success=colour[Ink.GOOD],
            warning=colour[Ink.WARNING],
            error=colour[Ink.FAULT],
            dark=brightness < _MID_GREY,
        )

    def _new_style(self, ink: int, paper: int) -> Style:
        is_bold = bool(ink & BOLD)
        is_reversed = bool(ink & REVERSE)
        if self.is_colourless:
            foreground = Color.default()
            background = Color.default()
            is_reversed = is_reversed or paper == Ink.SELECTION
        else:
            foreground = self._colours[Ink(ink & _ROLE_BITS)]
            background = self._colours[Ink(paper)]
        # To Rich, None leaves an attribute alone, and False turns it off.
        return Style(
            color=foreground,
            bgcolor=background,
            bold=is_bold or None,
            reverse=is_reversed or None,
        )


def starting_theme(configured: str, remembered: str, user_folder: Path) -> ColourTheme:
    """Return the theme to open with. A configured one must exist; a remembered one may be gone."""
    if configured:
        return ColourTheme(configured, user_folder)
    if remembered in theme_files(user_folder):
        return ColourTheme(remembered, user_folder)
    if _has_many_colours():
        return ColourTheme("dark", user_folder)
    return ColourTheme("basic", user_folder)


def _has_many_colours() -> bool:
    if os.environ.get("COLORTERM"):
        return True
    term = os.environ.get("TERM", "")
    return any(word in term for word in _TERMS_WITH_MANY_COLOURS)


def _read_theme(path: Path) -> dict[Ink, Color]:
    roles = {ink.name.lower(): ink for ink in Ink}
    try:
        table = tomllib.loads(read_text(path, _LARGEST_FILE_BYTES))
        for key in table:
            if key not in roles:
                raise InputError(f"{path}: unknown key '{key}'. {suggest(key, roles)}")
        return {roles[key]: Color.parse(str(value)) for key, value in table.items()}
    except (tomllib.TOMLDecodeError, ColorParseError) as error:
        raise InputError(f'{path}: {error}. Write each line like accent = "#5fd7ff".') from None
