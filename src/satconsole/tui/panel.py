"""The base of every panel: draw everything, then pass on only the lines that changed."""

from typing import ClassVar

import numpy as np
from textual import events
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from satconsole.tui.controls import Run
from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.keymap import Keymap
from satconsole.tui.state.model import ConsoleModel


class RunAction(Message):
    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


class Panel(Widget):
    DEFAULT_CSS = "Panel { position: absolute; display: none; }"
    ALLOW_SELECT = False
    follows_devices: ClassVar[bool] = (
        False  # redrawn on every tick, not only when the sky has moved
    )
    wheel_actions: ClassVar[tuple[str, str]] = "previous", "next"

    def __init__(self, model: ConsoleModel, keymap: Keymap) -> None:
        super().__init__()
        self.model = model
        self.keymap = keymap
        self.canvas = Canvas.blank(0, 0)
        self._hotspots: list[tuple[Region, Run]] = []

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        old, new = self.canvas, Canvas.blank(*self.size, self.model.environment.is_ascii)
        self._hotspots = []
        if new.width and new.height:
            self.draw(new)
        self.canvas = new
        if old.characters.shape != new.characters.shape:
            self.refresh()
        elif regions := _changed_lines(old, new):
            self.refresh(*regions)

    def render_line(self, y: int) -> Strip:
        if y >= self.canvas.height:
            return Strip.blank(self.size.width, self.model.theme.style(Ink.TEXT, Ink.BACKGROUND))
        return Strip(self.canvas.segments(y, self.model.theme), self.canvas.width)

    def on_resize(self) -> None:
        self.redraw()

    def clickable(self, x: int, y: int, width: int, run: Run) -> None:
        """Called while drawing: makes these cells answer the mouse until the next redraw."""
        self._hotspots.append((Region(x, y, width, 1), run))

    def on_click(self, event: events.Click) -> None:
        if run := next(
            (run for region, run in self._hotspots if region.contains_point(event.offset)), None
        ):
            self.post_message(RunAction(run))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(RunAction(self.keymap.actions[self.wheel_actions[0]].run))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(RunAction(self.keymap.actions[self.wheel_actions[1]].run))


def titled(canvas: Canvas, title: str, note: str = "", note_ink: int = Ink.DIM) -> Canvas:
    """Draw the rule that heads a panel. Returns the space under it."""
    canvas.text(0, 0, "─" * (canvas.width - 1), Ink.RULE)
    end = canvas.text(1, 0, f" {fit(title, canvas.width - 5)} ", Ink.ACCENT + BOLD)
    if note and (room := canvas.width - end - 5) > 3:
        note = fit(note, room)
        canvas.text(canvas.width - len(note) - 4, 0, f" {note} ", note_ink)
    return canvas.part(0, 1, canvas.width - 1)


def _changed_lines(old: Canvas, new: Canvas) -> list[Region]:
    changed = (
        (old.characters != new.characters) | (old.inks != new.inks) | (old.papers != new.papers)
    )
    return [Region(0, y, new.width, 1) for y in np.flatnonzero(changed.any(axis=1)).tolist()]
