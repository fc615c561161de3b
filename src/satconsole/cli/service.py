"""`serve`, `status` and `do`."""

import contextlib
import time
from typing import TYPE_CHECKING

import click

from satconsole.cli.output import print_note, show
from satconsole.cli.shared import command
from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.times import local

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment
    from satconsole.script.verbs import Wait
    from satconsole.service.client import Connection

_SLOTS_SHOWN = 10


@command("serve", example="serve --json")
@click.option("--until-deserted", is_flag=True, hidden=True)
def serve_command(environment: "Environment", until_deserted: bool) -> None:
    """Run the Station in the foreground, for systemd and the like. Consoles attach to it."""
    import asyncio

    from satconsole.cli.running import run_station
    from satconsole.service.locks import station_locks

    with station_locks(environment):
        run_station(
            environment,
            lambda _, server: (
                server.until_deserted() if server and until_deserted else asyncio.Event().wait()
            ),
            serves=True,
        )


@command("status", example="status --json")
def status_command(environment: "Environment") -> None:
    """What the running Station is doing. The exit status is 1 if none is running."""
    from satconsole.service.client import Connection

    with contextlib.closing(Connection(environment.locations)) as connection:
        connection.first_status()
        _print_status(environment, connection)


@command(
    "do", example='do "auto ISS min=20 SO-50"', context_settings={"ignore_unknown_options": True}
)
@click.argument("words", nargs=-1, required=True, metavar="COMMAND")
def do_command(environment: "Environment", words: tuple[str, ...]) -> None:
    """Hand script commands (stop, track SAT, shutdown, ...) to the running Station."""
    from satconsole.script.language import parse_script
    from satconsole.script.verbs import Wait
    from satconsole.service.client import Connection
    from satconsole.station import commands

    # The shell has taken the quotes off a name with spaces.
    lines, faults = parse_script(words[0] if len(words) == 1 else " ".join(map(_requoted, words)))
    if faults or not lines:
        raise InputError(
            "\n".join(fault for _, fault in faults)
            or "Give a command, such as `satconsole do stop`."
        )
    only_ends = all(isinstance(line.step, commands.Stop | commands.Shutdown) for line in lines)
    with contextlib.closing(Connection(environment.locations, any_version=only_ends)) as connection:
        if not only_ends:
            connection.first_status()
        for line in lines:
            if isinstance(line.step, Wait):
                _wait(connection, line.step)
            elif isinstance(line.step, commands.ReportStatus):
                connection.execute(line.step)
                _print_status(environment, connection)
            elif isinstance(line.step, commands.Shutdown):
                connection.shut_down()
                break
            else:
                connection.execute(line.step)


def _requoted(word: str) -> str:
    key, equals, value = word.rpartition("=")
    return f'{key}{equals}"{value}"' if " " in value else word


def _wait(connection: "Connection", wait: "Wait") -> None:
    from satconsole.service import wire

    status = connection.status
    if wait.kind in ("for", "until"):
        time.sleep(
            max(0, wait.seconds - status.time_s * (wait.kind == "until")) / status.clock_speed
        )
        return
    if status.norad is None and not status.schedule.armed:
        raise InputError("There is no pass to wait for. Use `track` or `auto` first.")
    if wait.kind == "aos" and status.phase == "TRACKING":
        return
    for message in connection.messages():
        if isinstance(message, wire.Happened) and message.event.event == wait.kind:
            return
        if connection.status.norad is None and not connection.status.schedule.armed:
            break
    raise SatconsoleError(f"Tracking ended before {wait.kind.upper()}.")


def _print_status(environment: "Environment", connection: "Connection") -> None:
    from msgspec.structs import asdict

    status = connection.status
    print_note(status.describe(), **asdict(status), pid=connection.hello.pid)
    coming = [slot for slot in status.schedule.slots if slot.pass_.end_s > status.time_s]
    if not environment.options.json:
        for link in status.links:
            if link.detail:
                show(f"{link.device}: {link.detail}")
        if coming:
            show("Schedule:" if status.schedule.armed else "Schedule (paused):")
        for slot in coming[:_SLOTS_SHOWN]:
            pass_ = slot.pass_
            when = local(max(pass_.start_s, status.time_s), environment.zone)
            show(
                f"  {when}  {pass_.name}, peak {pass_.max_elevation_deg:.0f}°"
                + f"; skipped: {slot.skipped}" * bool(slot.skipped)
            )
