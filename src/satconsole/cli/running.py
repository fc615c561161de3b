"""What the commands that run a Station share: printing its events, and ending on a signal."""

import asyncio
import contextlib
import logging
import math
import os
import queue
import signal
import sys
import threading
import time
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, TypeVar

import click

from satconsole.cli.output import json_line, say, show
from satconsole.common.errors import InputError
from satconsole.common.times import local
from satconsole.devices.links import WIRE_LOG
from satconsole.environment.environment import Environment
from satconsole.service.server import Server
from satconsole.station.events import Event
from satconsole.station.station import Station

Result = TypeVar("Result")
Work = Callable[[Station, Server | None], Awaitable[object]]
_EVENTS_BUFFERED = 10_000
_STALLED_S = 30.0


class EventPrinter:
    """Prints from its own thread, so that an unread pipe or terminal cannot hold up the Station."""

    def __init__(self, environment: Environment) -> None:
        self._as_json = environment.options.json
        self._zone = environment.zone
        self._events: queue.Queue[Event | None] = queue.Queue(_EVENTS_BUFFERED)  # None ends it
        context = click.get_current_context()
        self._thread = threading.Thread(target=self._drain, args=(context,), daemon=True)
        self._thread.start()

    def add(self, event: Event) -> None:
        """Queue the event, or drop it if the reader is too far behind."""
        with contextlib.suppress(queue.Full):
            self._events.put_nowait(event)

    def close(self) -> None:
        """Wait for the queue to empty, but only while the reader reads.

        A stalled one must not keep the process, and its lock, alive.
        """
        with contextlib.suppress(queue.Full):
            self._events.put_nowait(None)
        backlog = math.inf
        while self._thread.is_alive() and self._events.qsize() < backlog:
            backlog = self._events.qsize()
            self._thread.join(_STALLED_S)
        if self._thread.is_alive():
            os._exit(1)  # the thread holds the output's lock, on which a normal exit would hang

    def _drain(self, context: click.Context) -> None:
        # With nobody left to read, the pass still goes on.
        with context.scope(cleanup=False), contextlib.suppress(OSError):
            while event := self._events.get():
                self._print(event)

    def _print(self, event: Event) -> None:
        if self._as_json:
            fields = {
                "time_s": event.time_s,
                "event": event.event,
                "message": event.message,
            }
            show(json_line(fields | event.details))
        if event.is_trouble:
            say(self._as_text(event))
        elif not self._as_json:
            show(self._as_text(event))
        sys.stdout.flush()

    def _as_text(self, event: Event) -> str:
        return f"{local(event.time_s, self._zone)}  {event.message}"


def start_wire_trace(environment: Environment) -> None:
    """Log the devices' bytes until the command ends, if --trace asks and that has not begun."""
    path = environment.options.trace
    if path is None or WIRE_LOG.handlers:
        return
    try:
        handler = logging.FileHandler(path)
    except OSError as error:
        raise InputError(
            f"Cannot write the trace to {path}: {error.strerror}. Choose another file."
        ) from None
    formatter = logging.Formatter(
        fmt="%(asctime)s.%(msecs)03dZ %(message)s", datefmt="%Y-%m-%dT%H:%M:%S"
    )
    formatter.converter = time.gmtime
    handler.setFormatter(formatter)
    WIRE_LOG.addHandler(handler)
    WIRE_LOG.setLevel(logging.DEBUG)
    # A program may call `main` again, with another trace file or none.
    root_context = click.get_current_context().find_root()
    root_context.call_on_close(lambda: _end_wire_trace(handler))


def _end_wire_trace(handler: logging.Handler) -> None:
    WIRE_LOG.setLevel(logging.NOTSET)
    WIRE_LOG.removeHandler(handler)
    handler.close()


def run_on_clock(environment: Environment, main: Coroutine[Any, Any, Result]) -> Result:
    with asyncio.Runner(loop_factory=environment.clock.new_loop) as runner:
        return runner.run(main)


def on_signals(handler: Callable[[], object], *, hang_up: bool) -> None:
    """Call the handler on SIGINT and SIGTERM. SIGHUP calls it too if `hang_up`, or is ignored."""
    if threading.current_thread() is not threading.main_thread():
        return  # only the main thread may handle signals
    loop = asyncio.get_running_loop()
    loop.add_signal_handler(signal.SIGINT, handler)
    loop.add_signal_handler(signal.SIGTERM, handler)
    if signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        return  # respect nohup
    if hang_up:
        loop.add_signal_handler(signal.SIGHUP, handler)
    else:
        loop.add_signal_handler(signal.SIGHUP, lambda: None)


def run_station(
    environment: Environment, work: Work, *, serves: bool, keeps_schedule: bool = True
) -> bool:
    """Run a Station until the work is done or it is shut down.

    Return False if a device failed or a signal ended it. A hang-up is ignored: the pass goes on.
    `serves` opens the socket, and needs the Station's locks to be held.
    """
    start_wire_trace(environment)
    printer = EventPrinter(environment)

    async def main() -> bool:
        station = Station(
            environment, printer.add, owns_state=serves, keeps_schedule=keeps_schedule
        )
        server = Server(station) if serves else None
        on_signals(station.interrupt, hang_up=False)
        listening = server.listening() if server else contextlib.nullcontext()
        async with listening, station:
            await _work_until_finished(work, station, server)
        return not station.has_failed

    try:
        return run_on_clock(environment, main())
    finally:
        printer.close()


async def _work_until_finished(work: Work, station: Station, server: Server | None) -> None:
    task = asyncio.ensure_future(work(station, server))
    task.add_done_callback(lambda _: station.finished.set())
    await station.finished.wait()
    if task.done():
        task.result()  # raises what the work raised
    else:
        task.cancel()
    await asyncio.wait([task])
