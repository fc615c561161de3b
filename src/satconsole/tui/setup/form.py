"""The set-up screen's fields as text, and the changes to the config that they amount to."""

from typing import Any

from satconsole.common.errors import InputError
from satconsole.common.text import parse_number
from satconsole.config.editing import Changes
from satconsole.config.schema import Config
from satconsole.orbits.coordinates import is_locator, parse_place
from satconsole.pointing.mount import Mount

NO_DEVICE = "none"
Form = dict[str, str]


def form_of(config: Config) -> Form:
    station, rotator, radio = config.station, config.rotator, config.radio
    site, mount = station.site(), rotator or Mount()
    place = (
        ""
        if site is None
        else station.locator
        if station.latitude is None
        else f"{site.latitude_deg:.6f}, {site.longitude_deg:.6f}"
    )
    return {
        "place": place or "",
        "name": station.name,
        "time_zone": station.time_zone,
        "rotator": (rotator and rotator.protocol) or NO_DEVICE,
        "rotator_port": rotator.port if rotator else "",
        "rotator_baud": str((rotator and rotator.baud) or ""),
        "azimuth_range_deg": "{:g} {:g}".format(*mount.azimuth_range_deg),
        "elevation_range_deg": "{:g} {:g}".format(*mount.elevation_range_deg),
        "beamwidth_deg": f"{mount.beamwidth_deg:g}",
        "radio": radio.protocol if radio else NO_DEVICE,
        "radio_port": radio.port if radio else "",
        "radio_baud": str(radio.baud) if radio else "",
    }


def changes_between(before: Form, after: Form) -> Changes:
    """Only what was edited, so that everything else stays as the user wrote it."""
    edited = {
        key: text.strip()
        for key, text in after.items()
        if text.strip() != before[key] or (key == "place" and not text.strip())
    }
    station: dict[str, Any] = {
        key: edited[key] or None for key in ("name", "time_zone") if key in edited
    }
    if "place" in edited:
        latitude_deg, longitude_deg, altitude_m = parse_place(edited["place"])
        station |= {
            "latitude": round(latitude_deg, 6),
            "longitude": round(longitude_deg, 6),
            "locator": None,
        }
        if is_locator(edited["place"]):
            station |= {"latitude": None, "longitude": None, "locator": edited["place"]}
        station |= {"altitude_m": altitude_m} if altitude_m else {}
    changes: dict[str, dict[str, Any] | None] = {"station": station}
    for device in ("rotator", "radio"):
        table: dict[str, Any] = {}
        if device in edited:
            table["protocol"] = None if edited[device] == NO_DEVICE else edited[device]
        if after[device] == NO_DEVICE:
            table |= dict.fromkeys(("port", "baud")) if device in edited else {}
        else:
            table |= (
                {"port": after[f"{device}_port"].strip() or None}
                if {device, f"{device}_port"} & edited.keys()
                else {}
            )
            table |= (
                {"baud": _numbers(edited[key], "baud", 1) if edited[key] else None}
                if (key := f"{device}_baud") in edited
                else {}
            )
        for key in (
            ("azimuth_range_deg", "elevation_range_deg", "beamwidth_deg")
            if device == "rotator"
            else ()
        ):
            table |= (
                {key: _numbers(edited[key], key, 2 if "range" in key else 1)}
                if key in edited
                else {}
            )
        if table:  # a mount is worth describing without a controller, but a radio is not
            changes[device] = None if device == "radio" and after[device] == NO_DEVICE else table
    return changes


def _numbers(text: str, what: str, count: int) -> float | list[float]:
    try:
        numbers = [parse_number(word.rstrip(",°")) for word in text.replace(" to ", " ").split()]
    except ValueError:
        numbers = []
    if len(numbers) != count:
        raise InputError(
            f"For {what}, give {'two numbers, as in -180 180' if count == 2 else 'a number'}."
        )
    numbers = [int(number) if number.is_integer() else number for number in numbers]
    return numbers if count == 2 else numbers[0]
