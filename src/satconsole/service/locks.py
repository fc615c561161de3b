"""One Station for each profile and device. A lock ends with its process, so none goes stale."""

import contextlib
import fcntl
import hashlib
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from satconsole.common.errors import SatconsoleError
from satconsole.common.passwords import shown_url
from satconsole.config.locations import Locations
from satconsole.service.wire import run_folder

if TYPE_CHECKING:
    from satconsole.environment.environment import Environment

_STATION_LOCK = "station.lock"
_NAME_LENGTH = 16
_UNLOCK_TRIES = 100
_UNLOCK_RETRY_S = 0.02


class AlreadyRunningError(SatconsoleError):
    pass


@contextlib.contextmanager
def station_locks(environment: "Environment") -> Iterator[None]:
    locations = environment.locations
    objections = {}
    objections[run_folder(locations) / _STATION_LOCK] = (
        "A Station is running already. "
        "Use `satconsole do`, or end it with `satconsole do shutdown`."
    )
    for port in environment.config.real_ports:
        objections[_port_lock(locations, port)] = (
            f"The Station of another profile is using {shown_url(port)}. Shut that one down first."
        )
    with contextlib.ExitStack() as held:
        for path, objection in objections.items():
            handle = _open_privately(path)
            held.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise AlreadyRunningError(objection) from None
        yield


def wait_until_unlocked(locations: Locations) -> None:
    """Wait up to two seconds for a Station that has hung up to exit."""
    path = run_folder(locations) / _STATION_LOCK
    with contextlib.suppress(OSError), path.open() as file:
        for _ in range(_UNLOCK_TRIES):
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                return
            except BlockingIOError:
                time.sleep(_UNLOCK_RETRY_S)


def _port_lock(locations: Locations, port: str) -> Path:
    """Return the lock that all profiles share for this port, by whatever name they know it."""
    if "://" not in port:
        port = os.path.realpath(port)
    name = hashlib.sha256(os.fsencode(port)).hexdigest()[:_NAME_LENGTH]
    return locations.state_folder / "run" / f"{name}.lock"


def _open_privately(path: Path) -> int:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.parent.chmod(0o700)
        return os.open(path, os.O_CREAT | os.O_RDWR, 0o600)
    except OSError as error:
        raise SatconsoleError(
            f"Cannot create {path}: {error.strerror}. Check free space and permissions."
        ) from None
