"""The base of every panel: draw everything, then send only the cells that changed."""

from typing import ClassVar

import numpy as np
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from satconsole.tui.canvas import Canvas, fit
from satconsole.tui.model import Model
from satconsole.tui.palette import BOLD, Ink

_GAP_WORTH_SKIPPING = 24  # cells; moving the cursor and setting a style again cost about this many bytes


class Panel(Widget):
    DEFAULT_CSS = "Panel { position: absolute; display: none; }"
    ALLOW_SELECT = False
    follows_devices: ClassVar[bool] = False  # redrawn several times a second

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        self.canvas = Canvas.blank(0, 0)

    def draw(self, canvas: Canvas) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        old, new = self.canvas, Canvas.blank(*self.size, self.model.is_ascii)
        if new.width and new.height:
            self.draw(new)
        self.canvas = new
        if old.characters.shape != new.characters.shape:
            self.refresh()
        elif regions := _changed_regions(old, new):
            self.refresh(*regions)

    def render_line(self, y: int) -> Strip:
        if y >= self.canvas.height:
            return Strip.blank(self.size.width, self.model.palette.style(Ink.TEXT, Ink.BACKGROUND))
        return Strip(self.canvas.segments(y, self.model.palette), self.canvas.width)

    def on_resize(self) -> None:
        self.redraw()


def titled(canvas: Canvas, title: str, note: str = "", note_ink: int = Ink.DIM) -> Canvas:
    """Draw the rule that heads a panel. Returns the space under it."""
    canvas.text(0, 0, "─" * (canvas.width - 1), Ink.RULE)
    end = canvas.text(1, 0, f" {fit(title, canvas.width - 5)} ", Ink.ACCENT + BOLD)
    if note and (room := canvas.width - end - 5) > 3:
        note = fit(note, room)
        canvas.text(canvas.width - len(note) - 4, 0, f" {note} ", note_ink)
    return canvas.part(0, 1, canvas.width - 1)


def _changed_regions(old: Canvas, new: Canvas) -> list[Region]:
    changed = (old.characters != new.characters) | (old.inks != new.inks) | (old.papers != new.papers)
    regions = []
    for y in np.flatnonzero(changed.any(axis=1)).tolist():
        columns = np.flatnonzero(changed[y])
        for run in np.split(columns, np.flatnonzero(np.diff(columns) > _GAP_WORTH_SKIPPING) + 1):
            regions.append(Region(int(run[0]), y, int(run[-1] - run[0]) + 1, 1))
    return regions
