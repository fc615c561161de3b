"""What the console and the set-up screen share: themes, and a terminal that may know only ASCII."""

import shutil
from collections.abc import Sequence
from typing import TypeVar

from rich.segment import Segment
from textual import events
from textual.app import App
from textual.color import Color
from textual.driver import Driver
from textual.filter import ANSIToTruecolor, LineFilter, Monochrome, NoColor
from textual.geometry import Size

from satconsole.environment.environment import Environment
from satconsole.tui.drawing.canvas import ascii_cell
from satconsole.tui.drawing.theme import ColourTheme

Result = TypeVar("Result")


class _AsciiFilter(LineFilter):
    """This is the last stop before the terminal, so it catches Textual's own borders too."""

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [_in_ascii(segment) for segment in segments]


def _in_ascii(segment: Segment) -> Segment:
    if segment.text.isascii():
        return segment
    return segment._replace(text="".join(map(ascii_cell, segment.text)))


def _frugal_driver() -> type[Driver]:
    # It leans on Textual's internals, so with `frugal_output = false` it is not even imported.
    from satconsole.tui.terminal.frugal_output import FrugalDriver

    return FrugalDriver


class BaseApp(App[Result], inherit_bindings=False):
    CSS = "Screen { overflow: hidden; }"
    ENABLE_COMMAND_PALETTE = False

    def __init__(self, environment: Environment) -> None:
        is_frugal = environment.config.console.frugal_output
        super().__init__(driver_class=_frugal_driver() if is_frugal else None)
        self._is_frugal = is_frugal
        self.animation_level = "none"
        self._own_filters: list[LineFilter] = []
        if environment.is_ascii:
            self._own_filters.append(_AsciiFilter())
        if self.no_color:
            self._own_filters.append(NoColor())

    def get_line_filters(self) -> Sequence[LineFilter]:
        # Textual would swap the terminal's 16 colours for its own, and for NO_COLOR send greys, in
        # which a red fault is dimmer than a green all-clear.
        unwanted = (ANSIToTruecolor, Monochrome)
        kept = [each for each in super().get_line_filters() if not isinstance(each, unwanted)]
        return kept + self._own_filters

    def on_resize(self, event: events.Resize) -> None:
        # Even at the same size: the window may have shrunk and grown, or the program been resumed.
        self._repaint_at(event.size)
        came_by_signal = event.pixel_size is None and not self.is_headless
        if came_by_signal:
            self._catch_up_from(event.size)

    def repaint(self) -> None:
        self._repaint_at(self.size)

    def apply_theme(self, colours: ColourTheme) -> None:
        theme = colours.textual_theme()
        self.register_theme(theme)
        self.theme = theme.name

    def _catch_up_from(self, reported: Size) -> None:
        """In a burst one signal's handler interrupts another's, so an old size may come last."""
        actual = Size(*shutil.get_terminal_size())
        if actual != reported:
            self.post_message(events.Resize(actual, actual))

    def _repaint_at(self, size: Size) -> None:
        if self._is_frugal:
            from satconsole.tui.terminal.frugal_output import FrugalDriver

            if isinstance(self._driver, FrugalDriver):  # a headless app has another
                self._driver.differ.reset(size)
        self.refresh()
