"""One command at a time to rigctld, or to a program that imitates it."""

from satconsole.devices import hamlib
from satconsole.devices.errors import NoAnswerError, RefusedError
from satconsole.devices.lines import LineSplitter
from satconsole.devices.links import Link
from satconsole.devices.timebase import loop_time_s

TIMEOUT_S = 6.0
CURRENT_VFO = "currVFO"
NO_VFO = ""  # for a command that takes none, even in VFO mode
_RADIO_IS_GONE = (hamlib.TIMED_OUT, hamlib.IO_ERROR, hamlib.POWERED_OFF)
# The only commands that are ever sent. T, which keys the transmitter, is not among them.
_ALLOWED = {
    "f",  # read the frequency
    "F",
    "i",  # read the split frequency
    "I",
    "m",  # read the mode
    "M",
    "x",  # read the split mode
    "X",
    "t",  # read PTT
    "l",  # read a level
    "S",  # set split
    "U",  # set a function
    "V",  # select a VFO
    "C",  # set the tone
    "\\chk_vfo",
    "\\set_cache",
}


class RigctlConnection:
    def __init__(self, link: Link) -> None:
        self.names_vfos = False
        self._link = link
        self._lines = LineSplitter()

    async def ask(
        self,
        command: str,
        *arguments: object,
        vfo: str = CURRENT_VFO,
        lines: int = 1,
        timeout_s: float = TIMEOUT_S,
    ) -> str:
        """Send a command, wait for that many lines, and return the first."""
        if command not in _ALLOWED:
            raise ValueError(f"satconsole never sends {command}")
        words = [command]
        if self.names_vfos and vfo:
            words.append(vfo)
        words += [str(argument) for argument in arguments]
        text = " ".join(words)
        self._lines.feed(self._link.read_waiting())  # whatever came earlier is no answer to this
        self._link.write(f"{text}\n".encode())
        deadline_s = loop_time_s() + timeout_s
        answer: list[str] = []
        while len(answer) < lines:
            data = await self._link.read(deadline_s)
            if not data:
                raise NoAnswerError(
                    f"No answer to '{text}' on {self._link.name}. "
                    "Check that `port` is the radio's server."
                )
            answer += self._lines.feed(data)
            if answer:
                self._raise_if_failed(text, answer[0])
        return answer[0]

    async def number(self, command: str, *arguments: object) -> float:
        answer = await self.ask(command, *arguments)
        value = hamlib.number(answer)
        if value is None:
            raise NoAnswerError(
                f"{self._link.name} answered '{answer[:40]}', not a number. "
                "Check `protocol` in the config."
            )
        return value

    def _raise_if_failed(self, text: str, first_line: str) -> None:
        code = hamlib.report_code(first_line)
        if not code:
            return
        meaning = hamlib.describe_code(code)
        message = f"{self._link.name} answered '{text}' with {meaning}. Check the radio."
        if code in _RADIO_IS_GONE:
            raise NoAnswerError(message)
        raise RefusedError(message)
