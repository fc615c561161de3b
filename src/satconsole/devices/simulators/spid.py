import re

from satconsole.devices.rotators.spid import SET, STATUS, STOP
from satconsole.devices.simulators.base import Simulator
from satconsole.devices.simulators.mast import Mast

_COMMAND = re.compile(rb"W.{10}[\x0f\x1f\x2f] ", re.DOTALL)


class SpidSimulator(Simulator):
    """A Rot2Prog, or an MD-01, which counts ten pulses a degree and answers a move too."""

    def __init__(self, mast: Mast, is_md01: bool = False) -> None:
        super().__init__()
        self.mast, self._is_md01, self._pulses = mast, is_md01, 10 if is_md01 else 2
        self._unread = b""

    def _answer(self, data: bytes) -> bytes:
        data, answers, end = self._unread + data, b"", 0
        for match in _COMMAND.finditer(data):
            command, end = match[0], match.end()
            if command[11] == STOP:
                self.mast.stop()
            elif command[11] == SET and (command[1:5] + command[6:10]).isdigit():
                # The pulse counts in the command are ignored, as by the real thing.
                self.mast.go_to(int(command[1:5]) / self._pulses - 360, int(command[6:10]) / self._pulses - 360)
            if command[11] in (STOP, STATUS) or self._is_md01:
                answers += b"W" + b"".join(map(self._field, self.mast.position)) + b" "
        self._unread = data[end:][-12:]
        return answers

    def _field(self, angle_deg: float) -> bytes:
        tenths = round(10 * round((angle_deg + 360) * self._pulses) / self._pulses)
        return bytes([*map(int, f"{tenths:04}"), self._pulses])
