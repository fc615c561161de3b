"""`satconsole` with no subcommand."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from satconsole.cli.running import start_wire_trace
from satconsole.common.errors import InputError
from satconsole.station.client import Connection, NotRunningError, RemoteStation
from satconsole.station.detach import DetachedStation
from satconsole.station.environment import Environment
from satconsole.station.handle import StationHandle, ThreadedStation


def open_console(environment: Environment) -> int:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError("The console needs a terminal. Log in with `ssh -t`, or script it with --headless.")
    environment, get_station = _find_or_start_station(environment)
    from satconsole.tui.launch import run_console  # while a new Station starts

    environment.catalog  # noqa: B018  (any complaint about a file belongs on the plain terminal)
    return run_console(environment, get_station())


def _find_or_start_station(environment: Environment) -> tuple[Environment, Callable[[], StationHandle]]:
    locations = environment.locations
    try:
        connection = None if environment.options.demo else Connection(locations)
    except NotRunningError:
        connection = None
    if connection:
        hello = connection.hello
        config = Path(hello.config) if hello.config else None
        options = replace(environment.options, config=config, elements=list(map(Path, hello.elements)), qth=hello.qth)
        return Environment(options, environment.warn), lambda: RemoteStation(locations, connection)
    environment.site, environment.clock  # noqa: B018  (mistakes show here, not in another process's log)
    if environment.config.real_ports:
        detached = DetachedStation(environment)
        return environment, lambda: RemoteStation(locations, detached.connect())
    start_wire_trace(environment)
    return environment, lambda: ThreadedStation(environment)
