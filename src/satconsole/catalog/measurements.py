"""Doppler measurements and magnetometer logs."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import msgspec

from satconsole.catalog.records import Loaded
from satconsole.catalog.tables import DateOrder, Row, Table, mjd_s, read_table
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
_MOST_PROBLEMS_QUOTED = 3
_ROWS_SEARCHED_FOR_HEADING = 5
_ROWS_SEARCHED_FOR_STRF = 20
_SITE_WORDS = 5  # the observer's name, which follows them, is not read

_STRF_LINE = re.compile(
    r"(\d{5}[.,]\d+|\d[.,]\d+[eE]\+?0?4) "  # MJD
    r"\S+ "  # frequency
    r"\S+ "  # signal strength
    r"\d+([.,]0*)?$"  # site number
)
# A frequency like 437,150,000.5 or 437.150.000,5. One mark alone is taken for a decimal point.
_THOUSANDS = re.compile(
    r"\d{1,3}(?P<mark>[,. '])\d{3}(?P=mark)\d{3}"
    r"((?P=mark)\d{3})?"
    r"((?!(?P=mark))[.,]\d+)?"
)
_COMPONENT_SEPARATOR = r"\s*[\\/;|]\s*|,\s+|\s+"

# These are searched for in the `heading_key` of each column.
_FREQUENCY_HEADING = r"^(freq|f\b|downlink|rx\b|[kmg]?hz$)"
_SITE_HEADING = r"^site\b"
_POSITION_HEADINGS = (
    r"^lat",
    r"^lon",
    r"^(alt|height)",
)
_FIELD_HEADING = (
    r"^(mag\w*|compass|b|field)\b.*\b{axis}\b"  # mag x, compass raw x
    r"|^(m|b|mag\w*){axis}\b"  # mx, magx
    r"|^{axis}( (mag\w*|[uµμn]t))?$"  # x, x mag, x ut
)
_UNITS_HZ = {
    "ghz": 1e9,
    "mhz": 1e6,
    "khz": 1e3,
}


def load_igrf() -> Igrf:
    return msgspec.json.decode((PACKAGE_DATA / "igrf.json").read_bytes(), type=Igrf)


def read_sites(text: str, source: str) -> Loaded[tuple[int, Site]]:
    """Read STRF's list of sites: number, code, latitude, longitude, altitude in m, observer."""

    def numbered_site(words: Sequence[str]) -> tuple[int, Site]:
        if len(words) < _SITE_WORDS or not words[0].isdecimal():
            raise ValueError("expected number, code, latitude, longitude and altitude")
        number, _code, latitude, longitude, altitude_m = words[:_SITE_WORDS]
        return int(number), _site(latitude, longitude, altitude_m)

    return _collect(source, _word_rows(text), numbered_site)


def read_doppler(
    text: str,
    source: str,
    sites: Sites,
    own_site: Callable[[], Site],
    order: DateOrder | None = None,
) -> Loaded[Measurement]:
    """Read an STRF file, or a table with time and frequency.

    A table that gives neither a site number nor a position was measured at the own station.
    """
    rows = _word_rows(text)
    if _is_strf(rows):
        return _read_strf(rows, source, sites)
    return _read_doppler_table(read_table(text, source), sites, own_site, order)


def _is_strf(rows: Sequence[Row]) -> bool:
    # A table of four numbers looks the same, but for its heading.
    for _, words in rows[:_ROWS_SEARCHED_FOR_HEADING]:
        if re.search("freq|hz", " ".join(words), re.IGNORECASE):
            return False
    return any(_is_strf_line(words) for _, words in rows[:_ROWS_SEARCHED_FOR_STRF])


def _is_strf_line(words: Sequence[str]) -> bool:
    return _STRF_LINE.match(" ".join(words)) is not None


def _read_strf(rows: Sequence[Row], source: str, sites: Sites) -> Loaded[Measurement]:
    def measurement(words: Sequence[str]) -> Measurement:
        if not _is_strf_line(words):
            raise ValueError("expected MJD, frequency in Hz, signal strength and site number")
        mjd, frequency, _strength, site_number = words
        return Measurement(
            time_s=mjd_s(parse_number(mjd)),
            frequency_hz=_frequency_hz(frequency, unit_hz=1),
            site=_listed_site(site_number, sites, source),
        )

    return _collect(source, rows, measurement)


def _read_doppler_table(
    table: Table, sites: Sites, own_site: Callable[[], Site], order: DateOrder | None
) -> Loaded[Measurement]:
    frequency_column = _frequency_column(table)
    unit_hz = _unit_hz(table.keys[frequency_column])
    time_of = table.time_reader(heading=None, order=order)
    site_columns = table.columns(_SITE_HEADING)
    position_columns = _position_columns(table)

    def measurement(cells: Sequence[str]) -> Measurement:
        if len(position_columns) >= 2:  # the altitude may be left out
            position = [cells[column] for column in position_columns]
            site = _site(*position)
        elif site_columns:
            site = _listed_site(cells[site_columns[0]], sites, table.source)
        else:
            site = own_site()
        return Measurement(
            time_s=time_of(cells),
            frequency_hz=_frequency_hz(cells[frequency_column], unit_hz),
            site=site,
        )

    return _collect(table.source, table.rows, measurement)


