from satconsole.station.events import LinkChanged, Refused, Severity, link_severity
from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import Panel
from satconsole.tui.panels.severity import SEVERITY_INKS

_SHOWN_FOR_S = 12


class MessageLine(Panel):
    follows_devices = True

    def draw(self, canvas: Canvas) -> None:
        model, x = self.model, 1
        if not model.time.is_live:
            rate = "paused" if model.time.rate == 0 else f"{model.time.rate}×"
            shown = model.clock_text(model.sky.time_s, "%Y-%m-%d %H:%M:%S %Z")
            x = canvas.text(0, 0, f" VIEW ONLY {shown} {rate} ", Ink.WARNING + BOLD + REVERSE) + 1
        message, ink = self.message()
        canvas.text(x, 0, fit(message, canvas.width - x), ink)

    def message(self) -> tuple[str, int]:
        """A refusal just now, else a standing fault, else the latest news."""
        model, status = self.model, self.model.status
        latest = model.events[-1] if model.events else None
        if latest and abs(model.station.now_s() - latest.time_s) > _SHOWN_FOR_S * max(
            1, status.clock_speed
        ):
            latest = None
        if not model.station.is_running:
            return "The Station has ended. Quit, and start satconsole again.", Ink.FAULT + BOLD
        if not (latest and isinstance(latest.what, Refused)):
            if status.rotator and status.rotator.fault:
                return status.rotator.fault, Ink.FAULT + BOLD
            for link in status.links:
                if link.has_failed:
                    return (
                        f"{link.device.capitalize()}: {link.detail}",
                        SEVERITY_INKS[link_severity(link)],
                    )
        if not model.time.is_live and not (latest and latest.severity is not Severity.ROUTINE):
            return "Antenna and radio keep to real time.", Ink.WARNING
        if (
            status.mode == "demo"
            and status.phase == "IDLE"
            and (not latest or isinstance(latest.what, LinkChanged))
        ):
            return (
                f"This is a demo, with simulated devices. Press {self.keymap.label('track')} to track "
                f"{model.selected_name}.",
                Ink.ACCENT,
            )
        return (latest.message, SEVERITY_INKS[latest.severity]) if latest else ("", Ink.TEXT)
