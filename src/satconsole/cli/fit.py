"""`fit doppler` and `fit magnetometer`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from satconsole.cli.output import (
    NAME,
    NORAD,
    Column,
    print_record,
    print_rows,
    progress,
    say,
    time_column,
)
from satconsole.cli.shared import FILE, command, csv_option, shared_options
from satconsole.common.errors import InputError
from satconsole.common.times import lateness

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment
    from satconsole.orbits.elements import Elements

_dates_option = click.option(
    "--dates",
    "order",
    type=click.Choice(["day-first", "month-first"]),
    help="How to read 04/05/2021.",
)
_output_option = click.option(
    "--output", type=FILE, metavar="FILE", help="Also write the elements to this new file."
)


@command(
    "doppler", example="fit doppler heard.dat --sites sites.txt --elements launch.tle --refine"
)
@click.argument("files", nargs=-1, required=True, type=FILE, metavar="FILE...")
@click.option("--sites", "sites_path", type=FILE, metavar="FILE", help="STRF's list of sites.")
@click.option(
    "--candidate",
    "names",
    multiple=True,
    metavar="SAT",
    help="Try only these, not everything loaded. Repeatable.",
)
@click.option(
    "--best", type=click.IntRange(1), default=20, show_default=True, help="How many to list."
)
@click.option(
    "--refine",
    is_flag=True,
    help="Correct the best one's timing and mean motion, and put it in the store.",
)
@_output_option
@_dates_option
@csv_option
def _doppler(
    environment: "Environment",
    files: tuple[Path, ...],
    sites_path: Path | None,
    names: tuple[str, ...],
    best: int,
    refine: bool,
    output: Path | None,
    order: Any,
    as_csv: bool,
) -> None:
    """Rank elements by how well they explain measured frequencies: STRF files, CSV, or the console's marks."""
    from msgspec.structs import asdict

    from satconsole.catalog.measurements import MAX_MEASUREMENT_BYTES, read_doppler, read_sites
    from satconsole.catalog.records import joined
    from satconsole.common.files import read_text
    from satconsole.fitting.doppler import Match, Recording
    from satconsole.orbits.bodies import Satellite

    if output and not refine:
        raise InputError("Only refined elements are written. Add --refine, or leave out --output.")
    sites = {}
    if sites_path:
        listed = read_sites(read_text(sites_path, MAX_MEASUREMENT_BYTES), str(sites_path))
        environment.report(listed.problems)
        sites = dict(listed.records)
    measurements, problems = joined(
        read_doppler(
            read_text(path, MAX_MEASUREMENT_BYTES),
            str(path),
            sites,
            lambda: environment.site,
            order,
        )
        for path in files
    )
    environment.report(problems)
    recording, catalog = Recording(measurements), environment.loaded_catalog()
    named = dict.fromkeys(map(catalog.find, names))
    candidates = [body for body in named if isinstance(body, Satellite)]
    if len(candidates) < len(named):
        raise InputError("The Sun and the Moon cannot be candidates. Name satellites.")
    candidates = candidates or catalog.satellites()
    matches: list[Match] = []
    with progress("Trying candidates") as report:
        for number, candidate in enumerate(candidates):
            matches += filter(None, [recording.match(candidate)])
            report(number / len(candidates))
    if not matches:
        raise InputError(
            "No candidate was above the horizon then. Check the times (UTC), the site and the elements."
        )
    matches = sorted(matches, key=lambda match: match.rms_hz)[:best]
    rows = [
        asdict(match) | {"tca_s": recording.closest_approach_s(catalog.satellite(match.norad))}
        for match in matches
    ]
    if refine:
        elements, late_s, change_rev_day = recording.refine(catalog.elements[matches[0].norad])
        if not (refined := recording.match(Satellite(elements))):
            raise InputError(
                "Refining led nowhere. Check that the measurements are all of one satellite."
            )
        motion = (
            f"mean motion {change_rev_day:+.6f} rev/day"
            if change_rev_day
            else "one pass cannot tell the mean motion"
        )
        say(
            f"Refined {elements.name}: {lateness(round(late_s, 1))}, {motion}; {refined.rms_hz:.0f} Hz rms."
        )
        _keep(environment, elements, output, stores=True)
        if environment.options.json:
            rows[0] |= {
                "refined": {
                    **asdict(refined),
                    "tca_s": recording.closest_approach_s(Satellite(elements)),
                    "late_s": late_s,
                    "mean_motion_change_rev_day": change_rev_day,
                    "tle": _lines(elements),
                }
            }
    columns = [
        Column("RMS Hz", "rms_hz", ".0f"),
        Column("At rest, MHz", "frequency_hz", lambda hz: f"{hz / 1e6:.6f}"),
    ]
    print_rows(
        rows,
        [NORAD, NAME, *columns, time_column("Closest approach", "tca_s", environment.zone)],
        as_csv,
    )


