"""Documents the Station keeps on disk without ever waiting for the disk."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Generic

from satconsole.common.errors import SatconsoleError
from satconsole.common.files import Document, editing_document, load_document
from satconsole.station.status import Emit


class DiskWorker:
    """Runs writes in order, off the loop. A failure is reported once and tracking goes on."""

    def __init__(self, emit: Emit) -> None:
        self._emit = emit
        self._executor = ThreadPoolExecutor(1, thread_name_prefix="disk")
        self._reported: set[str] = set()

    def submit(self, write: Callable[[], object]) -> None:
        asyncio.get_running_loop().run_in_executor(self._executor, write).add_done_callback(self._finished)

    def report(self, error: BaseException) -> None:
        if str(error) not in self._reported:
            self._reported.add(str(error))
            self._emit("warning", str(error))

    async def close(self) -> None:
        await asyncio.get_running_loop().run_in_executor(None, self._executor.shutdown)
        await asyncio.sleep(0)  # lets the last failure be reported

    def _finished(self, future: asyncio.Future[object]) -> None:
        if error := future.exception():
            self.report(error)


class Stored(Generic[Document]):
    """Without a path it lives in memory only. A file that cannot be read is left as it is."""

    def __init__(self, path: Path | None, kind: type[Document], disk: DiskWorker) -> None:
        self._path, self._kind, self._disk = path, kind, disk
        self.value = kind()
        try:
            self.value = load_document(path, kind) if path else self.value
        except SatconsoleError as error:
            disk.report(error)

    def edit(self, change: Callable[[Document], object]) -> None:
        """`change` is applied here and, separately, to the file, which another process may have edited."""
        change(self.value)
        if path := self._path:

            def write() -> None:
                with editing_document(path, self._kind) as document:
                    change(document)

            self._disk.submit(write)
