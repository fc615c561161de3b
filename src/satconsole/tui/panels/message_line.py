from satconsole.station.events import Event
from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import Panel

_SHOWN_FOR_S = 12


def event_ink(event: Event) -> Ink:
    if event.event == "error" or event.details.get("state") in ("down", "refusing"):
        return Ink.FAULT
    if event.event in ("warning", "refused", "skip") or event.details.get("state") == "silent":
        return Ink.WARNING
    return Ink.GOOD if event.event in ("aos", "los") else Ink.TEXT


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
        if not (latest and latest.event == "refused"):
            if status.rotator and status.rotator.fault:
                return status.rotator.fault, Ink.FAULT + BOLD
            for link in status.links:
                if link.has_failed:
                    return (
                        f"{link.device.capitalize()}: {link.detail}",
                        Ink.WARNING if link.state == "silent" else Ink.FAULT,
                    )
        if not model.time.is_live and not (latest and event_ink(latest) != Ink.TEXT):
            return "Antenna and radio keep to real time.", Ink.WARNING
        if (
            status.mode == "demo"
            and status.phase == "IDLE"
            and (not latest or latest.event == "device")
        ):
            return (
                f"This is a demo, with simulated devices. Press {model.keymap.label('track')} to track "
                f"{model.selected_name}.",
                Ink.ACCENT,
            )
        return (latest.message, event_ink(latest)) if latest else ("", Ink.TEXT)
