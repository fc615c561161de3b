from satconsole.pointing.mount import Position
from satconsole.station.status import RotatorStatus
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.panels.links import link_note


def _angles(position: Position | None, otherwise: str = "-") -> str:
    return f"{position[0]:6.1f}° {position[1]:5.1f}°" if position else f"{otherwise:>7}"


def _aim_note(rotator: RotatorStatus) -> str:
    """Why what is sent lies beyond where the antenna is meant to be."""
    shortfalls_deg = [habits.shortfall_deg for habits in rotator.learnt.values()]
    if not any(shortfalls_deg):
        return ""
    return "  aims past " + " ".join(f"{shortfall_deg:.1f}°" for shortfall_deg in shortfalls_deg)


class RotatorPanel(Panel):
    follows_devices = True

    def draw(self, canvas: Canvas) -> None:
        status, mount = self.model.status, self.model.environment.config.rotator
        body = titled(canvas, "Rotator", *link_note(status, "rotator")).part(1, 0)
        if not (rotator := status.rotator):
            body.text(0, 0, "Point the antenna by hand.", Ink.DIM)
            return
        labels = (
            ("Measured ", "Sent     ", "Target   ") if body.width > 36 else ("At ", "To ", "Sky")
        )
        x = body.spans(
            0,
            0,
            (labels[0], Ink.DIM),
            (_angles(rotator.measured_deg, "unknown"), Ink.ANTENNA + BOLD),
        )
        if rotator.error_deg is not None:
            in_beam = mount is None or rotator.error_deg <= mount.beamwidth_deg / 2
            verdict = (
                "" if body.width < 50 else ", in the beam" if in_beam else ", OUTSIDE the beam"
            )
            body.text(
                x + 1,
                0,
                f" off {rotator.error_deg:.1f}°{verdict}",
                Ink.GOOD if in_beam else Ink.FAULT + BOLD,
            )
        target = (
            None
            if status.azimuth_deg is None
            else Position(status.azimuth_deg, status.elevation_deg or 0)
        )
        nudge = (
            "  nudged {:+g}° {:+g}°".format(*rotator.nudge_deg) if any(rotator.nudge_deg) else ""
        )
        x = body.spans(
            0,
            1,
            (labels[1], Ink.DIM),
            (_angles(rotator.commanded_deg), Ink.TEXT),
            (nudge, Ink.WARNING),
        )
        aim = _aim_note(rotator)
        if x + len(aim) <= body.width:
            body.text(x, 1, aim, Ink.DIM)
        body.spans(
            0,
            2,
            (labels[2], Ink.DIM),
            (_angles(target), Ink.TEXT),
            (f"  {rotator.strategy}", Ink.DIM),
        )
        if rotator.warning:
            body.text(0, 3, rotator.warning, Ink.WARNING)
        elif mount:
            body.text(0, 3, "Mount     " * (body.width > 44) + str(mount), Ink.DIM)
