"""Runs the user's commands at AOS and LOS: in order, always paired, and on a thread of their own."""

import asyncio
import contextlib
import os
import signal
import subprocess
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import IO

import msgspec

from satconsole.common.errors import SatconsoleError
from satconsole.common.export import exported
from satconsole.common.files import Versioned, load_document, write_atomically
from satconsole.config.schema import HookSettings
from satconsole.station.status import Emit, Event, Status

_LOG_LIMIT_BYTES = 1_000_000
_POLITE_S = 2.0
_PASS_FACTS = (
    "norad",
    "name",
    "aos_s",
    "tca_s",
    "los_s",
    "max_elevation_deg",
    "aos_azimuth_deg",
    "los_azimuth_deg",
    "reason",
)


class _OwedLos(Versioned, kw_only=True):
    variables: dict[str, str] = msgspec.field(default_factory=dict)


class Hooks:
    def __init__(
        self,
        settings: HookSettings,
        folder: Path,
        status: Callable[[], Status],
        emit: Emit,
        owns_state: bool,
    ) -> None:
        self._settings, self._status, self._emit = settings, status, emit
        self._owed, self._log = folder / "hook-owed.json", folder / "hooks.log"
        self._loop = asyncio.get_running_loop()
        self._queue = ThreadPoolExecutor(1, thread_name_prefix="hooks")
        self._owns_state = (
            owns_state  # a simulation beside the real Station must leave that one's debt alone
        )
        if owns_state:
            self._settle_debt()

    def _settle_debt(self) -> None:
        """A Station that was killed in mid-pass left a preamp on or a recorder running."""
        with contextlib.suppress(SatconsoleError):
            if variables := load_document(self._owed, _OwedLos).variables:
                self._queue.submit(
                    self._run,
                    "los",
                    variables | {"SATCONSOLE_EVENT": "los", "SATCONSOLE_REASON": "restart"},
                )

    def __call__(self, event: Event) -> None:
        if event.event in ("aos", "los") and (self._settings.aos or self._settings.los):
            facts = {"event": event.event, "time_s": event.time_s} | {
                key: event.details.get(key) for key in _PASS_FACTS
            }
            if tuning := self._status().tuning:
                facts |= {
                    "transponder": tuning.transponder.name,
                    "mode": tuning.transponder.downlink_mode,
                }
                facts |= {
                    "downlink_hz": round(tuning.downlink_hz),
                    "uplink_hz": tuning.uplink_hz and round(tuning.uplink_hz),
                }
            variables = {
                f"SATCONSOLE_{key.upper()}": "" if value is None else str(value)
                for key, value in exported(facts).items()
            }
            self._queue.submit(self._run, event.event, variables)

    async def close(self) -> None:
        await self._loop.run_in_executor(None, self._queue.shutdown)
        await asyncio.sleep(0)  # lets the last failure be reported

    def _run(self, kind: str, variables: dict[str, str]) -> None:
        with contextlib.suppress(SatconsoleError):  # a full disk must not cost the hook itself
            if kind == "aos" and self._owns_state:
                write_atomically(self._owed, msgspec.json.encode(_OwedLos(variables=variables)))
        if (command := getattr(self._settings, kind)) and (
            failure := self._execute(command, variables)
        ):
            message = f"The {kind.upper()} hook {failure}. Its output is in {self._log}."
            self._loop.call_soon_threadsafe(lambda: self._emit("warning", message, hook=kind))
        with contextlib.suppress(OSError):
            if kind == "los" and self._owns_state:
                self._owed.unlink()

    def _execute(self, command: str | tuple[str, ...], variables: dict[str, str]) -> str:
        """Facts reach the command only as variables, so no name can become a shell word."""
        try:
            with self._open_log() as log:
                process = subprocess.Popen(
                    command, shell=isinstance(command, str), env=os.environ | variables, cwd=Path.home(),
                    stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True,
                )  # fmt: skip
        except (OSError, ValueError) as error:
            return f"could not start: {error}"
        try:
            return (
                f"ended with status {status}"
                if (status := process.wait(self._settings.timeout_s))
                else ""
            )
        except subprocess.TimeoutExpired:
            for number in (signal.SIGTERM, signal.SIGKILL):
                with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
                    os.killpg(process.pid, number)
                    process.wait(_POLITE_S)
            return f"was ended after {self._settings.timeout_s:g} s; start long jobs with &, or raise `timeout_s`"

    def _open_log(self) -> IO[bytes]:
        try:
            self._log.parent.mkdir(parents=True, exist_ok=True)
            return self._log.open(
                "wb" if self._log.exists() and self._log.stat().st_size > _LOG_LIMIT_BYTES else "ab"
            )
        except OSError:
            return Path(os.devnull).open("wb")
