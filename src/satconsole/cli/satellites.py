"""`list` and `where`."""

from typing import TYPE_CHECKING

import click

from satconsole.cli.output import NAME, NORAD, Column, print_record, print_rows, say, time_column
from satconsole.cli.shared import command, csv_option

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment

frequency_option = click.option(
    "--frequency", default="100MHz", show_default=True, help="For Doppler and path loss."
)
_SUNLIT = Column("Sunlight", "sunlit", lambda sunlit: "sunlit" if sunlit else "eclipsed", left=True)
LOOK_COLUMNS = [
    Column("Az°", "azimuth_deg", ".2f"),
    Column("El°", "elevation_deg", ".2f"),
    Column("Range km", "range_km", ".0f"),
    Column("Rate km/s", "range_rate_km_s", "+.3f"),
    Column("Lat°", "latitude_deg", ".2f"),
    Column("Lon°", "longitude_deg", ".2f"),
    Column("Alt km", "altitude_km", ".0f"),
]
MORE_COLUMNS = [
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
_AGE = Column("Age days", "age_days", ".1f")


@command("list", example="list NOAA")
@click.argument("words", nargs=-1, metavar="[TEXT]")
@csv_option
def list_command(environment: "Environment", words: tuple[str, ...], as_csv: bool) -> None:
    """The loaded satellites, or those whose name or number holds TEXT."""
    import numpy as np

    from satconsole.orbits.bodies import Fleet

    catalog, now_s = environment.loaded_catalog(), environment.start_s
    satellites = [catalog.satellite(norad) for norad in sorted(catalog.search(" ".join(words)))]
    gone = np.isnan(Fleet(satellites).at(now_s).position_km[0]).tolist()
    rows = (
        {
            "norad": each.norad,
            "name": each.name,
            "epoch_s": each.epoch_s,
            "age_days": each.elements.age_days(now_s),
            "condition": "decayed" if decayed else "stale" if each.is_stale(now_s) else "fresh",
            "designator": each.elements.designator,
            "period_min": each.elements.period_s / 60,
            "inclination_deg": each.elements.inclination_deg,
        }
        for each, decayed in zip(satellites, gone, strict=True)
    )
    columns = [
        NORAD,
        NAME,
        time_column("Epoch", "epoch_s", environment.zone),
        _AGE,
        Column("Elements", "condition", left=True),
    ]
    print_rows(rows, columns, as_csv, if_empty="No satellite matches.")


@command("where", example="where ISS --qth JN47rp")
@click.argument("satellites", nargs=-1, required=True, metavar="SAT...")
@frequency_option
@csv_option
def where_command(
    environment: "Environment", satellites: tuple[str, ...], frequency: str, as_csv: bool
) -> None:
    """Where satellites are now. One satellite is shown in full."""
    import numpy as np

    from satconsole.common.times import local
    from satconsole.tuning.frequency import parse_frequency
    from satconsole.tuning.observation import Observer

    bodies, now_s = environment.bodies(satellites), environment.start_s
    observer = Observer(bodies, environment.site, parse_frequency(frequency))
    rows = list(observer.records(np.arange(len(bodies)), np.full(len(bodies), now_s)))
    if not (environment.options.json or as_csv):
        say(
            f"From {environment.site} at {local(now_s, environment.zone)}; Doppler and loss at {frequency}"
        )
    if len(rows) == 1 and not as_csv:
        print_record(rows[0], [NAME, NORAD, *LOOK_COLUMNS, *MORE_COLUMNS, _AGE])
    else:
        print_rows(rows, [NORAD, NAME, *LOOK_COLUMNS, _SUNLIT], as_csv)
