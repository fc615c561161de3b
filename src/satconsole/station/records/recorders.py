"""Makes the parts that write down what a Station does: its journal and its hooks."""

from collections.abc import Callable

from satconsole.environment.environment import Environment
from satconsole.pointing.mount import Position
from satconsole.station.publisher import Publisher
from satconsole.station.records.hooks import Hooks
from satconsole.station.records.journal import Journal
from satconsole.station.records.journal_files import JOURNAL_FOLDER
from satconsole.station.records.stored import DiskWorker
from satconsole.station.status import Status


def start_journal(
    environment: Environment,
    publisher: Publisher,
    *,
    status: Callable[[], Status],
    planned_position: Callable[[float], Position | None],
    disk: DiskWorker,
) -> Journal | None:
    folder = environment.state_file(JOURNAL_FOLDER)
    max_mb = environment.config.journal.max_mb
    if folder is None or not max_mb:
        return None
    journal = Journal(
        folder=folder,
        max_mb=max_mb,
        site=environment.site,
        status=status,
        planned_position=planned_position,
        disk=disk,
    )
    publisher.listen_to_events("The journal", journal.note)
    return journal


def start_hooks(
    environment: Environment,
    publisher: Publisher,
    *,
    status: Callable[[], Status],
    owns_state: bool,
) -> Hooks | None:
    folder = environment.state_file("")
    if folder is None:
        return None
    hooks = Hooks(
        settings=environment.config.hooks,
        folder=folder,
        status=status,
        emit=publisher.emit,
        owns_state=owns_state,
    )
    publisher.listen_to_events("Starting a hook", hooks.note)
    return hooks
