"""What has happened, newest first."""

from satconsole.tui.drawing.canvas import Canvas, wrapped
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.panels.severity import SEVERITY_INKS


class EventLog(Panel):
    def draw(self, canvas: Canvas) -> None:
        body = titled(canvas, "Events")
        y = 0
        for event in reversed(self.model.events):
            if y >= body.height:
                break
            x = body.text(1, y, self.model.clock_text(event.time_s), Ink.DIM) + 2
            # Wrapped and not cut, since a long message ends in its remedy.
            for line in wrapped(event.message, body.width - x):
                body.text(x, y, line, SEVERITY_INKS[event.severity])
                y += 1
