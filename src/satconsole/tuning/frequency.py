"""Frequencies as text."""

import math
import re

from satconsole.common.errors import InputError
from satconsole.common.text import has_doubtful_comma, parse_number, plain, ungrouped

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
_AMOUNT = re.compile(r"(?P<number>[+-]?\d[\d.,'’ ]*(?:e[+-]?\d{1,2})?)(?P<unit>[ a-z]*)")
# Here 145,850 MHz has a decimal comma. Elsewhere it may not: 10,489 MHz is QO-100's downlink.
_DECIMAL_COMMA_BANDS_HZ = (
    (21e6, 21.45e6),  # 15 m
    (28e6, 29.7e6),  # 10 m
    (50e6, 54e6),  # 6 m
    (100e6, math.inf),  # nobody listens to a satellite at a thousand times this
)


def parse_shift(text: str, default_unit: str = "Hz") -> float:
    """Read a signed amount such as `+700Hz` or `-1.5 kHz`."""
    match = _AMOUNT.fullmatch(plain(text).lower())
    if not match:
        raise _not_a_frequency(text)
    number = ungrouped(match["number"].strip())
    unit = match["unit"].strip() or default_unit.lower()
    try:
        amount_hz = parse_number(number) * _UNITS_HZ[unit]
    except (ValueError, KeyError):
        raise _not_a_frequency(text) from None
    if has_doubtful_comma(number) and not _implies_decimal_comma(amount_hz):
        as_thousands = number.replace(",", "")
        as_decimals = number.replace(",", ".")
        raise InputError(
            f"The comma in '{plain(text)}' could mark thousands or decimals",
            remedy=f"Write the number as {as_thousands} or {as_decimals}.",
        )
    return round(amount_hz, ndigits=3)


def _implies_decimal_comma(frequency_hz: float) -> bool:
    return any(low_hz <= frequency_hz <= high_hz for low_hz, high_hz in _DECIMAL_COMMA_BANDS_HZ)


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
