"""One Station for each profile and each device. The kernel drops a lock with its process, so none goes stale."""

import contextlib
import fcntl
import hashlib
import os
import time
from collections.abc import Iterator
from pathlib import Path

from satconsole.common.errors import SatconsoleError
from satconsole.config.locations import Locations
from satconsole.environment.environment import Environment
from satconsole.service.wire import run_folder

_STATION_LOCK = "station.lock"


class AlreadyRunningError(SatconsoleError):
    pass


@contextlib.contextmanager
def station_locks(environment: Environment) -> Iterator[None]:
    locations = environment.locations
    running = "A Station is running already. Use `satconsole do`, or end it with `satconsole do shutdown`."
    wanted = {run_folder(locations) / _STATION_LOCK: running}
    for port in environment.config.real_ports:
        name = hashlib.sha256(
            os.fsencode(port if "://" in port else os.path.realpath(port))
        ).hexdigest()[:16]
        wanted[locations.state_folder / "run" / f"{name}.lock"] = (
            f"The Station of another profile is using {port}. Shut that one down first."
        )
    with contextlib.ExitStack() as held:
        for path, objection in wanted.items():
            handle = _open_privately(path)
            held.callback(os.close, handle)
            try:
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise AlreadyRunningError(objection) from None
        yield


def wait_until_unlocked(locations: Locations) -> None:
    """Briefly, for a Station that has hung up and is about to exit."""
    with contextlib.suppress(OSError), (run_folder(locations) / _STATION_LOCK).open() as file:
        for _ in range(100):
            with contextlib.suppress(BlockingIOError):
                return fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            time.sleep(0.02)
    return None


def _open_privately(path: Path) -> int:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.parent.chmod(0o700)
        return os.open(path, os.O_CREAT | os.O_RDWR, 0o600)
    except OSError as error:
        raise SatconsoleError(
            f"Cannot create {path}: {error.strerror}. Check free space and permissions."
        ) from None
