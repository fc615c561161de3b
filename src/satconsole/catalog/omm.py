"""Orbit Mean-Elements Messages (CCSDS OMM) as JSON, CSV, XML and KVN."""

import csv
import json
import re
from collections.abc import Mapping
from xml.parsers import expat

from satconsole.catalog.records import Loaded
from satconsole.common.errors import InputError
from satconsole.common.text import parse_number, plain
from satconsole.common.times import DAY_S, EARLIEST_S, LATEST_S, from_iso, iso
from satconsole.orbits.elements import Elements

_ORBIT_KEYS = (
    "INCLINATION",
    "RA_OF_ASC_NODE",
    "ECCENTRICITY",
    "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
    "MEAN_MOTION",
    "BSTAR",
)
_ASSUMED = {
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SGP", "SDP4", "TLE"),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "CENTER_NAME": ("EARTH",),
}
_WHOLE_NUMBER = re.compile(r"(\d{1,3}(?:[,. ']\d{3})+|\d{1,20})(?:[.,]0{1,2})?", re.ASCII)
_FULL_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d", re.IGNORECASE)
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})(T.*)")
_MOST_BROKEN_OBJECTS = 1000


def _add(loaded: Loaded[Elements], line: int, fields: Mapping[str, str]) -> None:
    try:
        loaded.records.append(_elements(fields))
    except ValueError as error:
        loaded.reject(line, error)


def _elements(fields: Mapping[str, str]) -> Elements:
    if missing := [key for key in ("NORAD_CAT_ID", "EPOCH", *_ORBIT_KEYS) if not fields.get(key)]:
        raise ValueError(f"{', '.join(missing)} missing")
    for key, allowed in _ASSUMED.items():
        if (value := fields.get(key)) and value.upper() not in allowed:
            raise ValueError(f"{key} is {plain(value)[:40]}, which SGP4 cannot propagate")
    if _number(fields, "EPHEMERIS_TYPE") > 3:
        raise ValueError("EPHEMERIS_TYPE is above 3, which SGP4 cannot propagate")
    norad, decay_date = _whole(fields, "NORAD_CAT_ID"), fields.get("DECAY_DATE")
    inclination, node, eccentricity, perigee, anomaly, motion, bstar = (
        _number(fields, key) for key in _ORBIT_KEYS
    )
    elements = Elements(
        norad, plain(fields.get("OBJECT_NAME", ""))[:60] or str(norad), _epoch_s(fields["EPOCH"]),
        inclination, node, eccentricity, perigee, anomaly, motion, bstar, _number(fields, "MEAN_MOTION_DOT"),
        _whole(fields, "REV_AT_EPOCH"), plain(fields.get("OBJECT_ID", "")).replace("UNKNOWN", "")[:12],
        from_iso(decay_date[:10]) + DAY_S if decay_date else None,
    )  # fmt: skip
    elements.check()
    return elements


def _number(fields: Mapping[str, str], key: str) -> float:
    try:
        return parse_number(fields.get(key) or "0")
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


def _whole(fields: Mapping[str, str], key: str) -> int:
    if not (match := _WHOLE_NUMBER.fullmatch(fields.get(key) or "0")):
        raise ValueError(f"{key}: '{plain(fields[key])[:40]}' is not a whole number")
    return int(re.sub(r"\D", "", match[1]))


def _epoch_s(text: str) -> float:
    text = text.replace("/", "-")
    try:
        if ordinal := _DAY_OF_YEAR.fullmatch(text):
            return from_iso(f"{ordinal[1]}-01-01{ordinal[3]}") + (int(ordinal[2]) - 1) * DAY_S
        # A spreadsheet's own date format drops the seconds, and each is 7 km of orbit.
        if _FULL_TIME.match(text) and EARLIEST_S <= (epoch_s := from_iso(text)) <= LATEST_S:
            return epoch_s
    except ValueError:
        pass
    raise ValueError(
        f"EPOCH '{plain(text)[:40]}' is not like 2026-08-22T12:30:24.433632; in a spreadsheet, keep it as text"
    )


def read_json(text: str, source: str) -> Loaded[Elements]:
    """Object by object, so that a damaged or cut-off one costs only itself."""
    loaded: Loaded[Elements] = Loaded(source)
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
    position, counted_to, line, broken = 0, 0, 1, 0
    while (start := text.find("{", position)) >= 0:
        line, counted_to, position = line + text.count("\n", counted_to, start), start, start + 1
        try:
            record, end = decoder.raw_decode(text, start)
        except (ValueError, RecursionError) as error:
            loaded.reject(line, f"broken JSON ({error})")
            if (broken := broken + 1) > _MOST_BROKEN_OBJECTS:
                raise InputError(
                    f"{source} has over {_MOST_BROKEN_OBJECTS} broken JSON objects. Download it again."
                ) from None
            continue
        fields = {
            key.strip().upper(): value.strip()
            for key, value in record.items()
            if isinstance(value, str)
        }
        if "EPOCH" in fields or "NORAD_CAT_ID" in fields:  # otherwise a wrapper, to be looked into
            _add(loaded, line, fields)
            position = end
    return loaded


