"""The scripts that one console or `do` has running in a Station."""

import asyncio
from collections.abc import Callable

from satconsole.script.guest import GuestScript
from satconsole.service import wire


class Guests:
    def __init__(self, answer: Callable[[wire.Reply], object]) -> None:
        """`answer` is called when a script ends, unless it was dropped."""
        self._answer = answer
        self._running: set[asyncio.Task[None]] = set()

    @property
    def are_running(self) -> bool:
        return bool(self._running)

    def start(self, script: GuestScript) -> None:
        task = asyncio.create_task(self._run(script))
        self._running.add(task)
        task.add_done_callback(self._running.discard)

    def drop(self) -> None:
        """Whoever gave them has gone, and would not see the antenna move."""
        for task in self._running:
            task.cancel()

    async def _run(self, script: GuestScript) -> None:
        try:
            await script.run()
        except Exception as error:
            self._answer(wire.reply_to(error))
        else:
            self._answer(wire.Reply())
