"""`link`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import Column, print_rows, say, time_column
from satconsole.cli.shared import Number, command, csv_option
from satconsole.common.errors import InputError, suggest
from satconsole.common.export import Fields
from satconsole.common.text import parse_number
from satconsole.common.times import DAY_S, parse_duration

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment
    from satconsole.orbits.bodies import Body
    from satconsole.tuning.transponder import Side, Transponder

_SHOWN = {
    "downlink": {
        "path_loss_db": "Down: path dB",
        "signal_dbm": "dBm",
        "snr_db": "S/N dB",
        "margin_db": "Margin dB",
    },
    "uplink": {
        "path_loss_db": "Up: path dB",
        "snr_db": "S/N dB",
        "margin_db": "Margin dB",
        "erp_needed_w": "ERP needed W",
    },
}


@command("link", example="link SO-50 --down power_w=0.25 --down receive_gain_dbi=14 --up power_w=5")
@click.argument("satellite", required=False, metavar="[SAT]")
@click.option(
    "--transponder", "transponder_name", metavar="NAME", help="By default the satellite's first."
)
@click.option("--downlink", metavar="FREQUENCY", help="Instead of a transponder.")
@click.option("--uplink", metavar="FREQUENCY", help="With --downlink.")
@click.option(
    "--down",
    "down_figures",
    multiple=True,
    metavar="KEY=VALUE",
    help="Overrides a key of [link.downlink]. Repeatable.",
)
@click.option(
    "--up",
    "up_figures",
    multiple=True,
    metavar="KEY=VALUE",
    help="Overrides a key of [link.uplink]. Repeatable.",
)
@click.option(
    "--range",
    "range_km",
    type=Number(0.001, 1e9),
    metavar="KM",
    help="At this distance, not over the next pass.",
)
@click.option("--step", default="60s", show_default=True, help="The time between rows.")
@csv_option
def link_command(
    environment: "Environment",
    satellite: str | None,
    transponder_name: str | None,
    downlink: str | None,
    uplink: str | None,
    down_figures: tuple[str, ...],
    up_figures: tuple[str, ...],
    range_km: float | None,
    step: str,
    as_csv: bool,
) -> None:
    """The link budget, down and up, over the next pass. Pointing loss comes from the rotator's plan."""
    from satconsole.tuning.link_budget import DEFAULTS, budget

    body = environment.bodies([satellite])[0] if satellite else None
    transponder = _transponder(environment, body, transponder_name, downlink, uplink)
    links: dict[Side, tuple[float, dict[str, float]]] = {}
    wanted: list[tuple[Side, float | None, tuple[str, ...]]] = [
        ("downlink", transponder.downlink_hz, down_figures),
        ("uplink", transponder.uplink_hz, up_figures),
    ]
    for side, frequency_hz, typed in wanted:
        if typed and not frequency_hz:
            raise InputError(
                f"Figures were given for the {side}, but there is none. Give --downlink and --uplink."
            )
        if frequency_hz:
            figures = environment.config.link.figures(
                side, body.norad if body else None
            ) | _typed_figures(typed)
            links[side] = frequency_hz, figures
            assumed = ", ".join(
                f"{key}={value:g}"
                for key, value in DEFAULTS.items()
                if value and key not in figures
            )
            notes = [f"assuming {assumed}"] * bool(assumed) + ["give power_w for a margin"] * (
                "power_w" not in figures
            )
            say("; ".join([f"{side.capitalize()} on {frequency_hz / 1e6:.3f} MHz", *notes]) + ".")

    def with_budgets(row: Fields) -> Fields:
        for side, (frequency_hz, figures) in links.items():
            found = budget(figures, row["range_km"], frequency_hz, row["pointing_loss_db"])
            row |= {f"{side}_{key}": value for key, value in found._asdict().items()}
        return row

    columns = [Column("Range km", "range_km", ".0f")]
    if range_km is not None:
        rows = [{"range_km": range_km, "pointing_loss_db": 0.0}]
    elif body:
        rows = list(_over_the_next_pass(environment, body, parse_duration(step)))
        columns = [
            time_column("Time", "time_s", environment.zone),
            Column("El°", "elevation_deg", "z.0f"),
            *columns,
            Column("Aim dB", "pointing_loss_db", ".1f"),
        ]
    else:
        raise InputError("Name a satellite, or give a --range.")
    columns += [
        Column(title, f"{side}_{key}", _watts if key.endswith("_w") else ".1f")
        for side in links
        for key, title in _SHOWN[side].items()
    ]
    print_rows(map(with_budgets, rows), columns, as_csv)


def _watts(power_w: float) -> str:
    return format(power_w, ".0f" if power_w >= 100 else ".3g")


def _transponder(
    environment: "Environment",
    body: "Body | None",
    name: str | None,
    downlink: str | None,
    uplink: str | None,
) -> "Transponder":
    from satconsole.catalog.catalog import find_transponder
    from satconsole.tuning.frequency import parse_frequency
    from satconsole.tuning.transponder import Transponder

    if downlink and not name:
        return Transponder(
            name="",
            downlink_hz=parse_frequency(downlink),
            uplink_hz=parse_frequency(uplink) if uplink else None,
        )
    if downlink or uplink or body is None:
        raise InputError(
            "Give either a satellite's transponder, or --downlink and perhaps --uplink."
        )
    known = environment.catalog.transponders(body.norad)
    if not known:
        raise InputError(
            f"No transponder is known for {body.name}. Give --downlink, and perhaps --uplink."
        )
    return find_transponder(name, known, body.name) if name else known[0]


def _typed_figures(pairs: tuple[str, ...]) -> dict[str, float]:
    from satconsole.config.reading import convert
    from satconsole.tuning.link_budget import Figures

    figures = {}
    for key, _, value in (pair.partition("=") for pair in pairs):
        if key not in Figures.__struct_fields__:
            raise InputError(
                f"'{key}' is not a figure of a link. {suggest(key, Figures.__struct_fields__)}"
            )
        try:
            figures[key] = parse_number(value)
        except ValueError as error:
            raise InputError(f"{key}: {error}. Write it like {key}=5.") from None
    return convert(figures, Figures, "The link").given()


def _over_the_next_pass(
    environment: "Environment", body: "Body", step_s: float
) -> Iterator[Fields]:
    from satconsole.pointing.mount import Mount
    from satconsole.pointing.study import PassStudy
    from satconsole.station.targets import pass_to_track
    from satconsole.tuning.link_budget import pointing_loss_db

    site, start_s, rotator = environment.site, environment.start_s, environment.config.rotator
    study = PassStudy(
        rotator or Mount(),
        body,
        site,
        pass_to_track(body, site, start_s, environment.floor_deg()),
        (start_s, start_s + DAY_S),
    )
    seconds = sorted(
        {*range(0, len(study.track.times_s), max(1, round(step_s))), len(study.track.times_s) - 1}
    )
    look = site.look(body.states(study.track.times_s[seconds]))
    for second, elevation_deg, range_km in zip(
        seconds, look.elevation_deg.tolist(), look.range_km.tolist(), strict=True
    ):
        loss_db = (
            pointing_loss_db(float(study.errors_deg[second]), rotator.beamwidth_deg)
            if rotator
            else 0.0
        )
        yield {
            "norad": body.norad,
            "time_s": float(study.track.times_s[second]),
            "elevation_deg": elevation_deg,
            "range_km": range_km,
            "pointing_loss_db": loss_db,
        }
