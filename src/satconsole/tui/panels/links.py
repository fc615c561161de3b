"""The state of a device's link, in words."""

from satconsole.station.status import Status
from satconsole.tui.drawing.theme import BOLD, Ink

_WORDS = {
    "connecting": ("connecting", Ink.WARNING),
    "connected": ("connected", Ink.GOOD),
    "silent": ("no answer", Ink.WARNING + BOLD),
    "refusing": ("REFUSING", Ink.FAULT + BOLD),
    "down": ("DOWN, retrying", Ink.FAULT + BOLD),
    "off": ("disconnected", Ink.DIM),
}


def link_note(status: Status, kind: str) -> tuple[str, int]:
    """With two links of a kind, the one in trouble."""
    links = [link for link in status.links if link.device.endswith(kind)]
    if not links:
        return "not set up", Ink.DIM
    link = min(links, key=lambda link: (not link.has_failed, link.state == "connected"))
    words, ink = _WORDS[link.state]
    return (f"{link.device.removesuffix(kind)}{words}" if link.state != "connected" else words), ink
