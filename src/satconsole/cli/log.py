"""`log`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import NAME, Column, print_rows, say, time_column
from satconsole.cli.shared import command, csv_option
from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.export import Fields

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment

_SAMPLE_TITLES = (
    "Az°",
    "El°",
    "Plan az°",
    "Plan el°",
    "Mount az°",
    "Mount el°",
    "Error°",
    "RX Hz",
    "TX Hz",
    "Signal dB",
)


@command("log", example="log last --csv")
@click.argument("pass_id", required=False, metavar="[ID | last]")
@csv_option
def log_command(environment: "Environment", pass_id: str | None, as_csv: bool) -> None:
    """List the passes in the journal, or one pass second by second."""
    from msgspec.structs import asdict

    from satconsole.station.records.journal_files import JOURNAL_FOLDER, Sample, read_pass

    paths = {
        path.stem: path for path in environment.locations.state(JOURNAL_FOLDER).glob("*.jsonl")
    }

    def summaries() -> Iterator[Fields]:
        for name in sorted(paths):
            try:
                yield read_pass(paths[name]).summary()
            except SatconsoleError as error:
                say(str(error))

    if pass_id is None:
        columns = [
            Column("ID", "id", left=True), NAME, Column("Peak°", "max_elevation_deg", ".0f"),
            Column("Worst°", "max_error_deg", ".1f"), Column("Signal dB", "max_signal_db", ".0f"),
            Column("Faults", "faults", lambda faults: str(len(faults))), Column("Ending", "ending", left=True),
            Column("Mode", "mode", left=True),
        ]  # fmt: skip
        return print_rows(summaries(), columns, as_csv, if_empty="The journal is empty.")
    path = (
        max(paths.values(), key=lambda path: path.stat().st_mtime_ns, default=None)
        if pass_id == "last"
        else paths.get(pass_id)
    )
    if path is None:
        raise InputError(f"The journal has no pass '{pass_id}'. `satconsole log` lists the IDs.")
    logged = read_pass(path)
    faults = list(logged.faults)

    def rows() -> Iterator[Fields]:
        for sample in logged.samples:  # each fault goes on the first row at or after it
            due = [
                each
                for each in faults
                if each.time_s <= sample.time_s + 1e-3 or sample is logged.samples[-1]
            ]
            del faults[: len(due)]
            yield asdict(sample) | {"fault": " ".join(each.message for each in due)}

    columns = [
        Column(title, key)
        for title, key in zip(_SAMPLE_TITLES, Sample.__struct_fields__[1:], strict=False)
    ]
    return print_rows(
        rows(),
        [
            time_column("Time", "time_s", environment.zone),
            *columns,
            Column("Fault", "fault", left=True),
        ],
        as_csv,
    )
