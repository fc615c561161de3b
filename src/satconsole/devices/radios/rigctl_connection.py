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
    "G",  # toggle or copy VFOs
    "R",  # set the repeater shift
    "s",  # read split
    "u",  # read a function
    "C",  # set the tone
    "\\chk_vfo",
    "\\set_cache",
    "\\set_vfo_opt",
}
# These two can also start a tuner, which transmits.
_ALLOWED_SUBJECTS = {
    "G": ("TOGGLE", "CPY"),
    "U": ("SATMODE", "TONE", "TSQL"),
}
_DUMP_STATE = b"\\dump_state\n"
_STATE_START_S = 2.0
_STATE_SILENCE_S = 0.5


class NotAvailableError(RefusedError):
    """Hamlib has no such command for this radio. Any other refusal may pass."""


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
        if command in _ALLOWED_SUBJECTS and arguments[0] not in _ALLOWED_SUBJECTS[command]:
            raise ValueError(f"satconsole never sends {command} {arguments[0]}")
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

    async def model_number(self) -> int | None:
        """Return Hamlib's number for the radio, from the second line of its long description."""
        self._link.write(_DUMP_STATE)
        deadline_s = loop_time_s() + TIMEOUT_S
        lines: list[str] = []
        while "done" not in lines:  # older versions and imitations just fall silent
            silence_s = _STATE_SILENCE_S if lines else _STATE_START_S
            data = await self._link.read(min(deadline_s, loop_time_s() + silence_s))
            if not data:
                break
            lines += self._lines.feed(data)
        if len(lines) > 1 and lines[1].isdecimal():
            return int(lines[1])
        return None

    async def number(self, command: str, *arguments: object, vfo: str = CURRENT_VFO) -> float:
        answer = await self.ask(command, *arguments, vfo=vfo)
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
        if code in (hamlib.NOT_IMPLEMENTED, hamlib.NOT_AVAILABLE):
            raise NotAvailableError(message)
        raise RefusedError(message)