@command("magnetometer", example="fit magnetometer data.csv --store")
@click.argument("path", type=FILE, metavar="FILE")
@click.option(
    "--time-column", "time_heading", metavar="NAME", help="Where its usual name is not found."
)
@click.option(
    "--field-columns", metavar="X,Y,Z", help="Likewise; or one column that holds all three."
)
@click.option("--name", default="MAGNETOMETER FIT", show_default=True, help="For the elements.")
@click.option(
    "--norad",
    type=click.IntRange(1, 339_999),
    default=99_999,
    show_default=True,
    help="For the elements.",
)
@click.option(
    "--store", "stores", is_flag=True, help="Put the elements in the store, for the console."
)
@_output_option
@_dates_option
def _magnetometer(
    environment: "Environment",
    path: Path,
    time_heading: str | None,
    field_columns: str | None,
    name: str,
    norad: int,
    stores: bool,
    output: Path | None,
    order: Any,
) -> None:
    """Find a near-circular orbit from an on-board magnetometer log, with no elements to start from."""
    import numpy as np

    from satconsole.catalog.measurements import MAX_MEASUREMENT_BYTES, load_igrf, read_magnetometer
    from satconsole.common.files import read_text
    from satconsole.common.text import plain
    from satconsole.fitting.igrf import MagneticField
    from satconsole.fitting.magnetometer import fit_orbit
    from satconsole.orbits.bodies import Satellite
    from satconsole.orbits.earth import subpoint

    headings = field_columns.split(",") if field_columns else []
    loaded = read_magnetometer(
        read_text(path, MAX_MEASUREMENT_BYTES), str(path), time_heading, headings, order
    )
    environment.report(loaded.problems)
    log = np.array(loaded.records)
    elements, unexplained, _ = fit_orbit(
        log[:, 0], log[:, 1:], MagneticField(load_igrf(), log[0, 0]), norad, plain(name)
    )
    _keep(environment, elements, output, stores)
    one_orbit = Satellite(elements).states(
        elements.epoch_s + np.linspace(0, elements.period_s, 60, endpoint=False)
    )
    row = {
        "inclination_deg": elements.inclination_deg,
        "period_min": elements.period_s / 60,
        "altitude_km": subpoint(one_orbit.position_km, one_orbit.times_s)[2].mean(),
        "unexplained": unexplained,
        "tle": _lines(elements),
    }
    columns = [
        Column("Inclination°", "inclination_deg", ".2f"), Column("Period, min", "period_min", ".2f"),
        Column("Altitude, km", "altitude_km", ".0f"), Column("Unexplained", "unexplained", ".1%"),
        Column("Elements", "tle", lambda lines: "\n" + "\n".join(lines)),
    ]  # fmt: skip
    print_record(row, columns)


def _lines(elements: "Elements") -> list[str] | None:
    from satconsole.catalog.tle import MAX_TLE_NORAD, format_set

    return list(format_set(elements)) if elements.norad <= MAX_TLE_NORAD else None


def _keep(
    environment: "Environment", elements: "Elements", output: Path | None, stores: bool
) -> None:
    from satconsole.catalog.catalog import Timing
    from satconsole.catalog.omm import format_kvn
    from satconsole.common.files import write_atomically

    if output:
        if output.exists():
            raise InputError(f"{output} exists already. Name a new file.")
        lines = _lines(elements)
        write_atomically(
            output,
            ("\n".join([elements.name, *lines, ""]) if lines else format_kvn(elements)).encode(),
        )
    if stores and environment.keeps_state:
        environment.store.import_elements([elements])
        environment.store.set_timing(
            elements.norad, Timing(elements.epoch_s, 0.0)
        )  # the fit has taken that in
        say(
            f"Stored as {elements.norad}, until newer elements come or `satconsole import --forget {elements.norad}`."
        )


fit_command = click.Group(
    "fit", [_doppler, _magnetometer], params=shared_options(),
    help="Find an orbit from Doppler or magnetometer measurements.",
    epilog="\b\nExample:\n  satconsole fit magnetometer data.csv",
)  # fmt: skip
