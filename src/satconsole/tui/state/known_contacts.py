"""What the console knows of the contact log. A worker reads it, whenever it has changed."""

from typing import NamedTuple

from satconsole.common.errors import SatconsoleError
from satconsole.contacts.contact import Contact
from satconsole.contacts.log import ContactLog
from satconsole.contacts.worked import Worked
from satconsole.tui.state.worker import Worker

_LATEST_KEPT = 100


class KnownContacts(NamedTuple):
    worked: Worked
    latest: list[Contact]  # newest first


def known_contacts(log: ContactLog, worker: Worker) -> KnownContacts | None:
    """Return None until the log has been read, and if it cannot be."""

    def read() -> KnownContacts | None:
        try:
            return KnownContacts(log.worked(), log.latest(_LATEST_KEPT))
        except SatconsoleError:  # the Station says what is wrong, when it comes to write
            return None

    return worker.get("contacts", read, subject=log.path, moment=log.stamp())