def _frequency_column(table: Table) -> int:
    columns = table.columns(_FREQUENCY_HEADING)
    if not columns:
        raise InputError(
            f"{table.source} has no frequency column. "
            f"Name it `frequency_hz`; it has: {', '.join(table.keys)}."
        )
    return columns[0]


def _unit_hz(key: str) -> float:
    """Return the unit that the key of a frequency column names. Without one, it is hertz."""
    letters = key.replace(" ", "")
    for unit, unit_hz in _UNITS_HZ.items():
        if unit in letters:
            return unit_hz
    return 1


def _position_columns(table: Table) -> list[int]:
    """Return the columns of latitude, longitude and altitude, as far as the table has them."""
    found = []
    for pattern in _POSITION_HEADINGS:
        columns = table.columns(pattern)
        if columns:
            found.append(columns[0])
    return found


def _listed_site(word: str, sites: Sites, source: str) -> Site:
    number = round(parse_number(word))
    if number not in sites:
        raise InputError(
            f"{source} was measured at site {plain(word)}. Give a file that lists it with --sites."
        )
    return sites[number]


def read_magnetometer(
    text: str,
    source: str,
    time_heading: str | None = None,
    field_headings: Sequence[str] = (),
    order: DateOrder | None = None,
) -> Loaded[tuple[float, ...]]:
    """Read a log into records of the time and three field components. No other column is read."""
    table = read_table(text, source, time_heading)
    time_of = table.time_reader(time_heading, order)
    named_columns = [table.named(heading) for heading in field_headings]
    columns = named_columns or _field_columns(table)

    def sample(cells: Sequence[str]) -> tuple[float, ...]:
        if len(columns) > 1:
            components = [cells[column] for column in columns]
        else:
            vector = cells[columns[0]].strip("()[] ")
            components = re.split(_COMPONENT_SEPARATOR, vector)
        if len(components) != 3:
            raise ValueError("expected three field components")
        x, y, z = components
        return time_of(cells), parse_number(x), parse_number(y), parse_number(z)

    return _collect(source, table.rows, sample)


def _field_columns(table: Table) -> list[int]:
    """Return three columns, or one that holds all three components."""
    found = []
    for axis in "xyz":
        candidates = table.columns(_FIELD_HEADING.format(axis=axis))
        if not candidates:
            raise InputError(
                f"{table.source} has no columns like mag_x, mag_y, mag_z. "
                f"Give --field-columns; it has: {', '.join(table.keys)}."
            )
        # A bare `x` may belong to another sensor.
        magnetic = [column for column in candidates if "mag" in table.keys[column]]
        best = (magnetic or candidates)[0]
        if best not in found:
            found.append(best)
    return found


def _site(latitude: str, longitude: str, altitude_m: str = "0") -> Site:
    try:
        return Site(
            latitude_deg=parse_latitude(latitude),
            longitude_deg=parse_longitude(longitude),
            altitude_m=parse_number(altitude_m),
        )
    except InputError as error:
        # The advice on how to type one would be repeated for every bad line.
        cause, _, _advice = str(error).partition(". Give")
        raise ValueError(cause) from None


def _frequency_hz(text: str, unit_hz: float) -> float:
    """Read a frequency. A unit in the text wins over `unit_hz`. Raises ValueError."""
    grouped = _THOUSANDS.fullmatch(text)
    if grouped:
        text = text.replace(grouped["mark"], "")
    if text.lower().endswith("hz"):
        try:
            frequency_hz = parse_shift(text)
        except InputError as error:
            cause, _, _advice = str(error).partition(". ")
            raise ValueError(cause) from None
    else:
        frequency_hz = parse_number(text) * unit_hz
    if not LOWEST_HZ <= frequency_hz <= HIGHEST_HZ:
        raise ValueError(
            f"{frequency_hz:g} Hz is no downlink; put the unit in the heading, as in frequency_mhz"
        )
    return frequency_hz


def _word_rows(text: str) -> list[Row]:
    """Split each line at spaces, or at whatever a spreadsheet has put in their place."""
    rows = []
    for line_number, line in enumerate(text.split("\n"), 1):
        content, _, _comment = line.partition("#")
        words = content.replace('"', "").replace(";", " ").split()
        if len(words) == 1:  # beside other separators, a comma is a decimal point
            words = words[0].split(",")
        if words:
            rows.append((line_number, words))
    return rows


def _collect(
    source: str, rows: Sequence[Row], parse: Callable[[Sequence[str]], Record]
) -> Loaded[Record]:
    """Parse every row, and report the bad ones. Raises InputError unless at least one is good."""
    loaded: Loaded[Record] = Loaded(source)
    for line_number, cells in rows:
        if not cells:
            loaded.reject(line_number, "it has more or fewer fields than the header")
            continue
        try:
            loaded.records.append(parse(cells))
        except ValueError as error:
            loaded.reject(line_number, error)
    if not loaded.records:
        lines = [f"{source} holds no usable line."]
        lines += loaded.problems[:_MOST_PROBLEMS_QUOTED]
        raise InputError("\n".join(lines))
    return loaded
