"""Sends the contacts that wait for a logbook.

    waiting ──the logbook has it──▶ sent
       │ ▲
       ▼ └── it is corrected, or offered again by hand
    refused

A contact stays waiting until its answer is known, and so may be offered twice. Both logbooks know
one that they have already, which then counts as sent.
"""

import contextlib
import fcntl
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from satconsole.contacts.contact import Contact, Upload
from satconsole.contacts.log import ContactLog
from satconsole.contacts.wavelog import Wavelog


class Uploaded(NamedTuple):
    contact: Contact
    refusal: str
    has_changed: bool  # it was corrected or deleted while it was under way

    @property
    def message(self) -> str:
        call = self.contact.call
        if self.refusal:
            return (
                f"The logbook refused {call}: {self.refusal.rstrip('.')}. It stays in this log; "
                "correct it, or mend the cause and run `satconsole contacts --upload`."
            )
        if self.has_changed:
            return f"The logbook has {call} as it was first logged. Change it there too."
        return f"The logbook has {call}."


def upload(
    log: ContactLog, logbook: Wavelog, profile: str, states: tuple[Upload, ...] = ("waiting",)
) -> Iterator[Uploaded]:
    """Send a profile's contacts in turn. Raises LogbookError if the logbook cannot be used."""
    assert log.path
    if not log.path.exists():
        return
    with _alone(log.path):
        ids = [contact.id for state in states for contact in log.with_upload(state, profile)]
        for contact_id in ids:
            contact = log.get(contact_id)  # as it is by now
            if contact is None:
                continue
            refusal = logbook.send(contact)
            is_unchanged = log.note_upload(contact, "refused" if refusal else "sent", refusal)
            yield Uploaded(contact, refusal, has_changed=not is_unchanged)


@contextlib.contextmanager
def _alone(log_path: Path) -> Iterator[None]:
    """Keep a Station and a command from sending the same contact."""
    with log_path.with_suffix(".lock").open("a") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
