"""`passes`."""

from datetime import tzinfo
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import NAME, NORAD, Column, print_rows, progress, say, time_column
from satconsole.cli.shared import command, floor_option, hours_option

if TYPE_CHECKING:
    from satconsole.station.environment import Environment


def pass_columns(zone: tzinfo | None) -> list[Column]:
    return [
        NORAD,
        NAME,
        time_column("AOS", "aos_s", zone),
        Column("Az°", "aos_azimuth_deg", ".0f"),
        time_column("Peak", "tca_s", zone, with_date=False),
        Column("El°", "max_elevation_deg", ".1f"),
        time_column("LOS", "los_s", zone, with_date=False),
        Column("Az°", "los_azimuth_deg", ".0f"),
    ]


@command("passes", example="passes ISS SO-50 --hours 48 --qth JN47rp")
@click.argument("satellites", nargs=-1, metavar="[SAT]...")
@click.option("--all", "everything", is_flag=True, help="Every loaded satellite.")
@hours_option
@floor_option
def passes_command(
    environment: "Environment", satellites: tuple[str, ...], everything: bool, hours: float, floor_deg: float | None
) -> None:
    """Passes that overlap the coming hours."""
    from msgspec.structs import asdict

    from satconsole.orbits.passes import find_passes

    bodies = (
        environment.bodies(satellites) if satellites and not everything else environment.loaded_catalog().satellites()
    )
    start_s = environment.start_s
    if not environment.options.json:
        say(f"From {environment.site}")
    with progress("Searching") as report:
        passes = find_passes(
            bodies, environment.site, start_s, start_s + hours * 3600, environment.floor_deg(floor_deg), report
        )
        print_rows(map(asdict, passes), pass_columns(environment.zone), if_empty="No passes.")
