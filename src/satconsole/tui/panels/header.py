"""The Station's state and time, whatever the view shows."""

from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.cells import fit, width_of
from satconsole.tui.drawing.labels import as_label
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import Change, Panel

_WIDTH_FOR_THE_NAME = 100
_SHORT_PLACE_WIDTH = 30
_STATE_INKS = {
    "STARTING": Ink.DIM,
    "IDLE": Ink.DIM,
    "WAITING": Ink.ACCENT,
    "TRACKING": Ink.GOOD,
    "PARKING": Ink.WARNING,
    "STOPPING": Ink.WARNING,
    "FAULT": Ink.FAULT,
    "LOST": Ink.FAULT,
}


class HeaderLine(Panel):
    redrawn_for = Change.DEVICES

    def draw(self, canvas: Canvas) -> None:
        canvas.papers[:] = Ink.PANEL
        now_s = self.model.station.now_s()
        left = self._draw_state(canvas, now_s)
        right = self._draw_clock_and_badges(canvas, now_s)
        self._draw_place(canvas, left, right)

    def _draw_state(self, canvas: Canvas, now_s: float) -> int:
        """Draw from the left, and return the first free column."""
        status = self.model.status
        x = 0
        if canvas.width >= _WIDTH_FOR_THE_NAME:
            x = canvas.text(1, 0, "satconsole ", Ink.ACCENT + BOLD)
        state = self._state()
        x = canvas.text(x, 0, f" {state} ", _STATE_INKS[state] + BOLD + REVERSE) + 1
        if status.shown_name:
            x = canvas.text(x, 0, as_label(status.shown_name), Ink.TEXT + BOLD) + 2
        return canvas.text(x, 0, status.countdown_text(now_s - status.time_s)) + 1

    def _state(self) -> str:
        status = self.model.status
        match self.model.station.contact:
            case "starting":
                return "STARTING"
            case "ended":
                return "FAULT"
            case "lost":
                return "LOST"
            case _ if status.state == "IDLE" and status.stop_state == "pending":
                return "STOPPING"
            case _:
                return status.state

    def _draw_clock_and_badges(self, canvas: Canvas, now_s: float) -> int:
        """Draw from the right, and return the first column used."""
        status = self.model.status
        clock = self.model.clock_text(int(now_s), "%Y-%m-%d %H:%M:%S %Z ")
        x = canvas.width - len(clock)
        canvas.text(x, 0, clock, Ink.TEXT + BOLD)
        badges = []
        if status.mode != "live":
            badges.append((f" {status.mode.upper()} ", Ink.WARNING))
        if status.schedule.armed and status.schedule.held:
            badges.append((" AUTO HELD ", Ink.WARNING))
        elif status.schedule.armed:
            badges.append((" AUTO ", Ink.GOOD))
        for badge, ink in badges:
            x -= len(badge) + 1
            canvas.text(x, 0, badge, ink + BOLD + REVERSE)
        return x

    def _draw_place(self, canvas: Canvas, left: int, right: int) -> None:
        """Draw the longest form of the station's place that fits between the two columns."""
        site = self.model.sky.site
        named = fit(f"{site.name} {site.locator}", _SHORT_PLACE_WIDTH)
        for place in (str(site), named, site.locator):
            x = right - width_of(place) - 2
            if x > left:
                canvas.text(x, 0, place, Ink.DIM)
                return
