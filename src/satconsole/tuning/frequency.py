"""Frequencies as text."""

import re

from satconsole.common.errors import InputError
from satconsole.common.text import parse_number, plain

_UNITS_HZ = {"hz": 1.0, "khz": 1e3, "k": 1e3, "mhz": 1e6, "m": 1e6, "ghz": 1e9, "g": 1e9}
LOWEST_HZ, HIGHEST_HZ = 1e6, 300e9


def parse_shift(text: str) -> float:
    """Read a signed amount such as `+700Hz` or `-1.5 kHz`. A bare number is in Hz."""
    match = re.fullmatch(r"([+-]?\d+(?:[.,]\d+)?(?:e\d{1,2})?)\s*([a-z]*)", text.strip().lower())
    if not match or (match[2] or "hz") not in _UNITS_HZ:
        raise InputError(
            f"'{plain(text)}' is not a frequency. Write it like 436.795MHz, 145850kHz or +700Hz."
        )
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", match[1]) and match[2] in ("", "hz", "k", "khz"):
        raise InputError(
            f"The comma in '{plain(text)}' could mark thousands or decimals. Leave it out, or use a point."
        )
    return round(parse_number(match[1]) * _UNITS_HZ[match[2] or "hz"], 3)


def parse_frequency(text: str) -> float:
    frequency_hz = parse_shift(text)
    if not LOWEST_HZ <= frequency_hz <= HIGHEST_HZ:
        raise InputError(
            f"'{plain(text)}' is not between 1 MHz and 300 GHz. Give its unit, as in 436.795MHz."
        )
    return frequency_hz


def megahertz(frequency_hz: float) -> str:
    return f"{frequency_hz / 1e6:.6f}".rstrip("0").rstrip(".") + " MHz"


def dial_digits(frequency_hz: float) -> str:
    """As a radio's display groups it: 435.648.719."""
    return f"{round(frequency_hz):,}".replace(",", ".")
