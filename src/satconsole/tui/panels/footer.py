from satconsole.tui.canvas import Canvas
from satconsole.tui.palette import BOLD, Ink
from satconsole.tui.panel import Panel


class Footer(Panel):
    def draw(self, canvas: Canvas) -> None:
        canvas.papers[:] = Ink.PANEL
        x = 1
        for key, label in (("T", "Track"), ("X", "Stop"), ("P", "Park"), ("↑↓", "Select"), ("Q", "Quit")):
            x = canvas.spans(x, 0, (key, Ink.ACCENT + BOLD), (f" {label}  ", Ink.TEXT))
