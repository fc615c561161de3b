"""The base of every panel: draw everything, then pass on only the lines that changed."""

import enum
from typing import ClassVar, NamedTuple

import numpy as np
from textual import events
from textual.color import TRANSPARENT
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from satconsole.tui.controls import Run
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.cells import fit, width_of
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.keymap import Keymap
from satconsole.tui.state.model import ConsoleModel
from satconsole.tui.state.scroll import Scroll

FIRST_ROW_Y = 2  # of a table: under the panel's title and the headings
_TITLE_MARGINS = 5  # columns around a title or a note, for spaces and a stub of the rule
_SHORTEST_NOTE = 4


class Change(enum.IntEnum):
    """Why the screen is redrawn. Each includes those before it."""

    DEVICES = enum.auto()  # a tick: the Station's status and clock
    SKY = enum.auto()  # a worker's answer
    ANYTHING = enum.auto()  # an action or an event


class RunAction(Message):
    """Asks the console to run something on its `Controls`, as it would for a key."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


class _Hotspot(NamedTuple):
    region: Region
    run: Run


class Panel(Widget):
    """A subclass only has to `draw`. It is shown once `layout` lists it and gives it a place."""

    DEFAULT_CSS = "Panel { position: absolute; display: none; }"
    ALLOW_SELECT = False
    redrawn_for: ClassVar[Change] = Change.SKY  # the least change that can show in it
    # For a turn up and a turn down. Without them, the wheel moves the panel's `scroll`.
    wheel_actions: ClassVar[tuple[str, str] | None] = None

    def __init__(self, model: ConsoleModel, keymap: Keymap) -> None:
        super().__init__()
        self.model = model
        self.keymap = keymap
        self.canvas = Canvas.blank(0, 0)
        self.scroll = Scroll()
        self._hotspots: list[_Hotspot] = []
        self._strips: dict[int, Strip] = {}  # rows of the canvas, as Textual takes them
        self._theme = model.theme  # of those strips

    def draw(self, canvas: Canvas) -> None:
        """Draw the whole panel on a blank canvas, which may be as small as one cell."""
        raise NotImplementedError

    def redraw(self) -> None:
        width, height = self.size
        old = self.canvas
        new = Canvas.blank(width, height, self.model.environment.is_ascii)
        self._hotspots = []
        if new.has_cells:
            self.draw(new)
        self.canvas = new
        if old.characters.shape != new.characters.shape or self._theme is not self.model.theme:
            self._theme = self.model.theme
            self._strips = {}
            self.refresh()
            return
        rows = _changed_rows(old, new)
        for y in rows:
            self._strips.pop(y, None)
        if rows:
            self.refresh(*[Region(0, y, width, 1) for y in rows])

    def render_lines(self, crop: Region) -> list[Strip]:
        """Textual asks every panel for all its lines in every frame, and its own cache is slow."""
        if crop == Region(0, 0, self.canvas.width, self.canvas.height):
            return [self._strip(y) for y in range(crop.height)]
        return super().render_lines(crop)  # just after a resize, or for the mouse

    def render_line(self, y: int) -> Strip:
        theme = self.model.theme
        if y >= self.canvas.height:
            return Strip.blank(self.size.width, theme.style(Ink.TEXT, Ink.BACKGROUND))
        return Strip(self.canvas.segments(y, theme), self.canvas.width)

    def on_resize(self) -> None:
        self.redraw()

    def clickable(self, x: int, y: int, width: int, run: Run) -> None:
        """Make these cells of the panel answer the mouse until the next redraw."""
        self._hotspots.append(_Hotspot(Region(x, y, width, 1), run))

    def on_click(self, event: events.Click) -> None:
        for hotspot in self._hotspots:
            if hotspot.region.contains_point(event.offset):
                self.post_message(RunAction(hotspot.run))
                return

    def on_mouse_scroll_up(self) -> None:
        self.post_message(RunAction(self.wheel_turned(is_down=False)))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(RunAction(self.wheel_turned(is_down=True)))

    def wheel_turned(self, is_down: bool) -> Run:
        if self.wheel_actions is None:
            return self.scrolling(is_down)
        up_action, down_action = self.wheel_actions
        return self.keymap.actions[down_action if is_down else up_action].run

    def scrolling(self, is_down: bool) -> Run:
        return lambda _: self.scroll.move(1 if is_down else -1)

    def _strip(self, y: int) -> Strip:
        if y not in self._strips:
            strip = self.render_line(y)
            for line_filter in self.get_line_filters():
                strip = strip.apply_filter(line_filter, TRANSPARENT)
            self._strips[y] = strip
        return self._strips[y]


def titled(canvas: Canvas, title: str, note: str = "", note_ink: int = Ink.DIM) -> Canvas:
    """Draw the rule that heads a panel, and return the space under it."""
    width = canvas.width - 1  # the last column parts it from the next panel
    canvas.text(0, 0, "─" * width, Ink.RULE)
    title = fit(title, canvas.width - _TITLE_MARGINS)
    end = canvas.text(1, 0, f" {title} ", Ink.ACCENT + BOLD)
    room = canvas.width - end - _TITLE_MARGINS
    if note and room >= _SHORTEST_NOTE:
        spaced = f" {fit(note, room)} "
        canvas.text(width - 1 - width_of(spaced), 0, spaced, note_ink)
    return canvas.part(0, 1, width)


def _changed_rows(old: Canvas, new: Canvas) -> list[int]:
    changed = old.characters != new.characters
    changed |= old.inks != new.inks
    changed |= old.papers != new.papers
    rows: list[int] = np.flatnonzero(changed.any(axis=1)).tolist()
    return rows
