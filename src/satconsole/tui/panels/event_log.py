import textwrap

from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.panels.severity import SEVERITY_INKS


class EventLog(Panel):
    """Newest first, and wrapped, since a long message ends in its remedy."""

    def draw(self, canvas: Canvas) -> None:
        body, y = titled(canvas, "Events"), 0
        for event in reversed(self.model.events):
            if y >= body.height:
                break
            x = body.text(1, y, self.model.clock_text(event.time_s), Ink.DIM) + 2
            for line in textwrap.wrap(event.message, max(10, body.width - x)):
                body.text(x, y, line, SEVERITY_INKS[event.severity])
                y += 1
