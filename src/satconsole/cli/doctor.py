"""`doctor`."""

from typing import TYPE_CHECKING

from satconsole.cli.output import Column, print_rows
from satconsole.cli.shared import command
from satconsole.common.errors import InputError

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment
    from satconsole.setup.doctor import Finding

_COLUMNS = [
    Column("Check", "check", left=True),
    Column("Result", "result", left=True),
    Column("Message", "message", left=True),
]


@command("doctor", example="doctor --trace wire.log")
def doctor_command(environment: "Environment") -> int:
    """Check the config, clock, elements, ports and devices, and say what to fix. Nothing moves."""
    from satconsole.cli.running import run_on_clock
    from satconsole.cli.wire_trace import start_wire_trace
    from satconsole.setup.doctor import Finding, check_setup
    from satconsole.setup.probe import ask_running_station, probe_devices

    try:
        config = environment.config
        _check_console(environment)
    except InputError as error:
        _print_findings([Finding("config", "failed", str(error))])
        return error.exit_status
    start_wire_trace(environment)
    findings = list(check_setup(environment))
    device_findings = ask_running_station(environment)
    if not device_findings:
        device_findings = run_on_clock(environment, probe_devices(config))
    findings += device_findings
    _print_findings(findings)
    if any(finding.result == "failed" for finding in findings):
        return 1
    return 0


def _print_findings(findings: list["Finding"]) -> None:
    from msgspec.structs import asdict

    print_rows(map(asdict, findings), _COLUMNS)


def _check_console(environment: "Environment") -> None:
    from satconsole.tui.actions import SECTIONS
    from satconsole.tui.drawing.theme import ColourTheme
    from satconsole.tui.keymap import Keymap

    console = environment.config.console
    Keymap(SECTIONS, console.keys, str(environment.config_path))
    if console.theme:
        ColourTheme(console.theme, environment.locations.themes_folder)
