"""`satconsole` with no subcommand."""

import sys

from satconsole.cli.running import start_wire_trace
from satconsole.common.errors import InputError
from satconsole.station.environment import Environment
from satconsole.station.handle import ThreadedStation
from satconsole.tui.launch import run_console


def open_console(environment: Environment) -> int:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("The console needs a terminal. Log in with `ssh -t`, or script it with --headless.")
    start_wire_trace(environment)
    return run_console(environment, ThreadedStation(environment))
