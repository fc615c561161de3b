"""`plan`."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import msgspec

from satconsole.cli.output import NAME, NORAD, Column, print_rows, progress, say, time_column
from satconsole.cli.shared import FILE, command, csv_option, floor_option, hours_option
from satconsole.common.errors import InputError
from satconsole.common.export import Fields
from satconsole.common.times import HOUR_S

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment
    from satconsole.pointing.study import PassStudy

_ALTERNATIVES = {
    "chase_90": "chase, to 90°",
    "chase_180": "chase, to 180°",
    "one_axis": "one axis at a time",
}
_SCORE_COLUMNS = [
    Column("Strategy", "strategy", left=True),
    Column("Worst°", "max_error_deg", ".1f"),
    Column("RMS°", "rms_error_deg", ".1f"),
    Column("Outside s", "seconds_outside_beam"),
    Column("Moves", "moves"),
    Column("Beam needed°", "narrowest_beam_deg", ".1f"),
]


@command("plan", example="plan ISS --hours 48 --compare --beamwidth 3")
@click.argument("satellites", nargs=-1, required=True, metavar="SAT...")
@hours_option
@floor_option
@click.option("--compare", is_flag=True, help="Also score plain chasing, and one axis at a time.")
@click.option("--commands", is_flag=True, help="List the moves.")
@click.option(
    "--samples", is_flag=True, help="List ideal, actual and error for every second instead."
)
@click.option("--plot", is_flag=True, help="Draw each pass in the terminal.")
@click.option(
    "--save-plot",
    "plot_path",
    type=FILE,
    metavar="FILE",
    help="Draw the passes in a .png or .pdf file.",
)
@click.option(
    "--beamwidth",
    "beamwidth_deg",
    type=float,
    metavar="DEG",
    help="This and the next override the config.",
)
@click.option("--azimuth-speed", "azimuth_speed_deg_s", type=float, metavar="DEG/S")
@click.option("--elevation-speed", "elevation_speed_deg_s", type=float, metavar="DEG/S")
@click.option("--azimuth-range", "azimuth_range_deg", type=(float, float), metavar="LOW HIGH")
@click.option("--elevation-range", "elevation_range_deg", type=(float, float), metavar="LOW HIGH")
@click.option("--step", "step_deg", type=float, metavar="DEG")
@csv_option
def plan_command(
    environment: "Environment",
    satellites: tuple[str, ...],
    hours: float,
    floor_deg: float | None,
    compare: bool,
    commands: bool,
    samples: bool,
    plot: bool,
    plot_path: Path | None,
    as_csv: bool,
    **overrides: Any,
) -> None:
    """How the mount would fly each pass, and how far off it would be. Nothing moves."""
    from satconsole.cli import plots

    as_table = not (environment.options.json or as_csv)
    if (
        samples + plot + (compare or commands) > 1
        or (plot and not as_table)
        or (as_csv and commands and compare)
    ):
        raise InputError(
            "Those outputs do not go together. Ask for --samples, --plot, --commands or --compare alone."
        )
    studies: Iterable[PassStudy] = _studies(environment, satellites, hours, floor_deg, overrides)
    if plot_path:
        studies = plots.save_figure(studies, plot_path, environment.zone)
    when = time_column("Time", "time_s", environment.zone)
    if plot:
        plots.print_charts(studies, environment)
    elif samples:
        names = "ideal_azimuth", "ideal_elevation", "actual_azimuth", "actual_elevation", "error"
        columns = [
            NORAD,
            when,
            *(
                Column(f"{name.capitalize().replace('_', ' ')}°", f"{name}_deg", ".2f")
                for name in names
            ),
        ]
        print_rows(
            (row for study in studies for row in study.samples()),
            columns,
            as_csv,
            if_empty="No passes.",
        )
    elif environment.options.json:
        print_rows((_summary(study) | _extras(study, compare, commands) for study in studies), [])
    else:
        studies = list(studies) if commands else studies
        if as_table or not commands:
            columns = [
                NAME,
                time_column("AOS", "aos_s", environment.zone),
                Column("Peak°", "max_elevation_deg", ".0f"),
            ]
            print_rows(
                _flat_rows(studies, compare, as_table),
                columns + _SCORE_COLUMNS,
                as_csv,
                if_empty="No passes.",
            )
        if commands:
            moves = (
                {"norad": study.pass_.norad, "time_s": move.time_s, **move.target._asdict()}
                for study in studies
                for move in study.plan.moves
            )
            print_rows(
                moves,
                [
                    NORAD,
                    when,
                    Column("Az°", "azimuth_deg", "g"),
                    Column("El°", "elevation_deg", "g"),
                ],
                as_csv,
            )


def _studies(
    environment: "Environment",
    satellites: tuple[str, ...],
    hours: float,
    floor_deg: float | None,
    overrides: Fields,
) -> Iterator["PassStudy"]:
    from satconsole.config.reading import convert
    from satconsole.orbits.passes import whole_passes
    from satconsole.pointing.mount import Mount
    from satconsole.pointing.study import PassStudy

    configured = msgspec.structs.asdict((environment.config.rotator or Mount()).bare())
    mount = convert(
        configured | {key: value for key, value in overrides.items() if value is not None},
        Mount,
        "The mount",
    )
    site, window_s = environment.site, (environment.start_s, environment.start_s + hours * HOUR_S)
    passes = [
        (body, each)
        for body in environment.bodies(satellites)
        for each in whole_passes(body, site, *window_s, environment.floor_deg(floor_deg))
    ]
    if not environment.options.json:
        say(f"From {site}; {mount}")
    with progress("Planning") as report:
        for number, (body, pass_) in enumerate(sorted(passes, key=lambda pair: pair[1].start_s), 1):
            yield PassStudy(mount, body, site, pass_, window_s)
            report(number / len(passes))


def _summary(study: "PassStudy") -> Fields:
    facts = {
        key: getattr(study.pass_, key)
        for key in ("norad", "name", "aos_s", "los_s", "max_elevation_deg")
    }
    return facts | {"strategy": study.plan.strategy} | msgspec.structs.asdict(study.score)


def _extras(study: "PassStudy", compare: bool, commands: bool) -> Fields:
    return {
        **({"compare": study.alternatives()} if compare else {}),
        **({"commands": study.commands()} if commands else {}),
    }


def _flat_rows(studies: Iterable["PassStudy"], compare: bool, as_table: bool) -> Iterator[Fields]:
    for study in studies:
        yield _summary(study)
        for key, score in study.alternatives().items() if compare else ():
            yield (
                _summary(study)
                | {"strategy": _ALTERNATIVES[key] if as_table else key}
                | msgspec.structs.asdict(score)
            )
