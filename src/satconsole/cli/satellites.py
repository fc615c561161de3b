"""`list` and `where`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal

import click
import msgspec
from msgspec.structs import asdict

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
from satconsole.common.times import MINUTE_S, local

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment
    from satconsole.orbits.bodies import Body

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


class _Listed(msgspec.Struct):
    """A row of `list`. The Sun and the Moon have no elements."""

    norad: int
    name: str
    short_name: str
    epoch_s: float | None = None
    age_days: float | None = None
    condition: _Condition | None = None
    designator: str | None = None
    period_min: float | None = None
    inclination_deg: float | None = None


@command("list", example="list NOAA")
@click.argument("words", nargs=-1, metavar="[TEXT]")
@csv_option
def list_command(environment: "Environment", words: tuple[str, ...], as_csv: bool) -> None:
    """The loaded satellites, or those whose name or number holds TEXT."""
    catalog = environment.catalog
    norads = sorted(catalog.search(" ".join(words)))
    if not norads:
        catalog.require_elements()
    bodies = [catalog.body(norad) for norad in norads]
    rows = map(asdict, _listed(bodies, environment.start_s))
    columns = [
        NORAD,
        NAME,
        time_column("Epoch", "epoch_s", environment.zone),
        _AGE,
        Column("Elements", "condition", left=True),
        Column("Catalogue name", "name", left=True),
    ]
    keys = _Listed.__struct_fields__
    print_rows(rows, columns, as_csv=as_csv, if_empty="No satellite matches.", keys=keys)


def _listed(bodies: list["Body"], now_s: float) -> Iterator[_Listed]:
    from satconsole.orbits.bodies import Fleet, Satellite

    # A Fleet tells which have decayed much faster than each satellite could.
    decayed = Fleet(bodies).at(now_s).decayed().tolist()
    for body, has_decayed in zip(bodies, decayed, strict=True):
        listed = _Listed(body.norad, body.name, body.short_name)
        model = body.in_force(now_s)
        if isinstance(model, Satellite):
            elements = model.elements
            listed.epoch_s = elements.epoch_s
            listed.age_days = elements.age_days(now_s)
            listed.condition = _condition(model, now_s, has_decayed)
            listed.designator = elements.designator
            listed.period_min = elements.period_s / MINUTE_S
            listed.inclination_deg = elements.inclination_deg
        yield listed


def _condition(satellite: "Body", now_s: float, has_decayed: bool) -> _Condition:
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
