"""`passes`."""

from collections.abc import Iterable
from datetime import tzinfo
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import NAME, NORAD, Column, print_rows, progress, say, show, time_column
from satconsole.cli.shared import Number, command, csv_option, floor_option, hours_option
from satconsole.common.errors import InputError
from satconsole.common.export import Fields
from satconsole.common.times import HOUR_S

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment


def pass_columns(zone: tzinfo | None) -> list[Column]:
    return [
        NORAD,
        NAME,
        time_column("AOS", "aos_s", zone),
        Column("Az°", "aos_azimuth_deg", ".0f"),
        time_column("Peak", "tca_s", zone, dated_by="aos_s"),
        Column("El°", "max_elevation_deg", ".1f"),
        time_column("LOS", "los_s", zone, dated_by="aos_s"),
        Column("Az°", "los_azimuth_deg", ".0f"),
    ]


@command("passes", example="passes ISS SO-50 --hours 48 --min-peak 20 --qth JN47rp")
@click.argument("satellites", nargs=-1, metavar="[SAT]...")
@click.option(
    "--all", "everything", is_flag=True, help="Every loaded satellite, as when none is named."
)
@hours_option
@floor_option
@click.option(
    "--min-peak", "min_peak_deg", type=Number(-10, 90), help="Leave out passes that peak lower."
)
@click.option(
    "--visible", is_flag=True, help="Only passes with the satellite sunlit and the station dark."
)
@csv_option
@click.option("--ical", "as_calendar", is_flag=True, help="Print an iCalendar file.")
def passes_command(
    environment: "Environment",
    satellites: tuple[str, ...],
    everything: bool,
    hours: float,
    floor_deg: float | None,
    min_peak_deg: float | None,
    visible: bool,
    as_csv: bool,
    as_calendar: bool,
) -> None:
    """Passes that overlap the coming hours."""
    from msgspec.structs import asdict

    from satconsole.orbits.passes import find_passes
    from satconsole.orbits.visibility import visible_spans

    if (satellites and everything) or as_csv + as_calendar + environment.options.json > 1:
        raise InputError(
            "Give either satellites or --all, and at most one of --json, --csv and --ical."
        )
    site, start_s, end_s = (
        environment.site,
        environment.start_s,
        environment.start_s + hours * HOUR_S,
    )
    bodies = (
        environment.bodies(satellites) if satellites else environment.loaded_catalog().satellites()
    )
    if not satellites and (stale := sum(body.is_stale(start_s) for body in bodies)):
        say(
            f"The elements of {stale} of these {len(bodies)} satellites are stale; `satconsole list` marks them."
        )
    columns = pass_columns(environment.zone)
    if not (environment.options.json or as_csv or as_calendar):
        say(f"From {site}")
    with progress("Searching") as report:
        passes = find_passes(bodies, site, start_s, end_s, environment.floor_deg(floor_deg), report)
        if min_peak_deg is not None:
            passes = (each for each in passes if each.max_elevation_deg >= min_peak_deg)
        rows: Iterable[Fields] = map(asdict, passes)
        if visible:
            spans = visible_spans(passes, bodies, site, start_s, end_s)
            rows = (
                asdict(each) | {"visible_from_s": first_s, "visible_until_s": last_s}
                for each, first_s, last_s in spans
            )
            columns += [
                time_column(
                    f"Visible {end}", f"visible_{end}_s", environment.zone, dated_by="aos_s"
                )
                for end in ("from", "until")
            ]
        if as_calendar:
            from satconsole.cli.ical import calendar_text

            show(calendar_text(rows, site, start_s, end_s).removesuffix("\n"))
        else:
            print_rows(rows, columns, as_csv, if_empty="No passes.")