def read_csv(text: str, source: str) -> Loaded[Elements]:
    loaded: Loaded[Elements] = Loaded(source)
    keys: list[str] = []
    delimiter = ","
    for number, line in enumerate(text.split("\n"), 1):
        if is_header := "NORAD_CAT_ID" in line.upper().replace(" ", "_"):
            delimiter = max(",;\t|", key=line.count)
        elif not keys or line.startswith("#"):
            continue
        try:  # line by line, so that one stray quote cannot swallow the rest
            cells = [
                cell.strip()
                for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            ]
        except csv.Error as error:
            loaded.reject(number, error)
            continue
        if is_header:
            keys = (
                ",".join(cell.lstrip("# ").upper().replace(" ", "_") for cell in cells)
                .rstrip(",")
                .split(",")
            )
        elif any(cells[len(keys) :]) or (any(cells) and len(cells) < len(keys)):
            loaded.reject(number, f"{len(cells)} fields under a header of {len(keys)}")
        elif any(cells):
            _add(loaded, number, dict(zip(keys, cells, strict=False)))
    return loaded


def read_kvn(text: str, source: str) -> Loaded[Elements]:
    loaded: Loaded[Elements] = Loaded(source)
    messages: list[tuple[int, dict[str, str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        key, equals, value = (part.strip() for part in line.partition("="))
        key = key.upper().removeprefix("USER_DEFINED_")
        if equals and not key.startswith(("COMMENT", "#")):
            if not messages or key == "CCSDS_OMM_VERS" or key in messages[-1][1]:
                messages.append((number, {}))
            messages[-1][1][key] = (
                value if key == "OBJECT_NAME" else value.partition("[")[0].strip()
            )
    for number, fields in messages:
        # It follows BSTAR, so without it the drag term itself may have been cut short.
        if "BSTAR" in fields and "MEAN_MOTION_DOT" not in fields:
            loaded.reject(number, "MEAN_MOTION_DOT missing")
        elif fields.keys() & {"OBJECT_NAME", "EPOCH", "NORAD_CAT_ID"}:
            _add(loaded, number, fields)
    return loaded


def read_xml(text: str, source: str) -> Loaded[Elements]:
    """Segment by segment, so that a damaged one costs only itself."""
    loaded: Loaded[Elements] = Loaded(source)
    text = re.sub(
        r"<!--.*?(?:-->|\Z)", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL
    )
    preamble, *chunks = re.split(r"(?=<(?:\w+:)?segment[\s>])", text)
    line = 1 + preamble.count("\n")
    for chunk in chunks:
        end = re.search(r"</(?:\w+:)?segment\s*>", chunk)
        try:
            _add(loaded, line, _xml_fields(chunk[: end.end()] if end else chunk))
        except expat.ExpatError as error:
            loaded.reject(line + error.lineno - 1, f"broken XML ({expat.ErrorString(error.code)})")
        line += chunk.count("\n")
    return loaded


def _xml_fields(segment: str) -> dict[str, str]:
    fields: dict[str, str] = {}
    current = ""

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal current
        current = attributes.get("parameter", name.rpartition(":")[2])

    def characters(data: str) -> None:
        fields[current] = fields.get(current, "") + data

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda name: start("", {})
    parser.Parse(segment, True)
    return {key: value.strip() for key, value in fields.items()}


def format_kvn(elements: Elements) -> str:
    """For a catalogue number that two lines cannot hold."""
    orbit = (
        elements.inclination_deg, elements.node_deg, elements.eccentricity, elements.perigee_deg,
        elements.mean_anomaly_deg, elements.mean_motion_rev_day, elements.bstar,
    )  # fmt: skip
    fields = {
        "CCSDS_OMM_VERS": "2.0",
        "OBJECT_NAME": elements.name,
        "OBJECT_ID": elements.designator or "UNKNOWN",
        **{key: values[0] for key, values in _ASSUMED.items()},
        "EPOCH": iso(elements.epoch_s),
        "NORAD_CAT_ID": elements.norad,
        "REV_AT_EPOCH": elements.revolution,
        **dict(zip(_ORBIT_KEYS, orbit, strict=True)),
        "MEAN_MOTION_DOT": elements.half_mean_motion_rate_rev_day2,
    }
    return "".join(f"{key} = {value}\n" for key, value in fields.items())
