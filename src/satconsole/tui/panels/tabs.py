"""The views, each with its key."""

from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import Change, Panel
from satconsole.tui.view import View


class Tabs(Panel):
    redrawn_for = Change.ANYTHING

    def draw(self, canvas: Canvas) -> None:
        x = 0
        for view in View:
            action = self.keymap.actions[f"view_{view}"]
            key = self.keymap.label(action.id)
            name = view.capitalize()
            if view is self.model.view:
                end = canvas.text(x, 0, f" {key} {name} ", Ink.ACCENT + BOLD + REVERSE)
            else:
                end = canvas.spans(x, 0, (f" {key}", Ink.ACCENT), (f" {name} ", Ink.DIM))
            self.clickable(x, 0, end - x, action.run)
            x = end
