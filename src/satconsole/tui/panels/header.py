from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.labels import short_name
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import Panel

_STATE_INKS = {
    "IDLE": Ink.DIM,
    "WAITING": Ink.ACCENT,
    "TRACKING": Ink.GOOD,
    "PARKING": Ink.WARNING,
    "FAULT": Ink.FAULT,
}


class HeaderLine(Panel):
    """The Station's state and time, whatever the view shows."""

    follows_devices = True

    def draw(self, canvas: Canvas) -> None:
        model, status, now_s = self.model, self.model.status, self.model.station.now_s()
        canvas.papers[:] = Ink.PANEL
        x = canvas.text(1, 0, "satconsole ", Ink.ACCENT + BOLD) if canvas.width >= 100 else 0
        state = status.state if model.station.is_running else "FAULT"
        x = canvas.text(x, 0, f" {state} ", _STATE_INKS[state] + BOLD + REVERSE) + 1
        if status.name:
            x = canvas.text(x, 0, short_name(status.name), Ink.TEXT + BOLD) + 2
        x = canvas.text(x, 0, status.countdown_text(now_s - status.time_s)) + 1

        clock = model.clock_text(int(now_s), "%Y-%m-%d %H:%M:%S %Z ")
        right = canvas.width - len(clock)
        canvas.text(right, 0, clock, Ink.TEXT + BOLD)
        if status.mode != "live":
            badge = f" {status.mode.upper()} "
            right -= len(badge) + 1
            canvas.text(right, 0, badge, Ink.WARNING + BOLD + REVERSE)
        if status.schedule.armed:
            right -= 7
            canvas.text(right, 0, " AUTO ", Ink.GOOD + BOLD + REVERSE)
        site = model.sky.site
        for place in (str(site), fit(f"{site.name} {site.locator}", 30), site.locator):
            if right - len(place) - 2 > x:
                canvas.text(right - len(place) - 2, 0, place, Ink.DIM)
                break
