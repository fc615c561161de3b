"""Latitudes, longitudes and Maidenhead locators as people write them."""

import re

from satconsole.common.errors import InputError
from satconsole.common.text import parse_number, plain

_LOCATOR = re.compile(r"[A-R]{2}\d\d(?:[A-X]{2}(?:\d\d(?:[A-X]{2})?)?)?", re.IGNORECASE)
_LOCATOR_DIVISIONS = (18, 10, 24, 10, 24)
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([+-]?)({_NUMBER})(?:(?:\s*[°º:]\s*|\s+)({_NUMBER})(?:(?:\s*['′’:]\s*|\s+)({_NUMBER}))?)?"
    r"[\s°º'′’\"″”]*([NSEW]?)"
)


def locator(latitude_deg: float, longitude_deg: float) -> str:
    # The nudge puts a point on a boundary, such as the middle of a larger square, on its proper side.
    shares = [
        (longitude_deg + 180 + 1e-9) % 360 / 360,
        min((latitude_deg + 90 + 1e-9) / 180, 1 - 1e-12),
    ]
    text = ""
    for divisions, first in zip(_LOCATOR_DIVISIONS, "A0a", strict=False):
        for axis in (0, 1):
            whole, shares[axis] = divmod(shares[axis] * divisions, 1)
            text += chr(ord(first) + int(whole))
    return text


def is_locator(text: str) -> bool:
    return bool(_LOCATOR.fullmatch(text))


def locator_centre(text: str) -> tuple[float, float]:
    """Latitude and longitude of the middle of a square."""
    text = text.strip().upper()
    if not is_locator(text):
        raise InputError(f"'{plain(text)}' is not a locator. Write it like JN47 or JN47rp.")
    east = north = 0.0
    size = 1.0
    for divisions, column, row in zip(_LOCATOR_DIVISIONS, text[::2], text[1::2], strict=False):
        size /= divisions
        first = ord("0" if divisions == 10 else "A")
        east, north = east + (ord(column) - first) * size, north + (ord(row) - first) * size
    return (north + size / 2) * 180 - 90, (east + size / 2) * 360 - 180


def parse_latitude(text: str) -> float:
    return _parse_angle(text, "latitude", "NS", 90)


def parse_longitude(text: str) -> float:
    return _parse_angle(text, "longitude", "EW", 180)


def _parse_angle(text: str, what: str, hemispheres: str, limit_deg: float) -> float:
    if match := _ANGLE.fullmatch(text.strip().upper().replace("−", "-")):
        before, sign, *parts, after = match.groups()
        numbers = [parse_number(part) for part in parts if part]
        angle_deg = sum(number / 60**place for place, number in enumerate(numbers))
        letter = before + after
        # A minus sign beside a letter could mean either hemisphere.
        clear = letter in ("", *hemispheres) and not (letter and sign == "-")
        sexagesimal = all(n < 60 for n in numbers[1:]) and all(n.is_integer() for n in numbers[:-1])
        if clear and sexagesimal and angle_deg <= limit_deg:
            return -angle_deg if sign == "-" or letter == hemispheres[1] else angle_deg
    raise InputError(
        f"'{plain(text)}' is not a {what}. Give up to {limit_deg}°, like 47.665, -47.665, "
        f"47.665{hemispheres[1]} or 47°39'54\"{hemispheres[0]}."
    )


def parse_place(text: str) -> tuple[float, float, float]:
    """Read a locator, or latitude, longitude and an optional altitude in metres."""
    text = text.strip()
    if is_locator(text):
        return *locator_centre(text), 0.0
    parts = _split_place(text)
    if len(parts) not in (2, 3):
        raise InputError(
            f"'{plain(text)}' is not a place. Give a locator (JN47rp) or LAT,LON[,ALT_M] (47.665,9.447,400); "
            "with decimal commas, put a space or semicolon between the numbers."
        )
    try:
        altitude_m = parse_number(parts[2].lower().rstrip("m ")) if len(parts) == 3 else 0.0
    except ValueError as error:
        raise InputError(f"The altitude {error}. Give it in metres.") from None
    if not -500 <= altitude_m <= 50_000:
        raise InputError(
            f"An altitude of {altitude_m:g} m is out of range. Give -500 to 50000 metres."
        )
    return parse_latitude(parts[0]), parse_longitude(parts[1]), altitude_m


def _split_place(text: str) -> list[str]:
    if ";" in text:
        return text.split(";")
    if lettered := re.fullmatch(r"(\d[^NS]*[NS])[\s,]*(\d[^EW]*[EW])[\s,]*(.*)", text.upper()):
        return [part for part in lettered.groups() if part]
    if lettered := re.fullmatch(r"([NS][^EW]*?)[\s,]*([EW][^,]*)", text.upper()):
        return list(lettered.groups())
    if "." not in text and re.search(r"\d,\d", text) and " " in text:  # decimal commas
        return re.split(r",?\s+", text)
    return text.split(",") if "," in text else text.split()


def describe_place(latitude_deg: float, longitude_deg: float, decimals: int = 3) -> str:
    north, east = "S" if latitude_deg < 0 else "N", "W" if longitude_deg < 0 else "E"
    return f"{abs(latitude_deg):.{decimals}f}°{north} {abs(longitude_deg):.{decimals}f}°{east}"
