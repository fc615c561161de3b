"""Runs a Textual app, and sees to the Station however the app ends."""

import contextlib
import gc
import os
import select
import signal
import sys
import termios
import threading
from collections.abc import Callable
from typing import Any, TypeVar

from textual.app import App

from satconsole.service.handle import StationHandle
from satconsole.station.commands import Stop

Result = TypeVar("Result")
_GRACE_S = 1.5
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_FINISHED = 0


def run_app(
    make: Callable[[], App[Result]], station: StationHandle | None = None
) -> tuple[Result | None, int]:
    """Gives the app's result and exit status."""
    sys.setswitchinterval(0.0002)  # keys must not queue behind the orbit workers
    with contextlib.ExitStack() as stack:
        if station:
            stack.callback(station.close)
        app = make()
        gc.freeze()  # a full collection over the modules and the catalogue would be felt as a late key
        gc.set_threshold(10_000)
        gc.enable()
        stack.callback(_Watchdog(app, station).dismiss)
        return app.run(), app.return_code or 0


class _Watchdog:
    """Textual's loop blocks on a stalled terminal and spins on a closed one, so it cannot do this itself."""

    def __init__(self, app: App[Any], station: StationHandle | None) -> None:
        self._app, self._station = app, station
        self._terminal_modes = termios.tcgetattr(0)
        self._dismissed = threading.Event()
        self._reader, self._writer = os.pipe()
        # A plain handler runs even while the main thread waits for the terminal; an asyncio one does not.
        self._handlers = [
            signal.signal(number, lambda number, frame: os.write(self._writer, bytes([number])))
            for number in _SIGNALS
        ]
        self._thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)
        self._thread.start()

    def dismiss(self) -> None:
        self._dismissed.set()
        os.write(self._writer, bytes([_FINISHED]))
        self._thread.join()
        for number, handler in zip(_SIGNALS, self._handlers, strict=True):
            signal.signal(number, handler)
        os.close(self._reader)
        os.close(self._writer)

    def _watch(self) -> None:
        watched = select.poll()
        watched.register(0, select.POLLHUP)
        watched.register(self._reader, select.POLLIN)
        cause = signal.SIGHUP if 0 in dict(watched.poll()) else os.read(self._reader, 1)[0]
        if cause == _FINISHED:
            return
        if self._station:
            if cause != signal.SIGHUP:  # losing the terminal is no reason to lose the pass
                self._station.submit(Stop())
            self._station.close()
        if cause != signal.SIGHUP:
            threading.Thread(target=self._ask_to_exit, daemon=True).start()
            if self._dismissed.wait(_GRACE_S):
                return
        with contextlib.suppress(termios.error):
            termios.tcsetattr(0, termios.TCSANOW, self._terminal_modes)
        os._exit(int(cause != signal.SIGHUP))

    def _ask_to_exit(self) -> None:
        with contextlib.suppress(RuntimeError):  # it is not running yet, or no longer
            self._app.call_from_thread(self._app.exit, return_code=1)
