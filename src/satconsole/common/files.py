"""Reading users' files, and writing ours so that a kill or a full disk cannot damage them."""

import contextlib
import fcntl
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

import msgspec

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.text import decode

MAX_FILE_BYTES = 200_000_000
PACKAGE_DATA = Path(__file__).parent.parent / "data"
_NEW_FILE_MODE = 0o644


class Versioned(msgspec.Struct, kw_only=True):
    """A stored JSON document. A subclass whose format changes raises its default `version`."""

    version: int = 1


Document = TypeVar("Document", bound=Versioned)


def read_text(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> str:
    """Read a user's text file, whatever its encoding. Raises InputError."""
    try:
        with path.open("rb") as file:
            if os.fstat(file.fileno()).st_size > limit_bytes:
                raise _too_large(path, limit_bytes)
            # A pipe or device reports no size, so the read is capped as well.
            content = file.read(limit_bytes + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check the name and its permissions."
        ) from None
    if len(content) > limit_bytes:
        raise _too_large(path, limit_bytes)
    return decode(content)


def _too_large(path: Path, limit_bytes: int) -> InputError:
    limit_mb = limit_bytes / 1e6
    return InputError(f"{path} is above the limit of {limit_mb:g} MB. Use a smaller file.")


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file in one step, so that a reader finds either the old content or the new."""
    path = path.resolve()  # write through a symbolic link instead of replacing it
    temporary = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, temporary = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
        with os.fdopen(handle, "wb") as file:
            # A temporary file starts out readable by its owner alone.
            mode = path.stat().st_mode if path.exists() else _NEW_FILE_MODE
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


def load_document(path: Path, kind: type[Document]) -> Document:
    """Read a stored document. One that was never written is empty."""
    empty = kind()
    try:
        content = path.read_bytes()
        # The version is read alone first, because a newer format may not decode as ours.
        stored_version = msgspec.json.decode(content, type=Versioned).version
        if stored_version > empty.version:
            raise SatconsoleError(f"{path} was written by a newer satconsole. Upgrade to read it.")
        return msgspec.json.decode(content, type=kind)
    except (FileNotFoundError, NotADirectoryError):
        return empty
    except OSError as error:
        raise SatconsoleError(
            f"Cannot read {path}: {error.strerror}. Check its permissions."
        ) from None
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise SatconsoleError(
            f"{path} is damaged ({error}). Move it away to start afresh."
        ) from None


@contextlib.contextmanager
def editing_document(path: Path, kind: type[Document]) -> Iterator[Document]:
    """Yield a document to change, then write it back.

    A lock keeps two processes from losing each other's edits. It is taken on the folder, because
    every write replaces the file.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        folder = os.open(path.parent, os.O_RDONLY)
    except OSError as error:
        raise SatconsoleError(
            f"Cannot use {path.parent}: {error.strerror}. Check its permissions."
        ) from None
    try:
        fcntl.flock(folder, fcntl.LOCK_EX)
        document = load_document(path, kind)
        yield document
        write_atomically(path, msgspec.json.encode(document))
    finally:
        os.close(folder)
