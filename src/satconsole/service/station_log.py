"""station.log: a detached Station's output, and the traceback of whatever fails in any Station."""

import asyncio
import contextlib
import logging
import os
import time
from collections.abc import Iterator
from pathlib import Path

from satconsole.common.passwords import hide_passwords

LIMIT_BYTES = 1_000_000
_TRIM_CHECK_S = 60.0


def trim(path: Path) -> None:
    """Drop the older half of a log that has grown too large. In place, since it is held open."""
    with contextlib.suppress(OSError):
        if path.stat().st_size <= LIMIT_BYTES:
            return
        with path.open("r+b") as file:
            file.seek(-LIMIT_BYTES // 2, os.SEEK_END)
            file.readline()  # the rest of a line
            kept = file.read()
            file.seek(0)
            file.write(kept)
            file.truncate()


async def keep_trimmed(path: Path) -> None:
    while True:
        await asyncio.get_running_loop().run_in_executor(None, trim, path)
        await asyncio.sleep(_TRIM_CHECK_S)


class _Appender(logging.Handler):
    def __init__(self, path: Path) -> None:
        super().__init__(logging.WARNING)
        self._path = path
        formatter = logging.Formatter("%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S UTC")
        formatter.converter = time.gmtime
        self.setFormatter(formatter)

    def emit(self, record: logging.LogRecord) -> None:
        text = hide_passwords(self.format(record))
        trim(self._path)
        # The failure itself is reported elsewhere, so a full disk loses only its details.
        with contextlib.suppress(OSError), self._path.open("ab") as file:
            file.write(f"{text}\n".encode(errors="replace"))


@contextlib.contextmanager
def logging_to(path: Path) -> Iterator[None]:
    handler = _Appender(path)
    logging.getLogger().addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger().removeHandler(handler)
