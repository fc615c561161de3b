"""`ephemeris`."""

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
    from satconsole.station.environment import Environment

_MOST_ROWS, _ROWS_PER_BATCH = 1_000_000, 5000


@command("ephemeris", example="ephemeris AO-7 --hours 2 --step 30s --csv")
@click.argument("satellite", metavar="SAT")
@click.option(
    "--hours", type=Number(0, MAX_HOURS, min_open=True), default=2, show_default=True, help="How long a table."
)
@click.option("--step", default="60s", show_default=True, help="The time between rows.")
@click.option("--events", is_flag=True, help="List equator crossings, apogees, perigees and eclipses instead.")
@frequency_option
@csv_option
def ephemeris_command(
    environment: "Environment", satellite: str, hours: float, step: str, events: bool, frequency: str, as_csv: bool
) -> None:
    """Everything `where` gives, as a table over time."""
    import numpy as np

    from satconsole.orbits.events import orbit_events
    from satconsole.tuning.frequency import parse_frequency
    from satconsole.tuning.observation import Observer

    step_s = parse_duration(step)
    if (count := int(hours * HOUR_S / max(step_s, 1e-9) + 1e-9) + 1) > _MOST_ROWS:
        raise InputError(f"That is more than the limit of {_MOST_ROWS:,} rows. Give a longer --step or fewer --hours.")
    observer = Observer(environment.bodies([satellite]), environment.site, parse_frequency(frequency))

    def event_rows() -> Iterator[Fields]:
        for time_s, kind in orbit_events(observer.bodies[0], environment.start_s, environment.start_s + hours * HOUR_S):
            # The orbit number changes at the ascending node itself, so it is read just after.
            at, after = observer.records(np.zeros(2, np.intp), np.array([time_s, time_s + 0.5]))
            yield {"event": kind, **at, "orbit": after["orbit"]}

    def rows() -> Iterator[Fields]:
        with progress("Propagating") as report:
            for first in range(0, count, _ROWS_PER_BATCH):
                steps = np.arange(first, min(count, first + _ROWS_PER_BATCH))
                yield from observer.records(0 * steps, environment.start_s + step_s * steps.astype(np.float64))
                report(first / count)

    when = time_column("Time", "time_s", environment.zone)
    if events:
        columns = [when, Column("Event", "event", left=True), Column("Orbit", "orbit"), *LOOK_COLUMNS[-3:]]
        print_rows(event_rows(), columns, as_csv, if_empty="Nothing happens in that time.")
    else:
        print_rows(rows(), [when, *LOOK_COLUMNS, *MORE_COLUMNS], as_csv)
