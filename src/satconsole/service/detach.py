"""Starts a Station as a process that no terminal owns."""

import contextlib
import os
import subprocess
import sys
import threading
import time

from satconsole.common.errors import SatconsoleError
from satconsole.environment.environment import Environment
from satconsole.service.client import Connection, NotRunningError

_START_S, _RIVAL_START_S = 60.0, 3.0


class DetachedStation:
    """Starting and connecting are apart, so that the console can load meanwhile."""

    def __init__(self, environment: Environment) -> None:
        self._locations, self._log = (
            environment.locations,
            environment.locations.state("station.log"),
        )
        options = environment.options
        paths = [
            ("config", options.config),
            ("trace", options.trace),
            *(("elements", path) for path in options.elements),
        ]
        arguments = [f"--{name}={os.path.abspath(path)}" for name, path in paths if path]
        arguments += [
            f"--{name}={value}"
            for name in ("profile", "qth", "time")
            if (value := getattr(options, name))
        ]
        with contextlib.ExitStack() as stack:
            log: int = subprocess.DEVNULL
            with contextlib.suppress(OSError):
                self._log.parent.mkdir(parents=True, exist_ok=True)
                log = stack.enter_context(self._log.open("wb")).fileno()
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "satconsole", "serve", "--until-deserted", *arguments],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True,
            )  # fmt: skip
        threading.Thread(target=self._process.wait, daemon=True).start()  # leaves no zombie

    def connect(self) -> Connection:
        deadline_s = time.monotonic() + _START_S
        while time.monotonic() < deadline_s:
            try:
                return Connection(self._locations)
            except NotRunningError:
                if (
                    self._process.returncode is not None
                ):  # perhaps another console's Station won the lock
                    deadline_s = min(deadline_s, time.monotonic() + _RIVAL_START_S)
                time.sleep(0.02)
        said = self._log.read_text(errors="replace").splitlines() if self._log.exists() else []
        raise SatconsoleError(
            f"The Station did not start. {said[-1].removeprefix('satconsole: ') if said else 'Try `satconsole serve`.'}"
        )
