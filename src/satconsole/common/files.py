"""Reading users' files, and writing ours so that a kill or a full disk cannot damage them."""

import io
import itertools
import os
import tempfile
from pathlib import Path

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.text import decode, plain

MAX_FILE_BYTES = 200_000_000
PACKAGE_DATA = Path(__file__).parent.parent / "data"
DAMAGED_SUFFIX = ".damaged"
_CHUNK_BYTES = 65536
_NEW_FILE_MODE = 0o644


class DamageStaysError(SatconsoleError):
    """A damaged file could not be set aside."""


def read_text(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> str:
    """Read a user's text file, whatever its encoding. Raises InputError."""
    return decode(read_bytes(path, limit_bytes))


def read_bytes(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > limit_bytes:
                raise _too_large(path, limit_bytes)
            # A pipe or device reports no size, so the read is capped as well.
            # It goes by chunks, since `read` reserves as much memory as it is asked for.
            content = io.BytesIO()
            while content.tell() <= limit_bytes and (chunk := file.read(_CHUNK_BYTES)):
                content.write(chunk)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check the name and its permissions."
        ) from None
    if content.tell() > limit_bytes:
        raise _too_large(path, limit_bytes)
    return content.getvalue()


def _too_large(path: Path, limit_bytes: int) -> InputError:
    limit_mb = limit_bytes / 1e6
    return InputError(f"{path} is above the limit of {limit_mb:g} MB. Use a smaller file.")


def write_atomically(path: Path, content: bytes, new_mode: int = _NEW_FILE_MODE) -> None:
    """Replace a file in one step, so that a reader finds either the old content or the new."""
    path = path.resolve()  # write through a symbolic link instead of replacing it
    temporary = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, temporary = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
        with os.fdopen(handle, "wb") as file:
            # A temporary file starts out readable by its owner alone.
            mode = path.stat().st_mode if path.exists() else new_mode
            os.fchmod(handle, mode)
            file.write(content)
            file.flush()
            os.fsync(handle)
        os.replace(temporary, path)
    except OSError as error:
        if temporary:
            Path(temporary).unlink(missing_ok=True)
        raise SatconsoleError(
            f"Cannot write {path}: {error.strerror}. "
            "Check free space and permissions; nothing was changed."
        ) from None


def free_path(folder: Path, start: str, separator: str, end: str = "") -> Path:
    """Return `start` and `end` as a name, with a number between them if that is taken."""
    path = folder / f"{start}{end}"
    repeats = itertools.count(2)
    while os.path.lexists(path):
        path = folder / f"{start}{separator}{next(repeats)}{end}"
    return path


def set_aside(path: Path, cause: object) -> str:
    """Give a damaged file a name that nothing reads or replaces, and return a message about it."""
    path = path.resolve()
    aside = free_path(path.parent, f"{path.name}{DAMAGED_SUFFIX}", separator="-")
    damaged = f"{path} is damaged ({plain(str(cause))})"
    try:
        path.rename(aside)
    except OSError as error:
        raise DamageStaysError(
            f"{damaged}, and cannot be set aside: {error.strerror}. Move it away by hand."
        ) from None
    return f"{damaged}. It is kept as {aside.name}, and satconsole goes on without it."
