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


class Versioned(msgspec.Struct, kw_only=True):
    """A stored JSON document. A subclass whose format changes raises its default `version`."""

    version: int = 1


Document = TypeVar("Document", bound=Versioned)


def read_text(path: Path, limit_bytes: int = MAX_FILE_BYTES) -> str:
    try:
        with path.open("rb") as file:
            # A pipe or device reports no size, so the read is capped as well.
            content = (
                b""
                if (size := os.fstat(file.fileno()).st_size) > limit_bytes
                else file.read(limit_bytes + 1)
            )
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. Check the name and its permissions."
        ) from None
    if max(size, len(content)) > limit_bytes:
        raise InputError(
            f"{path} is above the limit of {limit_bytes / 1e6:g} MB. Use a smaller file."
        )
    return decode(content)


def write_atomically(path: Path, content: bytes) -> None:
    path = path.resolve()  # write through a symbolic link instead of replacing it
    temporary = None
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handle, temporary = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
        with os.fdopen(handle, "wb") as file:
            os.fchmod(handle, path.stat().st_mode if path.exists() else 0o644)
            file.write(content)
            file.flush()
            os.fsync(handle)
        os.replace(temporary, path)
    except OSError as error:
        if temporary:
            Path(temporary).unlink(missing_ok=True)
        raise SatconsoleError(
            f"Cannot write {path}: {error.strerror}. Check free space and permissions; nothing was changed."
        ) from None


def load_document(path: Path, kind: type[Document]) -> Document:
    """Read a stored document. One that was never written is empty."""
    empty = kind()
    try:
        content = path.read_bytes()
        if msgspec.json.decode(content, type=Versioned).version > empty.version:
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
    """Read, change and write back under a lock, so that two processes never lose each other's edits."""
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
