"""`ephemeris`."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import Column, print_rows, progress, time_column
from satconsole.cli.satellites import LOOK_COLUMNS, MORE_COLUMNS, frequency_option
from satconsole.cli.shared import MAX_HOURS, Number, command, csv_option
from satconsole.common.errors import InputError
from satconsole.common.export import Fields
from satconsole.common.times import HOUR_S, parse_duration

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment

_MOST_ROWS, _ROWS_PER_BATCH = 1_000_000, 5000


@command("ephemeris", example="ephemeris AO-7 --hours 2 --step 30s --csv")
@click.argument("satellite", metavar="SAT")
@click.option(
    "--hours",
    type=Number(0, MAX_HOURS, min_open=True),
    default=2,
    show_default=True,
    help="How long a table.",
)
@click.option("--step", default="60s", show_default=True, help="The time between rows.")
@click.option(
    "--events", is_flag=True, help="List equator crossings, apogees, perigees and eclipses instead."
)
@frequency_option
@csv_option
def ephemeris_command(
    environment: "Environment",
    satellite: str,
    hours: float,
    step: str,
    events: bool,
    frequency: str,
    as_csv: bool,
) -> None:
    """Everything `where` gives, as a table over time."""
    import numpy as np

    from satconsole.orbits.events import orbit_events
    from satconsole.tuning.frequency import parse_frequency
    from satconsole.tuning.observation import Observer

    if (step_s := parse_duration(step)) <= 0:
        raise InputError("The step must be longer than nothing. Try --step 60s.")
    if (count := int(hours * HOUR_S / step_s + 1e-9) + 1) > _MOST_ROWS and not events:
        raise InputError(
            f"That is more than the limit of {_MOST_ROWS:,} rows. Give a longer --step or fewer --hours."
        )
    observer = Observer(
        environment.bodies([satellite]), environment.site, parse_frequency(frequency)
    )

    def event_rows() -> Iterator[Fields]:
        start_s, span_s = environment.start_s, hours * HOUR_S
        found = iter(orbit_events(observer.bodies[0], start_s, start_s + span_s))
        with progress("Searching") as report:
            while batch := list(itertools.islice(found, _ROWS_PER_BATCH)):
                times_s, owners = (
                    np.array([time_s for time_s, _ in batch]),
                    np.zeros(len(batch), np.intp),
                )
                # The orbit number changes at the ascending node itself, so it is read just after.
                records = observer.records(owners, times_s), observer.records(owners, times_s + 0.5)
                for (_, kind), at, after in zip(batch, *records, strict=True):
                    yield {"event": kind, **at, "orbit": after["orbit"]}
                report((times_s[-1] - start_s) / span_s)

    def rows() -> Iterator[Fields]:
        with progress("Propagating") as report:
            for first in range(0, count, _ROWS_PER_BATCH):
                steps = np.arange(first, min(count, first + _ROWS_PER_BATCH))
                yield from observer.records(
                    0 * steps, environment.start_s + step_s * steps.astype(np.float64)
                )
                report(first / count)

    when = time_column("Time", "time_s", environment.zone)
    if events:
        columns = [
            when,
            Column("Event", "event", left=True),
            Column("Orbit", "orbit"),
            *LOOK_COLUMNS[-3:],
        ]
        print_rows(event_rows(), columns, as_csv, if_empty="Nothing happens in that time.")
    else:
        print_rows(rows(), [when, *LOOK_COLUMNS, *MORE_COLUMNS], as_csv)
