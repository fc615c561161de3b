"""`satconsole` with no subcommand."""

import contextlib
import functools
import os
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from satconsole.cli.running import start_wire_trace
from satconsole.common.errors import InputError
from satconsole.config.options import Options
from satconsole.environment.environment import Environment
from satconsole.service.client import Connection, NotRunningError, RemoteStation
from satconsole.service.detach import DetachedStation
from satconsole.service.handle import StationHandle, ThreadedStation
from satconsole.service.wire import Hello
from satconsole.tui.outcome import Restart


def open_console(environment: Environment) -> int:
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "The console needs a terminal. Log in with `ssh -t`, or script it with --headless."
        )
    in_setup = False
    while True:
        options = environment.options
        if in_setup or not (environment.has_site or _is_running(environment)):
            from satconsole.tui.setup.screen import Setup
            from satconsole.tui.terminal.launch import run_app

            choice, status = run_app(functools.partial(Setup, environment))
            if choice is None and not (in_setup and environment.has_site):
                return status
            environment = Environment(replace(options, demo=choice == "demo"), environment.warn)
        restart, status = _run_console(environment)
        if restart is None:
            return status
        in_setup = restart.in_setup
        if in_setup and not environment.options.demo:
            _end_station(environment)  # it holds the ports, and has the old settings
        config = options.config if restart.profile == options.profile else None
        environment = Environment(
            replace(options, profile=restart.profile, config=config, demo=False), environment.warn
        )


def _is_running(environment: Environment) -> bool:
    with (
        contextlib.suppress(NotRunningError),
        contextlib.closing(Connection(environment.locations)),
    ):
        return True
    return False


def _end_station(environment: Environment) -> None:
    with (
        contextlib.suppress(NotRunningError),
        contextlib.closing(Connection(environment.locations)) as connection,
    ):
        connection.shut_down()


def _run_console(environment: Environment) -> tuple[Restart | None, int]:
    environment, get_station = _find_or_start_station(environment)
    # These load while a new Station starts.
    from satconsole.tui.app import Console
    from satconsole.tui.terminal.launch import run_app

    environment.catalog  # noqa: B018  (any complaint about a file belongs on the plain terminal)
    station = get_station()
    return run_app(functools.partial(Console, environment, station), station)


def _options_differing(options: Options, hello: Hello) -> list[str]:
    """Attaching in spite of these would put someone who means to rehearse at the controls of the live station."""
    given_and_running = {
        "--config": (options.config and os.path.abspath(options.config), hello.config),
        "--elements": (tuple(map(os.path.abspath, options.elements)), hello.elements),
        "--qth": (options.qth, hello.qth),
        "--time": (options.time, hello.time),
    }
    return [
        flag for flag, (given, running) in given_and_running.items() if given and given != running
    ]


def _find_or_start_station(
    environment: Environment,
) -> tuple[Environment, Callable[[], StationHandle]]:
    locations = environment.locations
    try:
        connection = None if environment.options.demo else Connection(locations)
    except NotRunningError:
        connection = None
    if connection:
        hello = connection.hello
        if differing := _options_differing(environment.options, hello):
            connection.close()
            raise InputError(
                f"A Station is running, and it was not started with this {' and '.join(differing)}. "
                "Leave that out to attach to it, or rehearse in another --profile."
            )
        config = Path(hello.config) if hello.config else None
        options = replace(
            environment.options,
            config=config,
            elements=list(map(Path, hello.elements)),
            qth=hello.qth,
        )
        return Environment(options, environment.warn), lambda: RemoteStation(locations, connection)
    environment.site, environment.clock  # noqa: B018  (mistakes show here, not in another process's log)
    if environment.config.real_ports:
        detached = DetachedStation(environment)
        return environment, lambda: RemoteStation(locations, detached.connect())
    start_wire_trace(environment)
    return environment, lambda: ThreadedStation(environment)
