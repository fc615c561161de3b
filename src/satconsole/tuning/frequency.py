"""Frequencies as text."""

import re

from satconsole.common.errors import InputError
from satconsole.common.text import parse_number, plain

LOWEST_HZ = 1e6
HIGHEST_HZ = 300e9
_UNITS_HZ = {
    "hz": 1.0,
    "khz": 1e3,
    "k": 1e3,
    "mhz": 1e6,
    "m": 1e6,
    "ghz": 1e9,
    "g": 1e9,
}
_AMOUNT = r"(?P<number>[+-]?\d+(?:[.,]\d+)?(?:e\d{1,2})?)\s*(?P<unit>[a-z]*)"
# The comma in 145,850 MHz can only be decimal. In 1,500 Hz or 145,850 kHz it may not be.
_LIKE_THOUSANDS = r"[+-]?[1-9]\d{0,2},\d{3}"
_UNITS_WITH_THOUSANDS = ("hz", "k", "khz")


def parse_shift(text: str) -> float:
    """Read a signed amount such as `+700Hz` or `-1.5 kHz`. A bare number is in Hz."""
    match = re.fullmatch(_AMOUNT, text.strip().lower())
    if not match:
        raise _not_a_frequency(text)
    number = match["number"]
    unit = match["unit"] or "hz"
    if unit not in _UNITS_HZ:
        raise _not_a_frequency(text)
    if re.fullmatch(_LIKE_THOUSANDS, number) and unit in _UNITS_WITH_THOUSANDS:
        raise InputError(
            f"The comma in '{plain(text)}' could mark thousands or decimals",
            remedy="Leave it out, or use a point.",
        )
    return round(parse_number(number) * _UNITS_HZ[unit], ndigits=3)


def _not_a_frequency(text: str) -> InputError:
    return InputError(
        f"'{plain(text)}' is not a frequency",
        remedy="Write it like 436.795MHz, 145850kHz or +700Hz.",
    )


def parse_frequency(text: str) -> float:
    """Read a radio frequency such as `436.795MHz`."""
    frequency_hz = parse_shift(text)
    if not LOWEST_HZ <= frequency_hz <= HIGHEST_HZ:
        raise InputError(
            f"'{plain(text)}' is not between 1 MHz and 300 GHz. Give its unit, as in 436.795MHz."
        )
    return frequency_hz


def megahertz(frequency_hz: float) -> str:
    """Show a frequency to the hertz, without trailing zeros: 436.795 MHz."""
    digits = f"{frequency_hz / 1e6:.6f}".rstrip("0").rstrip(".")
    return f"{digits} MHz"


def dial_digits(frequency_hz: float) -> str:
    """Show a frequency as a radio's display groups it: 435.648.719."""
    return f"{round(frequency_hz):,}".replace(",", ".")
