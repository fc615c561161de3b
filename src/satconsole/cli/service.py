"""`serve`, `status` and `do`."""

import contextlib
import time
from datetime import tzinfo
from typing import TYPE_CHECKING, Literal, assert_never

import click

from satconsole.cli.output import print_note, show
from satconsole.cli.shared import command
from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.times import local

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment
    from satconsole.script.verbs import Step, Wait
    from satconsole.service.client import Connection
    from satconsole.service.server import Server
    from satconsole.station.station import Station
    from satconsole.station.status import Status
    from satconsole.station.timetable import Slot

_SLOTS_SHOWN = 10


@command("serve", example="serve --json")
@click.option("--until-deserted", is_flag=True, hidden=True)
def serve_command(environment: "Environment", until_deserted: bool) -> None:
    """Run the Station in the foreground, for systemd and the like. Consoles attach to it."""
    import asyncio

    from satconsole.cli.running import run_station
    from satconsole.service.locks import station_locks

    async def work(_: "Station", server: "Server | None") -> None:
        if server and until_deserted:
            await server.until_deserted()
        else:
            await asyncio.Event().wait()  # only a shutdown or a signal ends this

    with station_locks(environment):
        run_station(environment, work, serves=True)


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
    from satconsole.script.verbs import Wait
    from satconsole.service.client import Connection
    from satconsole.station import commands

    steps = _parse_steps(words)
    # After an upgrade, the old Station must still be within reach of these two.
    only_ends = all(isinstance(step, commands.Stop | commands.Shutdown) for step in steps)
    connection = Connection(environment.locations, any_version=only_ends)
    with contextlib.closing(connection):
        if not only_ends:
            connection.first_status()
        for step in steps:
            if isinstance(step, Wait):
                _wait(connection, step)
            elif isinstance(step, commands.ReportStatus):
                connection.execute(step)
                _print_status(environment, connection)
            elif isinstance(step, commands.Shutdown):
                connection.shut_down()
                break
            else:
                connection.execute(step)


def _parse_steps(words: tuple[str, ...]) -> list["Step"]:
    from satconsole.script.language import parse_script

    if len(words) == 1:
        text = words[0]
    else:
        text = " ".join(_requoted(word) for word in words)
    lines, mistakes = parse_script(text)
    if mistakes:
        raise InputError("\n".join(mistake.message for mistake in mistakes))
    if not lines:
        raise InputError("Give a command, such as `satconsole do stop`.")
    return [line.step for line in lines]


def _requoted(word: str) -> str:
    """Put back the quotes that the shell has taken off a name with spaces."""
    key, equals, value = word.rpartition("=")
    if " " in value:
        return f'{key}{equals}"{value}"'
    return word


def _wait(connection: "Connection", wait: "Wait") -> None:
    status = connection.status
    match wait.kind:
        case "for":
            _sleep(wait.seconds, status.clock_speed)
        case "until":
            _sleep(wait.seconds - status.time_s, status.clock_speed)
        case "aos" | "los":
            _wait_for_pass(connection, wait.kind)
        case _:
            assert_never(wait.kind)


def _sleep(station_s: float, clock_speed: float) -> None:
    """Sleep while this much time goes by on the Station's clock."""
    time.sleep(max(0, station_s) / clock_speed)


def _wait_for_pass(connection: "Connection", edge: Literal["aos", "los"]) -> None:
    from satconsole.service import wire
    from satconsole.station import events

    if not _expects_pass(connection.status):
        raise InputError("There is no pass to wait for. Use `track` or `auto` first.")
    if edge == "aos" and connection.status.phase == "TRACKING":
        return
    awaited = events.Aos if edge == "aos" else events.Los
    for message in connection.messages():
        if isinstance(message, wire.Happened) and isinstance(message.event.what, awaited):
            return
        if not _expects_pass(connection.status):
            break
    raise SatconsoleError(f"Tracking ended before {edge.upper()}.")


def _expects_pass(status: "Status") -> bool:
    return status.norad is not None or status.schedule.armed


def _print_status(environment: "Environment", connection: "Connection") -> None:
    from msgspec.structs import asdict

    status = connection.status
    print_note(status.describe(), **asdict(status), pid=connection.hello.pid)
    if environment.options.json:
        return
    for link in status.links:
        if link.detail:
            show(f"{link.device}: {link.detail}")
    coming = [slot for slot in status.schedule.slots if slot.pass_.end_s > status.time_s]
    if not coming:
        return
    if status.schedule.armed:
        show("Schedule:")
    else:
        show("Schedule (paused):")
    for slot in coming[:_SLOTS_SHOWN]:
        show(_slot_line(slot, status.time_s, environment.zone))


def _slot_line(slot: "Slot", now_s: float, zone: tzinfo | None) -> str:
    pass_ = slot.pass_
    when = local(max(pass_.start_s, now_s), zone)
    line = f"  {when}  {pass_.name}, peak {pass_.max_elevation_deg:.0f}°"
    if slot.skipped:
        line += f"; skipped: {slot.skipped}"
    return line
