"""`list` and `where`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import click

from satconsole.cli.output import (
    NAME,
    NORAD,
    Column,
    print_record,
    print_rows,
    say,
    time_column,
)
from satconsole.cli.shared import command, csv_option
from satconsole.common.export import Fields
from satconsole.common.times import MINUTE_S, local

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment
    from satconsole.orbits.bodies import Satellite

_Condition = Literal["fresh", "stale", "decayed"]

_AGE = Column("Age days", "age_days", ".1f")
_SUNLIT = Column("Sunlight", "sunlit", lambda sunlit: "sunlit" if sunlit else "eclipsed", left=True)
LOOK_COLUMNS = [
    Column("Az°", "azimuth_deg", ".2f"),
    Column("El°", "elevation_deg", ".2f"),
    Column("Range km", "range_km", ".0f"),
    Column("Rate km/s", "range_rate_km_s", "+.3f"),
]
SUBPOINT_COLUMNS = [
    Column("Lat°", "latitude_deg", ".2f"),
    Column("Lon°", "longitude_deg", ".2f"),
    Column("Alt km", "altitude_km", ".0f"),
]
DETAIL_COLUMNS = [
    Column("Locator", "locator"),
    Column("Footprint km", "footprint_km", ".0f"),
    Column("Speed km/s", "speed_km_s", ".3f"),
    Column("RA°", "right_ascension_deg", ".2f"),
    Column("Dec°", "declination_deg", ".2f"),
    Column("Doppler Hz", "doppler_hz", "+.0f"),
    Column("Loss dB", "path_loss_db", ".1f"),
    Column("Delay ms", "delay_ms", ".2f"),
    Column("Orbit", "orbit"),
    Column("Phase°", "phase_deg", ".1f"),
    _SUNLIT,
]

frequency_option = click.option(
    "--frequency", default="100MHz", show_default=True, help="For Doppler and path loss."
)


@command("list", example="list NOAA")
@click.argument("words", nargs=-1, metavar="[TEXT]")
@csv_option
def list_command(environment: "Environment", words: tuple[str, ...], as_csv: bool) -> None:
    """The loaded satellites, or those whose name or number holds TEXT."""
    catalog = environment.loaded_catalog()
    norads = sorted(catalog.search(" ".join(words)))
    satellites = [catalog.satellite(norad) for norad in norads]
    rows = _element_rows(satellites, environment.start_s)
    columns = [
        NORAD,
        NAME,
        time_column("Epoch", "epoch_s", environment.zone),
        _AGE,
        Column("Elements", "condition", left=True),
    ]
    print_rows(rows, columns, as_csv=as_csv, if_empty="No satellite matches.")


def _element_rows(satellites: list["Satellite"], now_s: float) -> Iterator[Fields]:
    import numpy as np

    from satconsole.orbits.bodies import Fleet

    # A Fleet tells which have decayed much faster than each satellite could.
    x_km, _, _ = Fleet(satellites).at(now_s).position_km
    decayed = np.isnan(x_km).tolist()
    for satellite, has_decayed in zip(satellites, decayed, strict=True):
        elements = satellite.elements
        yield {
            "norad": satellite.norad,
            "name": satellite.name,
            "epoch_s": satellite.epoch_s,
            "age_days": elements.age_days(now_s),
            "condition": _condition(satellite, now_s, has_decayed),
            "designator": elements.designator,
            "period_min": elements.period_s / MINUTE_S,
            "inclination_deg": elements.inclination_deg,
        }


def _condition(satellite: "Satellite", now_s: float, has_decayed: bool) -> _Condition:
    if has_decayed:
        return "decayed"
    if satellite.is_stale(now_s):
        return "stale"
    return "fresh"


@command("where", example="where ISS --qth JN47rp")
@click.argument("satellites", nargs=-1, required=True, metavar="SAT...")
@frequency_option
@csv_option
def where_command(
    environment: "Environment", satellites: tuple[str, ...], frequency: str, as_csv: bool
) -> None:
    """Where satellites are now. One satellite is shown in full."""
    import numpy as np

    from satconsole.tuning.frequency import parse_frequency
    from satconsole.tuning.observation import Observer

    bodies = environment.bodies(satellites)
    now_s = environment.start_s
    observer = Observer(bodies, environment.site, parse_frequency(frequency))
    body_indices = np.arange(len(bodies))
    times_s = np.full(len(bodies), now_s)
    rows = list(observer.records(body_indices, times_s))
    if not (environment.options.json or as_csv):
        when = local(now_s, environment.zone)
        say(f"From {environment.site} at {when}; Doppler and loss at {frequency}")
    if len(rows) == 1 and not as_csv:
        columns = [NAME, NORAD, *LOOK_COLUMNS, *SUBPOINT_COLUMNS, *DETAIL_COLUMNS, _AGE]
        print_record(rows[0], columns)
    else:
        columns = [NORAD, NAME, *LOOK_COLUMNS, *SUBPOINT_COLUMNS, _SUNLIT]
        print_rows(rows, columns, as_csv=as_csv)
