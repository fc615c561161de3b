"""The contact log on disk, in SQLite, whose transactions survive a kill and a full disk.

What always holds:

- A call that changes the log returns only when the change is on disk. If it raises, nothing has
  changed.
- Nothing is ever pruned, and a damaged file is kept.
- No lock outlasts a call, so any thread or process may share the log.
"""

import contextlib
import sqlite3
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import msgspec
from msgspec.structs import astuple, replace

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.files import set_aside
from satconsole.contacts.contact import Contact, Exchange, Upload, squares
from satconsole.contacts.worked import Worked

CONTACTS_FILE = "contacts.sqlite"
PRACTICE_FILE = "practice-contacts.sqlite"
_VERSION = 1
_LOCK_PATIENCE_S = 60.0
_SAME_CONTACT_S = 60  # some loggers drop the seconds
_SCHEMA = (
    """CREATE TABLE contacts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        time_s REAL NOT NULL,
        call TEXT NOT NULL,
        grid TEXT NOT NULL,
        rst_sent TEXT NOT NULL,
        rst_received TEXT NOT NULL,
        satellite TEXT NOT NULL,
        norad INTEGER,
        propagation TEXT NOT NULL,
        satellite_mode TEXT NOT NULL,
        mode TEXT NOT NULL,
        submode TEXT NOT NULL,
        uplink_hz INTEGER,
        downlink_hz INTEGER,
        uplink_band TEXT NOT NULL,
        downlink_band TEXT NOT NULL,
        my_call TEXT NOT NULL,
        my_grid TEXT NOT NULL,
        other_fields TEXT NOT NULL,
        profile TEXT NOT NULL,
        upload TEXT NOT NULL,
        upload_note TEXT NOT NULL
    )""",
    "CREATE INDEX by_call ON contacts (call, time_s)",
    "CREATE INDEX by_time ON contacts (time_s)",
    "CREATE INDEX by_grid ON contacts (propagation, grid)",
    "CREATE INDEX by_upload ON contacts (upload, profile)",
    f"PRAGMA user_version = {_VERSION}",
)
_COLUMNS = Contact.__struct_fields__
_OTHER_FIELDS = _COLUMNS.index("other_fields")
_SELECT = f"SELECT {', '.join(_COLUMNS)} FROM contacts"
_PUT = f"REPLACE INTO contacts ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})"
# The plus sign keeps SQLite from the index on propagation, which is no help in finding a call.
_WORKED_CALLS = "SELECT DISTINCT call FROM contacts WHERE +propagation = 'SAT'"
_WORKED_GRIDS = "SELECT DISTINCT grid FROM contacts WHERE propagation = 'SAT'"


