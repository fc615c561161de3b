"""`satconsole --headless`."""

import contextlib
from pathlib import Path
from typing import TYPE_CHECKING

import click

from satconsole.cli.shared import command
from satconsole.common.errors import InputError
from satconsole.common.times import DAY_S

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment


@command(
    "satconsole",
    example='--headless -c "track ISS; wait los; park"',
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.argument(
    "script", required=False, type=click.Path(path_type=Path, allow_dash=True, readable=False)
)
@click.option(
    "--headless",
    is_flag=True,
    expose_value=False,
    help="Run SCRIPT, or standard input, instead of the console.",
)
@click.option("-c", "inline", metavar='"CMD; CMD"', help="The script itself.")
@click.option("--dry-run", is_flag=True, help="Show the timeline at once, touching no device.")
def headless_command(
    environment: "Environment", script: Path | None, inline: str | None, dry_run: bool
) -> int:
    """Run a script: track, tune, wait, point, park, stop, auto, status and more, one a line.

    The exit status is 1 if a device failed or a signal cut the script short.
    """
    import asyncio

    from satconsole.cli.running import run_station
    from satconsole.cli.script_source import ScriptSource
    from satconsole.script.dry_run import LONGEST_DRY_RUN_S, make_dry
    from satconsole.script.runner import ScriptRunner
    from satconsole.service.locks import AlreadyRunningError, station_locks
    from satconsole.station.station import Station

    if dry_run:
        make_dry(environment)
    source = ScriptSource(environment, script, inline, whole=dry_run)

    async def work(station: Station, _: object) -> None:
        runner = ScriptRunner(station, source.name, announces=dry_run)
        source.feed(runner)
        try:
            await asyncio.wait_for(runner.run(), LONGEST_DRY_RUN_S if dry_run else None)
        except TimeoutError:
            raise InputError(
                f"A dry run covers {LONGEST_DRY_RUN_S / DAY_S:g} days, and this script runs longer."
            ) from None

    with contextlib.ExitStack() as locks:
        # A simulation may run beside the real Station; it then goes without the socket.
        serves = False
        with contextlib.suppress(*[AlreadyRunningError] * (not environment.config.real_ports)):
            if environment.keeps_state:
                locks.enter_context(station_locks(environment))
                serves = True
        return int(not run_station(environment, work, serves, keeps_schedule=False))
