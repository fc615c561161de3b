"""One contact, and what the operator types of it."""

import re
from typing import Literal

import msgspec

from satconsole.common.errors import InputError
from satconsole.common.text import plain
from satconsole.orbits.coordinates import is_locator

# Empty for a contact that is not meant for a logbook.
Upload = Literal["", "waiting", "sent", "refused"]

_CALLSIGN = re.compile(r"(?=.*[A-Z])(?=.*\d)[A-Z\d]+(/[A-Z\d]+){0,3}")
_CALLSIGN_LENGTHS = range(3, 21)
_REPORT = re.compile(r"[1-5][1-9N]{1,2}|[+-]\d\d?")  # 59, 599, 5NN, or decibels
_SQUARE_CHARACTERS = 4
_LONGEST_GRID = 8
_MOST_SQUARES = 4  # at a corner
_LONGEST_QUOTE = 30
# ADIF's mode and submode, by the word that is typed.
MODES = {
    "FM": ("FM", ""),
    "SSB": ("SSB", ""),
    "CW": ("CW", ""),
    "PKT": ("PKT", ""),
    "FT8": ("FT8", ""),
    "FT4": ("MFSK", "FT4"),
}


class Contact(msgspec.Struct, frozen=True, kw_only=True, gc=False):
    """What is not known is empty. Names and values are ADIF's."""

    id: int = 0  # given by the log
    time_s: float
    call: str
    grid: str = ""  # on a line or a corner, several with commas between them
    rst_sent: str = ""
    rst_received: str = ""
    satellite: str = ""  # as Logbook of the World calls it
    norad: int | None = None
    propagation: str = ""
    satellite_mode: str = ""
    mode: str = ""
    submode: str = ""
    uplink_hz: int | None = None
    downlink_hz: int | None = None
    uplink_band: str = ""
    downlink_band: str = ""
    my_call: str = ""
    my_grid: str = ""
    other_fields: dict[str, str] = {}  # of an imported record
    profile: str = ""
    upload: Upload = ""
    upload_note: str = ""  # why it was refused

    @property
    def reminder(self) -> str:
        """What must be said after changing it: a logbook takes no corrections from us."""
        if self.upload == "sent":
            return "The logbook has it already, so change it there too."
        return ""


class Exchange(msgspec.Struct, frozen=True):
    """What the operator types."""

    call: str
    grid: str = ""
    rst_sent: str = ""
    rst_received: str = ""
    mode: str = ""  # a key of MODES, where the transponder's is not the one used

    @classmethod
    def of(cls, contact: Contact) -> "Exchange":
        return cls(contact.call, contact.grid, contact.rst_sent, contact.rst_received)

    def __str__(self) -> str:
        words = [self.call, self.grid, self.rst_sent]
        if self.rst_received != self.rst_sent:
            words.append(self.rst_received)
        words.append(self.mode)
        return " ".join(filter(None, words))

    def applied_to(self, contact: Contact) -> Contact:
        mode, submode = MODES.get(self.mode, (contact.mode, contact.submode))
        return msgspec.structs.replace(
            contact,
            call=self.call,
            grid=self.grid,
            rst_sent=self.rst_sent,
            rst_received=self.rst_received,
            mode=mode,
            submode=submode,
        )


def correction_message(exchange: Exchange, contact: Contact) -> str:
    return f"Corrected to {exchange}. {contact.reminder}".strip()


def deletion_message(contact: Contact) -> str:
    return f"Deleted {Exchange.of(contact)}. {contact.reminder}".strip()


def parse_exchange(text: str) -> Exchange:
    """Read a callsign and, in any order, a grid, reports and a mode. Raises InputError."""
    words = plain(text).upper().replace("Ø", "0").replace(", ", ",").split()
    if not words:
        raise InputError("Give a callsign", remedy="Write it like DL1ABC JO31 59.")
    call, *rest = words
    if not is_callsign(call):
        raise InputError(
            f"'{call[:_LONGEST_QUOTE]}' is not a callsign", remedy="The callsign comes first."
        )
    grids = []
    reports = []
    modes = []
    for word in rest:
        if word in MODES:
            modes.append(word)
        elif _REPORT.fullmatch(word):
            reports.append(word.replace("N", "9"))
        else:
            grids += _grids(word)
    if len(grids) > _MOST_SQUARES or len(grids) == _MOST_SQUARES - 1:
        raise InputError("That many grids do not meet", remedy="Give one, two or four.")
    if len(reports) > 2 or len(modes) > 1:
        raise InputError(
            "There are too many reports or modes", remedy="Give the sent report, then the received."
        )
    reports = reports or [""]
    return Exchange(call, _joined(grids), reports[0], reports[-1], mode="".join(modes))


def is_callsign(text: str) -> bool:
    is_square = len(text) == _SQUARE_CHARACTERS and is_locator(text)
    return len(text) in _CALLSIGN_LENGTHS and bool(_CALLSIGN.fullmatch(text)) and not is_square


def _grids(word: str) -> list[str]:
    grids = re.split("[,/]", word)
    if not all(is_locator(grid) for grid in grids):
        raise InputError(
            f"'{word[:_LONGEST_QUOTE]}' is neither a grid nor a report",
            remedy="Write them like JO31 and 59.",
        )
    return grids


def _joined(grids: list[str]) -> str:
    if len(grids) == 1:
        return spelled(grids[0][:_LONGEST_GRID])
    return ",".join(grid[:_SQUARE_CHARACTERS] for grid in grids)


def spelled(grid: str) -> str:
    """Return a locator as it is usually written: JN47rp."""
    return grid[:_SQUARE_CHARACTERS].upper() + grid[_SQUARE_CHARACTERS:].lower()


def squares(grid: str) -> list[str]:
    """Return the squares that count for awards: JN47 for JN47rp."""
    starts = (each.strip()[:_SQUARE_CHARACTERS].upper() for each in grid.split(","))
    return [square for square in starts if is_locator(square)]
