"""Documents kept in memory and on disk, where trouble with the disk stops nothing."""

import asyncio
import copy
import functools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Generic

from satconsole.common.documents import Document, editing_document, load_document
from satconsole.common.errors import SatconsoleError


class DirectWriter:
    """Writes at once, for a caller that can wait. A failure is reported once, and never raised."""

    def __init__(self, warn: Callable[[str], object]) -> None:
        self._warn = warn
        self._reported: set[str] = set()

    def submit(self, write: Callable[[], object]) -> None:
        try:
            write()
        except SatconsoleError as error:
            self.report(error)

    def note_damage(self, message: str) -> None:
        """Say that a file was set aside. A write may call this."""
        self._warn(message)

    def report(self, error: BaseException) -> None:
        if str(error) not in self._reported:
            self._reported.add(str(error))
            self._warn(str(error))


class DiskWorker(DirectWriter):
    """Runs writes in order, off the loop, so that a slow card never delays tracking."""

    def __init__(self, warn: Callable[[str], object]) -> None:
        super().__init__(warn)
        self._executor = ThreadPoolExecutor(1, thread_name_prefix="disk")
        self._loop = asyncio.get_running_loop()

    def submit(self, write: Callable[[], object]) -> None:
        writing = self._loop.run_in_executor(self._executor, write)
        writing.add_done_callback(self._finished)

    def note_damage(self, message: str) -> None:
        self._loop.call_soon_threadsafe(self._warn, message)

    async def close(self) -> None:
        await self._loop.run_in_executor(None, self._executor.shutdown)
        await asyncio.sleep(0)  # lets the last failure be reported

    def _finished(self, future: asyncio.Future[object]) -> None:
        error = future.exception()
        if error:
            self.report(error)


class Stored(Generic[Document]):
    """Without a path it lives in memory only. A damaged file is set aside, and begun anew."""

    def __init__(self, path: Path | None, kind: type[Document], disk: DirectWriter) -> None:
        self.value = kind()
        self._path = path
        self._kind = kind
        self._disk = disk
        if path is None:
            return
        try:
            self.value = load_document(path, kind, disk.note_damage)
        except SatconsoleError as error:
            disk.report(error)

    def edit(self, change: Callable[[Document], object]) -> None:
        """Apply the change here and, separately, to the file, which others may have edited."""
        change(self.value)
        if self._path:
            whole = copy.deepcopy(self.value)
            self._disk.submit(functools.partial(self._edit_file, self._path, change, whole))

    def _edit_file(self, path: Path, change: Callable[[Document], object], whole: Document) -> None:
        with editing_document(path, self._kind, self._disk.note_damage, if_lost=whole) as document:
            change(document)
