"""What the commands that run a Station share: printing its events, and ending cleanly on a signal."""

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
from satconsole.common.export import exported
from satconsole.common.times import local
from satconsole.devices.links import WIRE_LOG
from satconsole.environment.environment import Environment
from satconsole.service.server import Server
from satconsole.station.events import Event
from satconsole.station.station import Station

Result = TypeVar("Result")
_EVENTS_BUFFERED = 10_000
_STALLED_S = 30.0


class EventPrinter:
    """Prints from a thread of its own, so that an unread pipe or terminal cannot hold up the Station."""

    def __init__(self, environment: Environment) -> None:
        self._as_json, self._zone = environment.options.json, environment.zone
        self._events: queue.Queue[Event | None] = queue.Queue(_EVENTS_BUFFERED)
        self._thread = threading.Thread(
            target=self._drain, args=(click.get_current_context(),), daemon=True
        )
        self._thread.start()

    def __call__(self, event: Event | None) -> None:
        with contextlib.suppress(queue.Full):
            self._events.put_nowait(event)

    def close(self) -> None:
        self(None)
        # Go on only while the reader does: a stalled one must not keep the process, and its lock, alive.
        left = math.inf
        while self._thread.is_alive() and self._events.qsize() < left:
            left = self._events.qsize()
            self._thread.join(_STALLED_S)
        if self._thread.is_alive():
            os._exit(1)  # the thread holds the output's lock, on which a normal exit would hang

    def print(self, event: Event) -> None:
        if self._as_json:
            show(
                json_line(
                    exported(
                        {
                            "time_s": event.time_s,
                            "event": event.event,
                            "message": event.message,
                            **event.details,
                        }
                    )
                )
            )
        if event.is_trouble or not self._as_json:
            (say if event.is_trouble else show)(
                f"{local(event.time_s, self._zone)}  {event.message}"
            )
        sys.stdout.flush()

    def _drain(self, context: click.Context) -> None:
        # With nobody left to read, the pass still goes on.
        with context.scope(cleanup=False), contextlib.suppress(OSError):
            while event := self._events.get():
                self.print(event)


def start_wire_trace(environment: Environment) -> None:
    if (path := environment.options.trace) and not WIRE_LOG.handlers:
        try:
            handler = logging.FileHandler(path)
        except OSError as error:
            raise InputError(
                f"Cannot write the trace to {path}: {error.strerror}. Choose another file."
            ) from None
        handler.formatter = logging.Formatter(
            "%(asctime)s.%(msecs)03dZ %(message)s", "%Y-%m-%dT%H:%M:%S"
        )
        handler.formatter.converter = time.gmtime
        WIRE_LOG.addHandler(handler)
        WIRE_LOG.setLevel(logging.DEBUG)
        click.get_current_context().find_root().call_on_close(lambda: _end_wire_trace(handler))


def _end_wire_trace(handler: logging.Handler) -> None:
    """A program may call `main` again, with another trace file or none."""
    WIRE_LOG.setLevel(logging.NOTSET)
    WIRE_LOG.removeHandler(handler)
    handler.close()


def run_on_clock(environment: Environment, main: Coroutine[Any, Any, Result]) -> Result:
    with asyncio.Runner(loop_factory=environment.clock.new_loop) as runner:
        return runner.run(main)


def on_signals(handler: Callable[[], object], hang_up: bool) -> None:
    """SIGINT and SIGTERM call the handler. So does SIGHUP if `hang_up`; otherwise it is ignored."""
    if threading.current_thread() is threading.main_thread():
        loop = asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, handler)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # respect nohup
            loop.add_signal_handler(signal.SIGHUP, handler if hang_up else lambda: None)


def run_station(
    environment: Environment,
    work: Callable[[Station, Server | None], Awaitable[object]],
    serves: bool,
    keeps_schedule: bool = True,
) -> bool:
    """Run until the work is done or the Station is shut down. False if a device failed or a signal ended it.

    `serves` opens the socket, and needs the Station's locks to be held. A hang-up is ignored: the pass goes on.
    """

    async def main() -> bool:
        station = Station(environment, printer, owns_state=serves, keeps_schedule=keeps_schedule)
        server = Server(station) if serves else None

        on_signals(station.interrupt, hang_up=False)
        async with server.listening() if server else contextlib.nullcontext(), station:
            task = asyncio.ensure_future(work(station, server))
            task.add_done_callback(lambda _: station.finished.set())
            await station.finished.wait()
            if not task.cancel():
                task.result()
            await asyncio.wait([task])
        return not station.has_failed

    start_wire_trace(environment)
    printer = EventPrinter(environment)
    try:
        return run_on_clock(environment, main())
    finally:
        printer.close()
