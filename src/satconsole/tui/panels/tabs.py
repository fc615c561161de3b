from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import Panel
from satconsole.tui.view import View


class Tabs(Panel):
    def draw(self, canvas: Canvas) -> None:
        x = 0
        for view in View:
            start, key = x, self.keymap.label(f"view_{view}")
            if view == self.model.view:
                x = canvas.text(x, 0, f" {key} {view.capitalize()} ", Ink.ACCENT + BOLD + REVERSE)
            else:
                x = canvas.spans(x, 0, (f" {key}", Ink.ACCENT), (f" {view.capitalize()} ", Ink.DIM))
            self.clickable(start, 0, x - start, self.keymap.actions[f"view_{view}"].run)
