"""Doppler measurements and magnetometer logs."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import msgspec

from satconsole.catalog.records import Loaded
from satconsole.catalog.tables import DateOrder, Table, mjd_s, read_table
from satconsole.common.errors import InputError
from satconsole.common.files import PACKAGE_DATA
from satconsole.common.text import parse_number, plain
from satconsole.fitting.doppler import Measurement
from satconsole.fitting.igrf import Igrf
from satconsole.orbits.coordinates import parse_latitude, parse_longitude
from satconsole.orbits.site import Site
from satconsole.tuning.frequency import HIGHEST_HZ, LOWEST_HZ, parse_shift

Record = TypeVar("Record")
Sites = Mapping[int, Site]
MAX_MEASUREMENT_BYTES = 50_000_000
_STRF_LINE = re.compile(r"(\d{5}[.,]\d+|\d[.,]\d+[eE]\+?0?4) \S+ \S+ \d+([.,]0*)?$")
_THOUSANDS = re.compile(r"\d{1,3}([,. '])\d{3}\1\d{3}(\1\d{3})?((?!\1)[.,]\d+)?")
_FIELD_HEADING = (
    r"^(mag\w*|compass|b|field)\b.*\b{axis}\b|^(m|b|mag\w*){axis}\b|^{axis}( (mag\w*|[uµμn]t))?$"
)
_UNITS_HZ = {"ghz": 1e9, "mhz": 1e6, "khz": 1e3}


def load_igrf() -> Igrf:
    return msgspec.json.decode((PACKAGE_DATA / "igrf.json").read_bytes(), type=Igrf)


def read_sites(text: str, source: str) -> Loaded[tuple[int, Site]]:
    """STRF's list: number, two-letter code, latitude, longitude, altitude in metres, observer."""

    def site(words: Sequence[str]) -> tuple[int, Site]:
        if len(words) < 5 or not words[0].isdecimal():
            raise ValueError("expected number, code, latitude, longitude and altitude")
        return int(words[0]), _site(*words[2:5])

    return _collect(source, _word_rows(text), site)


def read_doppler(
    text: str,
    source: str,
    sites: Sites,
    own_site: Callable[[], Site],
    order: DateOrder | None = None,
) -> Loaded[Measurement]:
    """STRF files, or a table with time and frequency. Without a site or a position, it is the own station's."""

    def numbered_site(word: str) -> Site:
        if (number := round(parse_number(word))) not in sites:
            raise InputError(
                f"{source} was measured at site {plain(word)}. Give a file that lists it with --sites."
            )
        return sites[number]

    def from_strf(words: Sequence[str]) -> Measurement:
        if not _STRF_LINE.match(" ".join(words)):
            raise ValueError("expected MJD, frequency in Hz, signal strength and site number")
        return Measurement(
            mjd_s(parse_number(words[0])), _frequency_hz(words[1], 1), numbered_site(words[3])
        )

    rows = _word_rows(text)
    has_heading = any(
        re.search("freq|hz", word, re.IGNORECASE) for _, words in rows[:5] for word in words
    )
    if not has_heading and any(_STRF_LINE.match(" ".join(words)) for _, words in rows[:20]):
        return _collect(source, rows, from_strf)

    table = read_table(text, source)
    if not (frequencies := table.columns(r"^(freq|f\b|downlink|rx\b|[kmg]?hz$)")):
        raise InputError(
            f"{source} has no frequency column. Name it `frequency_hz`; it has: {', '.join(table.keys)}."
        )
    unit_hz = next(
        (
            hz
            for unit, hz in _UNITS_HZ.items()
            if unit in table.keys[frequencies[0]].replace(" ", "")
        ),
        1,
    )
    time_of, numbers = table.time_reader(None, order), table.columns(r"^site\b")
    place = [
        found[0] for name in ("lat", "lon", "(alt|height)") if (found := table.columns(f"^{name}"))
    ]

    def from_row(cells: Sequence[str]) -> Measurement:
        site = (
            _site(*(cells[at] for at in place))
            if len(place) >= 2
            else numbered_site(cells[numbers[0]])
            if numbers
            else own_site()
        )
        return Measurement(time_of(cells), _frequency_hz(cells[frequencies[0]], unit_hz), site)

    return _collect(source, table.rows, from_row)


def read_magnetometer(
    text: str,
    source: str,
    time_heading: str | None = None,
    field_headings: Sequence[str] = (),
    order: DateOrder | None = None,
) -> Loaded[tuple[float, ...]]:
    """Each record is the time and three field components. No other column is read."""
    table = read_table(text, source, time_heading)
    time_of, places = (
        table.time_reader(time_heading, order),
        list(map(table.named, field_headings)) or _field_columns(table),
    )

    def from_row(cells: Sequence[str]) -> tuple[float, ...]:
        words = (
            [cells[at] for at in places]
            if len(places) > 1
            else re.split(r"\s*[\\/;|]\s*|,\s+|\s+", cells[places[0]].strip("()[] "))
        )
        if len(words) != 3:
            raise ValueError("expected three field components")
        return time_of(cells), *map(parse_number, words)

    return _collect(source, table.rows, from_row)


def _field_columns(table: Table) -> list[int]:
    """Three columns, or one that holds all three components."""
    found = [table.columns(_FIELD_HEADING.format(axis=axis)) for axis in "xyz"]
    if not all(found):
        raise InputError(
            f"{table.source} has no columns like mag_x, mag_y, mag_z. Give --field-columns; it has: "
            f"{', '.join(table.keys)}."
        )
    return list(
        dict.fromkeys(min(places, key=lambda at: "mag" not in table.keys[at]) for places in found)
    )


def _site(latitude: str, longitude: str, altitude_m: str = "0") -> Site:
    try:
        return Site(parse_latitude(latitude), parse_longitude(longitude), parse_number(altitude_m))
    except InputError as error:
        raise ValueError(str(error).partition(". Give")[0]) from None


def _frequency_hz(text: str, unit_hz: float) -> float:
    if grouped := _THOUSANDS.fullmatch(text):
        text = text.replace(grouped[1], "")
    try:
        frequency_hz = (
            parse_shift(text) if text.lower().endswith("hz") else parse_number(text) * unit_hz
        )
    except InputError as error:
        raise ValueError(str(error).partition(". ")[0]) from None
    if not LOWEST_HZ <= frequency_hz <= HIGHEST_HZ:
        raise ValueError(
            f"{frequency_hz:g} Hz is no downlink; put the unit in the heading, as in frequency_mhz"
        )
    return frequency_hz


def _word_rows(text: str) -> list[tuple[int, list[str]]]:
    """Split at spaces, or at whatever a spreadsheet has put in their place."""
    lines = (
        line.partition("#")[0].replace('"', "").replace(";", " ").split()
        for line in text.split("\n")
    )
    return [
        (number, words[0].split(",") if len(words) == 1 else words)
        for number, words in enumerate(lines, 1)
        if words
    ]


def _collect(
    source: str, rows: Sequence[tuple[int, list[str]]], parse: Callable[[Sequence[str]], Record]
) -> Loaded[Record]:
    loaded: Loaded[Record] = Loaded(source)
    for number, cells in rows:
        try:
            if not cells:
                raise ValueError("it has more or fewer fields than the header")
            loaded.records.append(parse(cells))
        except ValueError as error:
            loaded.reject(number, error)
    if not loaded.records:
        raise InputError("\n".join([f"{source} holds no usable line.", *loaded.problems[:3]]))
    return loaded
