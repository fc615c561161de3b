"""Runs the console, and sees to the Station however the console ends."""

import contextlib
import os
import select
import signal
import sys
import termios
import threading
import time

from satconsole.station.commands import Stop
from satconsole.station.environment import Environment
from satconsole.station.handle import StationHandle
from satconsole.tui.app import Console

_GRACE_S = 1.5


def run_console(environment: Environment, station: StationHandle) -> int:
    sys.setswitchinterval(0.001)  # keys must not queue behind the orbit workers
    try:
        app = Console(environment, station)
        _Watchdog(app, station).start()
        app.run()
    finally:
        station.close()
    return app.return_code or 0


class _Watchdog(threading.Thread):
    """Textual's loop blocks on a stalled terminal and spins on a closed one, so it cannot do this itself."""

    def __init__(self, app: Console, station: StationHandle) -> None:
        super().__init__(name="watchdog", daemon=True)
        self._app, self._station = app, station
        self._terminal_modes = termios.tcgetattr(0)
        self._signals, writer = os.pipe()
        os.set_blocking(writer, False)
        # A plain handler runs even while the main thread waits for the terminal; an asyncio one does not.
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda number, frame: os.write(writer, bytes([number])))

    def run(self) -> None:
        watched = select.poll()
        watched.register(0, select.POLLHUP)
        watched.register(self._signals, select.POLLIN)
        ready = dict(watched.poll())
        hung_up = 0 in ready or os.read(self._signals, 1)[0] == signal.SIGHUP
        if not hung_up:
            self._station.submit(Stop())
        self._station.close()
        if not hung_up:
            threading.Thread(target=self._ask_to_exit, daemon=True).start()
            time.sleep(_GRACE_S)
        with contextlib.suppress(termios.error):
            termios.tcsetattr(0, termios.TCSANOW, self._terminal_modes)
        os._exit(0 if hung_up else 1)

    def _ask_to_exit(self) -> None:
        with contextlib.suppress(RuntimeError):  # it is not running yet, or no longer
            self._app.call_from_thread(self._app.exit, return_code=1)
