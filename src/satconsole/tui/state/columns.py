"""The columns that the list of satellites can show. Their keys are stored in console.json."""

from collections.abc import Callable
from typing import NamedTuple

from satconsole.common.export import Fields
from satconsole.common.times import countdown
from satconsole.orbits.pass_ import Pass


class ListColumn(NamedTuple):
    meaning: str
    title: str
    width: int
    layout: str | Callable[[Fields], str]  # a format for the row's value, or a function of the row
    sorted_by: str = ""  # another column, where this one is not a number


def _elevation(row: Fields) -> str:
    return str(round(row["elevation_deg"]))


def _next_event(row: Fields) -> str:
    if row.get("decayed"):
        return "decayed"
    pass_: Pass | None = row["next"]
    now_s = row["time_s"]
    if pass_ is None:
        return "-"
    if pass_.start_s > now_s:
        return f"↑{countdown(pass_.start_s - now_s, coarse=True)}"
    if pass_.los_s is None:
        return "up"
    return f"↓{countdown(pass_.los_s - now_s, coarse=True)}"


def _sunlight(row: Fields) -> str:
    return "lit" if row["sunlit"] else "dark"


def _age(row: Fields) -> str:
    age = f"{row['age_days']:.1f}"
    if row["stale"]:
        return f"{age}!"
    return age


COLUMNS = {
    "norad": ListColumn("Catalogue number", "NORAD", 6, "d"),
    "azimuth_deg": ListColumn("Azimuth", "Az°", 3, ".0f"),
    "elevation_deg": ListColumn("Elevation", "El°", 3, _elevation),
    "next": ListColumn("Time to the next AOS or LOS", "Next", 7, _next_event),
    "range_km": ListColumn("Range, km", "Range km", 8, ".0f"),
    "range_rate_km_s": ListColumn("Range rate, km/s", "km/s", 5, "+.2f"),
    "latitude_deg": ListColumn("Latitude", "Lat°", 5, ".1f"),
    "longitude_deg": ListColumn("Longitude", "Lon°", 6, ".1f"),
    "altitude_km": ListColumn("Altitude, km", "Alt km", 6, ".0f"),
    "locator": ListColumn("Locator", "Locator", 7, "", sorted_by="longitude_deg"),
    "footprint_km": ListColumn("Footprint, km", "Footprint km", 12, ".0f"),
    "speed_km_s": ListColumn("Speed, km/s", "Speed km/s", 10, ".2f"),
    "right_ascension_deg": ListColumn("Right ascension", "RA°", 5, ".1f"),
    "declination_deg": ListColumn("Declination", "Dec°", 5, ".1f"),
    "doppler_hz": ListColumn("Doppler at 100 MHz, Hz", "Doppler Hz", 10, "+.0f"),
    "path_loss_db": ListColumn("Path loss at 100 MHz, dB", "Loss dB", 7, ".1f"),
    "delay_ms": ListColumn("Delay, ms", "Delay ms", 8, ".1f"),
    "orbit": ListColumn("Orbit number", "Orbit", 6, "d"),
    "phase_deg": ListColumn("Phase (mean anomaly)", "Phase°", 6, ".0f"),
    "sunlit": ListColumn("Sunlight", "Sun", 4, _sunlight),
    "age_days": ListColumn("Element age, days (! is stale)", "Age d", 6, _age),
}
DEFAULT_COLUMNS = (
    "azimuth_deg",
    "elevation_deg",
    "next",
    "range_km",
    "age_days",
    "range_rate_km_s",
    "altitude_km",
    "norad",
)


def cell(key: str, row: Fields) -> str:
    """Return a column's text for one row. It is empty until the value has been worked out."""
    if key not in row:
        return ""
    if row[key] is None and key != "next":  # there, None means that no pass is coming
        return ""
    layout = COLUMNS[key].layout
    if isinstance(layout, str):
        return format(row[key], layout)
    return layout(row)
