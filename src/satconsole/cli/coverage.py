"""`footprint` and `mutual`."""

from typing import TYPE_CHECKING

import click

from satconsole.cli.output import NAME, Column, print_record, print_rows, say, time_column
from satconsole.cli.shared import Number, command, csv_option, floor_option, hours_option
from satconsole.common.errors import InputError
from satconsole.common.export import Fields
from satconsole.common.times import HOUR_S, countdown

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment

_FOOTPRINT_COLUMNS = [
    NAME,
    Column("Altitude, km", "altitude_km", ".0f"),
    Column("Central angle°", "central_angle_deg", ".3f"),
    Column("Radius, km", "radius_km", ".0f"),
    Column("Longest contact, km", "longest_contact_km", ".0f"),
    Column("Share of the Earth", "earth_fraction", ".1%"),
    *(
        Column(f"{side.capitalize()} limit°", f"{side}_deg", ".3f")
        for side in ("west", "east", "north", "south")
    ),
    *(Column(f"Dish {what}°", f"{what}_deg", ".2f") for what in ("azimuth", "elevation", "skew")),
]


@command("footprint", example="footprint --longitude 26E --min-elevation 10 --qth JN47rp")
@click.argument("satellite", required=False, metavar="[SAT]")
@click.option("--longitude", help="A geostationary satellite there, instead of SAT.")
@click.option(
    "--altitude",
    "altitude_km",
    type=Number(1, 1e6),
    metavar="KM",
    help="Any satellite at that height, instead of SAT.",
)
@floor_option
def footprint_command(
    environment: "Environment",
    satellite: str | None,
    longitude: str | None,
    altitude_km: float | None,
    floor_deg: float | None,
) -> None:
    """The part of the Earth that sees a satellite now; for a geostationary one, also how to aim the dish."""
    from msgspec.structs import asdict

    from satconsole.orbits import geostationary
    from satconsole.orbits.coordinates import parse_longitude
    from satconsole.orbits.coverage import footprint
    from satconsole.orbits.earth import subpoint

    if [satellite, longitude, altitude_km].count(None) != 2:
        raise InputError("Give one of SAT, --longitude and --altitude.")
    row: Fields = {}
    below, dish_target = (0.0, 0.0, altitude_km or 0.0), None
    if longitude is not None:
        below = 0.0, parse_longitude(longitude), geostationary.HEIGHT_KM
        dish_target = geostationary.at_longitude(below[1], environment.start_s)
    elif satellite is not None:
        [body] = environment.bodies([satellite])
        if body.has_decayed(environment.start_s):
            raise InputError(
                f"{body.name} has no footprint any more. Choose another satellite or --time."
            )
        state, row = body.states(environment.start_s), {"norad": body.norad, "name": body.name}
        (latitude_deg,), (longitude_deg,), (height_km,) = subpoint(state.position_km, state.times_s)
        below, dish_target = (
            (latitude_deg, longitude_deg, height_km),
            state if geostationary.is_geostationary(body) else None,
        )
    row |= dict(zip(("latitude_deg", "longitude_deg", "altitude_km"), below, strict=True))
    row |= asdict(footprint(*below, environment.floor_deg(floor_deg)))
    row["longest_contact_km"] = 2 * row["radius_km"]
    if dish_target and environment.has_site:
        look = environment.site.look(dish_target)
        row |= {"azimuth_deg": look.azimuth_deg[0], "elevation_deg": look.elevation_deg[0]}
        row["skew_deg"] = geostationary.skew_deg(environment.site, dish_target)
        if look.elevation_deg[0] < 0:
            say(f"It is below the horizon at {environment.site}.")
    print_record(row, _FOOTPRINT_COLUMNS)


# A southern latitude starts with a minus sign, and is no option.
@command(
    "mutual",
    example="mutual AO-7 FN31pr --hours 48 --qth JN47rp",
    context_settings={"ignore_unknown_options": True},
)
@click.argument("satellite", metavar="SAT")
@click.argument("other", metavar="OTHER_STATION")
@hours_option
@floor_option
@csv_option
def mutual_command(
    environment: "Environment",
    satellite: str,
    other: str,
    hours: float,
    floor_deg: float | None,
    as_csv: bool,
) -> None:
    """The windows in which you and another station (a locator, or LAT,LON) both see a satellite."""
    from msgspec.structs import asdict

    from satconsole.orbits.coordinates import parse_place
    from satconsole.orbits.mutual import mutual_windows
    from satconsole.orbits.site import Site

    [body], other_site, zone = (
        environment.bodies([satellite]),
        Site(*parse_place(other)),
        environment.zone,
    )
    start_s = environment.start_s
    windows = mutual_windows(
        body,
        environment.site,
        other_site,
        start_s,
        start_s + hours * HOUR_S,
        environment.floor_deg(floor_deg),
    )
    if not environment.options.json:
        say(f"Between {environment.site} and {other_site}")
    columns = [
        time_column("From", "start_s", zone), time_column("Until", "end_s", zone, dated_by="start_s"),
        Column("Length", "duration_s", countdown), time_column("Best at", "best_s", zone, dated_by="start_s"),
        Column("El° here", "elevation_deg", ".1f"), Column("El° there", "other_elevation_deg", ".1f"),
    ]  # fmt: skip
    rows = (asdict(each) | {"duration_s": each.end_s - each.start_s} for each in windows)
    print_rows(rows, columns, as_csv, if_empty="No mutual window.")
