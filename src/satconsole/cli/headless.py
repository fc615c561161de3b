"""`satconsole --headless`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from satconsole.cli.shared import command

if TYPE_CHECKING:
    from satconsole.station.environment import Environment


@command(
    "satconsole",
    example='--headless -c "track ISS; wait los; park"',
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.argument("script", required=False, type=click.Path(path_type=Path, allow_dash=True, readable=False))
@click.option(
    "--headless", is_flag=True, expose_value=False, help="Run SCRIPT, or standard input, instead of the console."
)
@click.option("-c", "inline", metavar='"CMD; CMD"', help="The script itself.")
def headless_command(environment: "Environment", script: Path | None, inline: str | None) -> int:
    """Run a script: track, tune, wait, point, park, stop, status and more, one a line.

    The exit status is 1 if a device failed or a signal cut the script short.
    """
    from satconsole.cli.running import run_station
    from satconsole.cli.script_source import ScriptSource
    from satconsole.station.script_runner import ScriptRunner
    from satconsole.station.station import Station

    source = ScriptSource(environment, script, inline)

    async def work(station: Station) -> None:
        runner = ScriptRunner(station, source.name)
        source.feed(runner)
        await runner.run()

    station, signalled = run_station(environment, work, hang_up=False)
    return int(station.has_failed or signalled)
