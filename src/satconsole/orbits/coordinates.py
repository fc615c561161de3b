"""Latitudes, longitudes and Maidenhead locators as people write them."""

import re

from satconsole.common.errors import InputError
from satconsole.common.text import parse_amount, parse_number, plain

_LOCATOR = re.compile(r"[A-R]{2}\d\d(?:[A-X]{2}(?:\d\d(?:[A-X]{2})?)?)?", re.IGNORECASE)
# Each pair of characters divides the square before it, first eastward and then northward.
# A row is the number of divisions and the character of the first one.
_LOCATOR_PAIRS = (
    (18, "A"),
    (10, "0"),
    (24, "a"),
    (10, "0"),
    (24, "a"),
)
_WRITTEN_PAIRS = 3
# This puts a point on a boundary, such as the middle of a larger square, on its proper side.
_NUDGE_DEG = 1e-9
_NORTHERNMOST_SHARE = 1 - 1e-12  # the pole belongs to the last square

_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""
    (?P<letter_before>[NSEW]?) \s*
    (?P<sign>[+-]?)
    (?P<degrees>{_NUMBER})
    (?:
        (?:\s*[°º:]\s*|\s+) (?P<minutes>{_NUMBER})
        (?: (?:\s*['′’:]\s*|\s+) (?P<seconds>{_NUMBER}) )?
    )?
    [\s°º'′’"″”]*
    (?P<letter_after>[NSEW]?)
    """,
    re.VERBOSE,
)
_PLACE_WITH_LETTERS_AFTER = r"(\d[^NS]*[NS])[\s,]*(\d[^EW]*[EW])[\s,]*(.*)"  # 47.6N 9.4E 400
_PLACE_WITH_LETTERS_BEFORE = r"([NS][^EW]*?)[\s,]*([EW][^,]*)"  # N47.6 E9.4
_LOWEST_ALTITUDE_M = -500
_HIGHEST_ALTITUDE_M = 50_000


def locator(latitude_deg: float, longitude_deg: float) -> str:
    """Return the six-character locator of a point."""
    east_share = (longitude_deg + 180 + _NUDGE_DEG) % 360 / 360
    north_share = min((latitude_deg + 90 + _NUDGE_DEG) / 180, _NORTHERNMOST_SHARE)
    text = ""
    for divisions, first in _LOCATOR_PAIRS[:_WRITTEN_PAIRS]:
        column, east_share = divmod(east_share * divisions, 1)
        row, north_share = divmod(north_share * divisions, 1)
        text += chr(ord(first) + int(column))
        text += chr(ord(first) + int(row))
    return text


def is_locator(text: str) -> bool:
    return bool(_LOCATOR.fullmatch(text))


def locator_centre(text: str) -> tuple[float, float]:
    """Return the latitude and longitude of the middle of a square."""
    text = text.strip().upper()
    if not is_locator(text):
        raise InputError(f"'{plain(text)}' is not a locator. Write it like JN47 or JN47rp.")
    # The square's south-west corner and its size, as shares of the whole map.
    east_share = 0.0
    north_share = 0.0
    size = 1.0
    columns = text[::2]
    rows = text[1::2]
    for (divisions, first), column, row in zip(_LOCATOR_PAIRS, columns, rows, strict=False):
        size /= divisions
        origin = ord(first.upper())
        east_share += (ord(column) - origin) * size
        north_share += (ord(row) - origin) * size
    latitude_deg = (north_share + size / 2) * 180 - 90
    longitude_deg = (east_share + size / 2) * 360 - 180
    return latitude_deg, longitude_deg


def parse_latitude(text: str) -> float:
    return _parse_angle(text, "latitude", positive="N", negative="S", limit_deg=90)


def parse_longitude(text: str) -> float:
    return _parse_angle(text, "longitude", positive="E", negative="W", limit_deg=180)


def _parse_angle(text: str, what: str, positive: str, negative: str, limit_deg: float) -> float:
    angle_deg = _signed_angle_deg(text, positive, negative)
    if angle_deg is None or abs(angle_deg) > limit_deg:
        raise InputError(
            f"'{plain(text)}' is not a {what}",
            remedy=f"Give up to {limit_deg}°, like 47.665, -47.665, "
            f"47.665{negative} or 47°39'54\"{positive}.",
        )
    return angle_deg


def _signed_angle_deg(text: str, positive: str, negative: str) -> float | None:
    """Read an angle with a sign or a hemisphere's letter. Return None if it is not clear."""
    match = _ANGLE.fullmatch(text.strip().upper().replace("−", "-"))
    if not match:
        return None
    parts = match.group("degrees", "minutes", "seconds")
    numbers = [parse_number(part) for part in parts if part]
    letter = match["letter_before"] + match["letter_after"]
    has_minus = match["sign"] == "-"
    if letter not in ("", positive, negative):
        return None
    if letter and has_minus:  # together they could mean either hemisphere
        return None
    if any(number >= 60 for number in numbers[1:]):
        return None
    if not all(number.is_integer() for number in numbers[:-1]):
        return None
    angle_deg: float = sum(number / 60**place for place, number in enumerate(numbers))
    if has_minus or letter == negative:
        return -angle_deg
    return angle_deg


def parse_place(text: str) -> tuple[float, float, float]:
    """Read a locator, or latitude, longitude and an optional altitude in metres."""
    text = text.strip()
    if is_locator(text):
        latitude_deg, longitude_deg = locator_centre(text)
        return latitude_deg, longitude_deg, 0.0
    parts = _split_place(text)
    if len(parts) == 2:
        latitude, longitude = parts
        altitude_m = 0.0
    elif len(parts) == 3:
        latitude, longitude, altitude = parts
        altitude_m = _parse_altitude_m(altitude)
    else:
        raise InputError(
            f"'{plain(text)}' is not a place. "
            "Give a locator (JN47rp) or LAT,LON[,ALT_M] (47.665,9.447,400); "
            "with decimal commas, put a space or semicolon between the numbers."
        )
    return parse_latitude(latitude), parse_longitude(longitude), altitude_m


def _parse_altitude_m(text: str) -> float:
    try:
        altitude_m = parse_amount(text.lower().rstrip("m "))
    except ValueError as error:
        raise InputError(f"The altitude {error}. Give it in metres.") from None
    if not _LOWEST_ALTITUDE_M <= altitude_m <= _HIGHEST_ALTITUDE_M:
        raise InputError(
            f"An altitude of {altitude_m:g} m is out of range. "
            f"Give {_LOWEST_ALTITUDE_M} to {_HIGHEST_ALTITUDE_M} metres."
        )
    return altitude_m


def _split_place(text: str) -> list[str]:
    """Split a place into its numbers. A comma or a space may also lie inside one of them."""
    if ";" in text:
        return text.split(";")
    letters_after = re.fullmatch(_PLACE_WITH_LETTERS_AFTER, text.upper())
    if letters_after:
        return [part for part in letters_after.groups() if part]
    letters_before = re.fullmatch(_PLACE_WITH_LETTERS_BEFORE, text.upper())
    if letters_before:
        return list(letters_before.groups())
    has_decimal_commas = "." not in text and re.search(r"\d,\d", text) and " " in text
    if has_decimal_commas:
        return re.split(r",?\s+", text)
    if "," in text:
        return text.split(",")
    return text.split()


def describe_place(latitude_deg: float, longitude_deg: float, decimals: int = 3) -> str:
    """Show a point as `47.665°N 9.447°E`."""
    north_or_south = "S" if latitude_deg < 0 else "N"
    east_or_west = "W" if longitude_deg < 0 else "E"
    latitude = f"{abs(latitude_deg):.{decimals}f}°{north_or_south}"
    longitude = f"{abs(longitude_deg):.{decimals}f}°{east_or_west}"
    return f"{latitude} {longitude}"
