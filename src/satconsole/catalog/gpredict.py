"""Gpredict's folder: GLib key files, named after what they describe."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from satconsole.catalog.tle import parse_set
from satconsole.catalog.well_known import enriched
from satconsole.common.errors import InputError
from satconsole.common.files import read_text
from satconsole.common.text import parse_number, plain
from satconsole.orbits.elements import Elements
from satconsole.tuning.transponder import Transponder, from_band_edges

Item = TypeVar("Item")
Keys = dict[str, str]
ConfigTable = dict[str, Any]
_USUAL_FOLDERS = (
    ".config/Gpredict",
    "Library/Application Support/Gpredict",
    "Gpredict",
    ".gpredict2",
)
_MAX_FILE_BYTES = 5_000_000
_GQRX_PORT = 7356
_DUPLEX_BY_TYPE = {0: "receive-only", 2: "half", 3: "full", 4: "half", 5: "half"}


@dataclass
class Gpredict:
    """Stations and devices are tables of our config, by name; the one to use by default comes first."""

    stations: dict[str, ConfigTable] = field(default_factory=dict)
    rotators: dict[str, ConfigTable] = field(default_factory=dict)
    radios: dict[str, ConfigTable] = field(default_factory=dict)
    groups: dict[str, list[int]] = field(default_factory=dict)
    elements: list[Elements] = field(default_factory=list)
    transponders: list[tuple[int, Transponder]] = field(default_factory=list)
    left: list[str] = field(default_factory=list)  # what could not be taken, and why


def find_folder() -> Path:
    for name in _USUAL_FOLDERS:
        if (folder := Path.home() / name).is_dir():
            return folder
    raise InputError(
        f"Gpredict's folder is not at ~/{_USUAL_FOLDERS[0]}. Name it: satconsole import gpredict DIR."
    )


def read_gpredict(folder: Path) -> Gpredict:
    found = Gpredict()

    def each(pattern: str, convert: Callable[[Path, dict[str, Keys]], Item]) -> dict[str, Item]:
        items = {}
        for path in sorted(folder.glob(pattern)):
            try:
                items[plain(path.stem)] = convert(path, _sections(read_text(path, _MAX_FILE_BYTES)))
            except (ValueError, InputError) as error:
                found.left.append(f"{path.name}: {error}")
            except KeyError as error:
                found.left.append(f"{path.name}: {error.args[0]} is missing")
        return items

    general = each("gpredict.cfg", lambda _, sections: sections.get("GLOBAL", {})).get(
        "gpredict", {}
    )
    zone = {"time_zone": "local"} if general.get("USE_LOCAL_TIME") == "true" else {}
    stations = each(
        "*.qth", lambda path, sections: _station(path, sections["QTH"], found.left) | zone
    )
    default = Path(general.get("DEFAULT_QTH", "sample.qth")).stem
    found.stations = dict(sorted(stations.items(), key=lambda item: item[0] != default))
    found.rotators = each("hwconf/*.rot", lambda _, sections: _rotator(sections["Rotator"]))
    radios = each(
        "hwconf/*.rig", lambda path, sections: _radio(path, sections["Radio"], found.left)
    )
    found.radios = dict(sorted(radios.items(), key=lambda item: item[1].get("duplex") != "full"))
    found.groups = each(
        "modules/*.mod",
        lambda _, sections: [
            int(word) for word in sections["GLOBAL"]["SATELLITES"].split(";") if word.strip()
        ],
    )
    found.elements = list(
        each("satdata/*.sat", lambda _, sections: _elements(sections["Satellite"])).values()
    )
    lists = each(
        "trsp/*.trsp", lambda path, sections: _transponders(path, sections.items(), found.left)
    )
    found.transponders = [record for records in lists.values() for record in records]
    if not any(vars(found).values()):
        raise InputError(
            f"{folder} holds none of Gpredict's files. Name the folder with the .qth file in it."
        )
    return found


def _sections(text: str) -> dict[str, Keys]:
    """A repeated section adds to the first, as in GLib. configparser would take indented keys for continuations."""
    sections: dict[str, Keys] = {}
    keys: Keys = {}
    for line in map(str.strip, text.split("\n")):
        if line.startswith("[") and line.endswith("]"):
            keys = sections.setdefault(line[1:-1], {})
        elif "=" in line and not line.startswith("#"):
            key, _, value = line.partition("=")
            keys[key.strip()] = value.strip()
    return sections


def _number(keys: Keys, key: str, default: float | None = None) -> float:
    number = default if default is not None and not keys.get(key) else parse_number(keys[key])
    return int(number) if number == int(number) else number


def _port(keys: Keys) -> str:
    host = keys["Host"]
    return f"tcp://{f'[{host}]' if ':' in host else host}:{_number(keys, 'Port')}"


def _station(path: Path, keys: Keys, left: list[str]) -> ConfigTable:
    if keys.get("QTH_TYPE") == "1":
        left.append(f"{path.name}: gpsd is not followed; its last position is used")
    return {
        "name": plain(path.stem),
        "latitude": _number(keys, "LAT"),
        "longitude": _number(keys, "LON"),
        "altitude_m": _number(keys, "ALT", 0),
    }


def _rotator(keys: Keys) -> ConfigTable:
    is_signed = keys.get("AzType") == "1"
    low_deg, high_deg = (
        _number(keys, "MinAz", -180 * is_signed),
        _number(keys, "MaxAz", 360 - 180 * is_signed),
    )
    stop_deg = _number(keys, "AzStopPos", low_deg)
    if (
        high_deg - low_deg == 360 and (stop_deg - low_deg) % 360
    ):  # the stop is not where the numbers wrap
        low_deg, high_deg = stop_deg % 360 - 360, stop_deg % 360
    table: ConfigTable = {
        "protocol": "rotctld",
        "port": _port(keys),
        "azimuth_range_deg": [low_deg, high_deg],
    }
    table["elevation_range_deg"] = [_number(keys, "MinEl", 0), _number(keys, "MaxEl", 90)]
    if (cycle_ms := _number(keys, "Cycle", 0)) > 1000:
        table["command_interval_s"] = min(cycle_ms / 1000, 30)
    if (threshold_deg := _number(keys, "Threshold", 0)) > 0:
        table["tolerance_deg"] = threshold_deg
    return table


def _radio(path: Path, keys: Keys, left: list[str]) -> ConfigTable:
    if (duplex := _DUPLEX_BY_TYPE.get(int(_number(keys, "Type", 0)))) is None:
        raise ValueError(
            f'a transmit-only radio goes in [radio.uplink], with protocol "rigctld" and port "{_port(keys)}"'
        )
    table: ConfigTable = {"protocol": "rigctld", "port": _port(keys), "duplex": duplex}
    if duplex == "receive-only" and _number(keys, "Port") == _GQRX_PORT:
        table = {"protocol": "gqrx", "port": _port(keys)}
    oscillators_hz = {"downlink": _number(keys, "LO", 0), "uplink": _number(keys, "LO_UP", 0)}
    if converters := [
        {"link": link, "oscillator_hz": hz} for link, hz in oscillators_hz.items() if hz
    ]:
        table["converters"] = converters
    if "true" in (keys.get("SIGNAL_AOS"), keys.get("SIGNAL_LOS")):
        left.append(f"{path.name}: AOS and LOS are not signalled to the radio; use [hooks]")
    if duplex == "full" and keys.get("VFO_DOWN", "3") not in ("0", "3"):
        left.append(f"{path.name}: the choice of VFOs; the downlink is always on Main")
    return table


def _elements(keys: Keys) -> Elements:
    return parse_set(
        plain(keys.get("NICKNAME") or keys.get("NAME", "")), keys["TLE1"], keys["TLE2"]
    )


def _transponders(
    path: Path, sections: Iterable[tuple[str, Keys]], left: list[str]
) -> list[tuple[int, Transponder]]:
    norad, transponders = int(path.stem), []
    for name, keys in sections:
        try:
            down_hz, down_high_hz, up_hz, up_high_hz = (
                _number(keys, key, 0) for key in ("DOWN_LOW", "DOWN_HIGH", "UP_LOW", "UP_HIGH")
            )
            if not down_hz:
                raise ValueError("it has no downlink")
            transponder = from_band_edges(
                plain(name),
                (down_hz, down_high_hz),
                (up_hz, up_high_hz),
                keys.get("INVERT") == "true",
                keys.get("MODE", ""),
            )
            transponders.append(enriched(norad, transponder))
        except ValueError as error:
            left.append(f"{path.name}, [{plain(name)}]: {error}")
    return [(norad, each) for each in sorted(transponders, key=lambda each: each.uplink_hz is None)]