class ContactLog:
    def __init__(self, path: Path | None, on_damage: Callable[[str], object]) -> None:
        """Without a path it lives in memory only."""
        self.path = path
        self._on_damage = on_damage
        self._lock = threading.Lock()  # for the one connection to memory
        self._memory: sqlite3.Connection | None = None

    def stamp(self) -> object:
        """Return a value that changes when the log does."""
        if self.path is None:
            return self._memory.total_changes if self._memory else 0
        try:
            status = self.path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    def add(self, contact: Contact) -> tuple[Contact, Worked]:
        """Return the contact with its id, and what had been worked of its call and of all grids."""
        with self._writing() as database:
            calls = database.execute(f"{_WORKED_CALLS} AND call = ?", [contact.call])
            worked = _worked(calls, database.execute(_WORKED_GRIDS))
            return _put(database, contact), worked

    def add_unknown(self, contacts: Iterable[Contact]) -> int:
        """Add those that the log does not have yet, and return how many that was."""
        added = 0
        with self._writing() as database:
            for contact in contacts:
                around = (contact.time_s - _SAME_CONTACT_S, contact.time_s + _SAME_CONTACT_S)
                condition = "WHERE call = ? AND time_s > ? AND time_s < ?"
                near = _select(database, condition, [contact.call, *around])
                if not any(_are_one(contact, other) for other in near):
                    _put(database, contact)
                    added += 1
        return added

    def correct(self, contact_id: int, exchange: Exchange) -> Contact:
        """Return the contact as it is now. One that its logbook refused is offered again."""
        with self._writing() as database:
            contact = exchange.applied_to(_find(database, contact_id))
            if contact.upload == "refused":
                contact = replace(contact, upload="waiting", upload_note="")
            return _put(database, contact)

    def delete(self, contact_id: int) -> Contact:
        with self._writing() as database:
            contact = _find(database, contact_id)
            database.execute("DELETE FROM contacts WHERE id = ?", [contact_id])
        return contact

    def note_upload(self, sent: Contact, upload: Upload, note: str = "") -> bool:
        """Return whether the contact is still as it was sent."""
        with self._writing() as database:
            is_unchanged = _select(database, "WHERE id = ?", [sent.id]) == [sent]
            if is_unchanged or upload == "sent":  # a refusal was of the contact as it was
                update = "UPDATE contacts SET upload = ?, upload_note = ? WHERE id = ?"
                database.execute(update, [upload, note, sent.id])
        return is_unchanged

    def get(self, contact_id: int) -> Contact | None:
        rows = self._read(f"{_SELECT} WHERE id = ?", [contact_id])
        return _contact(rows[0]) if rows else None

    def contacts(self, text: str = "") -> Iterator[Contact]:
        """Yield those whose callsign, grid or satellite holds the text, in order of time."""
        condition = "WHERE instr(upper(call || ' ' || grid || ' ' || satellite), ?)"
        rows = self._read(f"{_SELECT} {condition} ORDER BY time_s, id", [text.upper()])
        return map(_contact, rows)

    def latest(self, count: int) -> list[Contact]:
        """Return the last ones made, newest first."""
        rows = self._read(f"{_SELECT} ORDER BY time_s DESC, id DESC LIMIT ?", [count])
        return [_contact(row) for row in rows]

    def with_upload(self, upload: Upload, profile: str) -> list[Contact]:
        rows = self._read(
            f"{_SELECT} WHERE upload = ? AND profile = ? ORDER BY id", [upload, profile]
        )
        return [_contact(row) for row in rows]

    def worked(self) -> Worked:
        return _worked(self._read(_WORKED_CALLS), self._read(_WORKED_GRIDS))

    def _read(self, query: str, values: Sequence[object] = ()) -> list[Any]:
        """Return all rows at once, so that a slow reader never keeps a writer waiting."""
        if self.path and not self.path.exists():
            return []
        with self._opened("read") as database:
            if _version(database) == 0:
                return []
            return database.execute(query, values).fetchall()

    @contextlib.contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        self._set_aside_if_damaged()
        with self._opened("write") as database, database:
            database.execute("PRAGMA synchronous = EXTRA")
            database.execute("BEGIN IMMEDIATE")
            if _version(database) == 0:
                for statement in _SCHEMA:
                    database.execute(statement)
            yield database

    def _set_aside_if_damaged(self) -> None:
        """A file that is no database any more must not cost the contacts still to come."""
        if self.path is None or not self.path.exists():
            return
        with self._opened("write") as database:
            try:
                database.execute("SELECT count(*) FROM sqlite_schema")
            except sqlite3.DatabaseError as error:
                if not _is_damage(error):
                    raise
                self._on_damage(set_aside(self.path, error))

    @contextlib.contextmanager
    def _opened(self, purpose: str) -> Iterator[sqlite3.Connection]:
        try:
            if self.path is None:
                with self._lock:
                    self._memory = self._memory or _connect(":memory:")
                    yield self._memory
            else:
                self.path.parent.mkdir(parents=True, exist_ok=True)
                with contextlib.closing(_connect(self.path)) as database:
                    yield database
        except (sqlite3.Error, OSError) as error:
            remedy = "Check free space and permissions."
            if _is_damage(error):
                remedy = "Put back a copy, or move it away to start anew."
            raise SatconsoleError(f"Cannot {purpose} {self.path}: {error}", remedy) from None


def _connect(path: Path | str) -> sqlite3.Connection:
    return sqlite3.connect(path, _LOCK_PATIENCE_S, isolation_level=None, check_same_thread=False)


def _is_damage(error: Exception) -> bool:
    return getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB"))


def _version(database: sqlite3.Connection) -> int:
    """Return 0 for a log that is still empty."""
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if version > _VERSION:
        raise SatconsoleError(
            "The contact log was written by a newer satconsole", remedy="Upgrade to use it."
        )
    return version


def _put(database: sqlite3.Connection, contact: Contact) -> Contact:
    """Add a contact, or replace the one with its id."""
    row = [contact.id or None, *astuple(contact)[1:]]
    row[_OTHER_FIELDS] = msgspec.json.encode(contact.other_fields).decode()
    return replace(contact, id=database.execute(_PUT, row).lastrowid or 0)


def _contact(row: Sequence[Any]) -> Contact:
    fields = dict(zip(_COLUMNS, row, strict=True))
    fields["other_fields"] = msgspec.json.decode(fields["other_fields"])
    return Contact(**fields)


def _select(
    database: sqlite3.Connection, condition: str, values: Sequence[object]
) -> list[Contact]:
    return [_contact(row) for row in database.execute(f"{_SELECT} {condition}", values)]


def _worked(calls: Iterable[tuple[str]], grids: Iterable[tuple[str]]) -> Worked:
    return Worked(
        calls=frozenset(call for (call,) in calls),
        squares=frozenset(square for (grid,) in grids for square in squares(grid)),
    )


def _find(database: sqlite3.Connection, contact_id: int) -> Contact:
    found = _select(database, "WHERE id = ?", [contact_id])
    if not found:
        raise InputError(
            f"There is no contact {contact_id}", remedy="`satconsole contacts` lists them."
        )
    return found[0]


def _are_one(first: Contact, second: Contact) -> bool:
    """Tell two records of one contact from two contacts with a station in the same minute."""
    pairs: list[tuple[object, object]] = [
        (first.mode, second.mode),
        (squares(first.grid), squares(second.grid)),
    ]
    # On one satellite the band is left out: loggers disagree about which of the two it is.
    if not first.satellite or first.satellite != second.satellite:
        pairs.append((first.uplink_band, second.uplink_band))
    return all(one == other or not (one and other) for one, other in pairs)
