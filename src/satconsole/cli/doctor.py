"""`doctor`."""

from typing import TYPE_CHECKING

from satconsole.cli.output import Column, print_rows
from satconsole.cli.shared import command
from satconsole.common.errors import InputError

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment


@command("doctor", example="doctor --trace wire.log")
def doctor_command(environment: "Environment") -> int:
    """Check the config, clock, elements, ports and devices, and say what to fix. Nothing moves."""
    from msgspec.structs import asdict

    from satconsole.cli.running import run_on_clock, start_wire_trace
    from satconsole.setup.doctor import Finding, check_setup
    from satconsole.setup.probe import ask_running_station, probe_devices

    try:
        config = environment.config
        _check_console(environment)
    except InputError as error:
        findings, status = [Finding("config", "failed", str(error))], error.exit_status
    else:
        start_wire_trace(environment)
        findings = [
            *check_setup(environment),
            *(ask_running_station(environment) or run_on_clock(environment, probe_devices(config))),
        ]
        status = int(any(finding.result == "failed" for finding in findings))
    print_rows(
        map(asdict, findings),
        [Column(key.capitalize(), key, left=True) for key in Finding.__struct_fields__],
    )
    return status


def _check_console(environment: "Environment") -> None:
    from satconsole.tui.actions import SECTIONS
    from satconsole.tui.drawing.theme import ColourTheme
    from satconsole.tui.keymap import Keymap

    console = environment.config.console
    Keymap(SECTIONS, console.keys, str(environment.config_path))
    if console.theme:
        ColourTheme(console.theme, environment.locations.themes_folder)
