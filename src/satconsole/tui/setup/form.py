"""The set-up screen's fields as text, and the changes to the config that they amount to."""

from typing import Any, Literal, NamedTuple

from satconsole.common.errors import InputError
from satconsole.common.text import parse_number
from satconsole.config.editing import Changes
from satconsole.config.schema import Config, StationSettings
from satconsole.orbits.coordinates import is_locator, parse_place
from satconsole.pointing.mount import Mount

NO_DEVICE = "none"
FormKey = Literal[
    "place",
    "name",
    "time_zone",
    "rotator",
    "rotator_port",
    "rotator_baud",
    "azimuth_range_deg",
    "elevation_range_deg",
    "beamwidth_deg",
    "radio",
    "radio_port",
    "radio_baud",
]
Form = dict[FormKey, str]
_TableChanges = dict[str, Any]  # None takes a key out of the config
_DECIMALS = 6


class DeviceFields(NamedTuple):
    protocol: FormKey
    port: FormKey
    baud: FormKey


ROTATOR_FIELDS = DeviceFields("rotator", "rotator_port", "rotator_baud")
RADIO_FIELDS = DeviceFields("radio", "radio_port", "radio_baud")


def form_of(config: Config) -> Form:
    mount = config.rotator or Mount()
    form: Form = {
        "place": _place_text(config.station),
        "name": config.station.name,
        "time_zone": config.station.time_zone,
        "rotator": NO_DEVICE,
        "rotator_port": "",
        "rotator_baud": "",
        "azimuth_range_deg": _range_text(mount.azimuth_range_deg),
        "elevation_range_deg": _range_text(mount.elevation_range_deg),
        "beamwidth_deg": f"{mount.beamwidth_deg:g}",
        "radio": NO_DEVICE,
        "radio_port": "",
        "radio_baud": "",
    }
    if config.rotator:
        form["rotator"] = config.rotator.protocol or NO_DEVICE
        form["rotator_port"] = config.rotator.port
        form["rotator_baud"] = str(config.rotator.baud or "")
    if config.radio:
        form["radio"] = config.radio.protocol
        form["radio_port"] = config.radio.port
        form["radio_baud"] = str(config.radio.baud or "")
    return form


def changes_between(before: Form, after: Form) -> Changes:
    """Return only what was edited, so that everything else stays as the user wrote it."""
    edited: Form = {}
    for key, text in after.items():
        if text.strip() != before[key]:
            edited[key] = text.strip()
    if not after["place"].strip():
        edited["place"] = ""  # so that it is refused, even if it was empty before

    changes: dict[str, _TableChanges | None] = {"station": _station_changes(edited)}
    rotator = _connection_changes(ROTATOR_FIELDS, edited, after) | _mount_changes(edited)
    if rotator:
        changes["rotator"] = rotator
    radio = _connection_changes(RADIO_FIELDS, edited, after)
    if radio and after["radio"] == NO_DEVICE:
        changes["radio"] = None  # a mount is worth describing without a controller, but not a radio
    elif radio:
        changes["radio"] = radio
    return changes


def _place_text(station: StationSettings) -> str:
    site = station.site()
    if site is None:
        return ""
    if station.latitude is None:
        return station.locator or ""
    return f"{site.latitude_deg:.{_DECIMALS}f}, {site.longitude_deg:.{_DECIMALS}f}"


def _range_text(range_deg: tuple[float, float]) -> str:
    low_deg, high_deg = range_deg
    return f"{low_deg:g} {high_deg:g}"


def _station_changes(edited: Form) -> _TableChanges:
    table: _TableChanges = {}
    if "name" in edited:
        table["name"] = edited["name"] or None
    if "time_zone" in edited:
        table["time_zone"] = edited["time_zone"] or None
    if "place" in edited:
        table |= _place_changes(edited["place"])
    return table


def _place_changes(place: str) -> _TableChanges:
    latitude_deg, longitude_deg, altitude_m = parse_place(place)
    table: _TableChanges = {"latitude": None, "longitude": None, "locator": None}
    if is_locator(place):
        table["locator"] = place
    else:
        table["latitude"] = round(latitude_deg, _DECIMALS)
        table["longitude"] = round(longitude_deg, _DECIMALS)
    if altitude_m:
        table["altitude_m"] = altitude_m
    return table


def _connection_changes(fields: DeviceFields, edited: Form, after: Form) -> _TableChanges:
    has_new_protocol = fields.protocol in edited
    if after[fields.protocol] == NO_DEVICE:
        if has_new_protocol:
            return {"protocol": None, "port": None, "baud": None}
        return {}
    table: _TableChanges = {}
    if has_new_protocol:
        table["protocol"] = edited[fields.protocol]
    if has_new_protocol or fields.port in edited:
        table["port"] = after[fields.port].strip() or None
    if fields.baud in edited:
        baud = edited[fields.baud]
        table["baud"] = _one_number(baud, "baud") if baud else None
    return table


def _mount_changes(edited: Form) -> _TableChanges:
    table: _TableChanges = {}
    ranges: tuple[FormKey, ...] = ("azimuth_range_deg", "elevation_range_deg")
    for key in ranges:
        if key in edited:
            table[key] = _two_numbers(edited[key], key)
    if "beamwidth_deg" in edited:
        table["beamwidth_deg"] = _one_number(edited["beamwidth_deg"], "beamwidth_deg")
    return table


def _one_number(text: str, what: str) -> float:
    numbers = _numbers(text)
    if len(numbers) != 1:
        raise InputError(f"For {what}, give a number.")
    return numbers[0]


def _two_numbers(text: str, what: str) -> list[float]:
    numbers = _numbers(text)
    if len(numbers) != 2:
        raise InputError(f"For {what}, give two numbers, as in -180 180.")
    return numbers


def _numbers(text: str) -> list[float]:
    """Return the numbers in a text such as `0° to 450°`, or none if it holds anything else."""
    numbers = []
    for word in text.replace(" to ", " ").split():
        try:
            number = parse_number(word.rstrip(",°"))
        except ValueError:
            return []
        if number.is_integer():
            number = int(number)  # so that the config says 180, not 180.0
        numbers.append(number)
    return numbers
