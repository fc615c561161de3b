"""One command at a time to a Kenwood, which answers a setting only to refuse it."""

import re

from satconsole.devices.errors import NoAnswerError, RefusedError
from satconsole.devices.lines import LineSplitter
from satconsole.devices.links import Link
from satconsole.devices.timebase import loop_time_s

_TIMEOUT_S = 0.6
_ATTEMPTS = 3
_REFUSALS = ("?", "E", "O")
_IDENTIFY = "ID"
# The only commands that are ever sent. TX, which keys the transmitter, is not among them.
_ALLOWED = re.compile(r"(?:AI|CT|DQ|FA|FB|FR|FT|FW|ID|IF|MD|OS|SA|SM|TN|TO)\d*")


class KenwoodConnection:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._replies = LineSplitter(b";")

    async def ask(self, command: str) -> str:
        """Send a read, and return its answer without the command's name."""
        return await self._exchange([command])

    async def tell(self, command: str) -> None:
        await self._exchange([command, _IDENTIFY])  # its answer shows that no refusal is coming

    async def _exchange(self, commands: list[str]) -> str:
        if not all(_ALLOWED.fullmatch(command) for command in commands):
            raise ValueError(f"satconsole never sends {commands[0]}")
        text = "".join(f"{command};" for command in commands)
        for _ in range(_ATTEMPTS):
            self._link.read_waiting()
            self._replies.unfinished = b""
            self._link.write(text.encode())
            answer = await self._answer(commands)
            if answer is not None:
                return answer
        raise NoAnswerError(
            f"No answer to {commands[0]} on {self._link.name}. "
            "Check the cable, that the radio is on, and that `baud` matches its menu."
        )

    async def _answer(self, commands: list[str]) -> str | None:
        deadline_s = loop_time_s() + _TIMEOUT_S
        answer = None
        refusals = 0
        while answer is None and refusals < len(commands):
            data = await self._link.read(deadline_s)
            if not data:
                break
            for reply in self._replies.feed(data):
                if reply in _REFUSALS:
                    refusals += 1
                elif reply.startswith(commands[-1]):
                    answer = reply.removeprefix(commands[-1])
        if refusals:
            raise RefusedError(f"The radio refused the command {commands[0]}.")
        return answer
