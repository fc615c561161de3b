"""M2 RC2800PX. Each axis is a box of its own, on its own port or a shared one."""

import re
from functools import cached_property

from satconsole.devices.lines import LineSplitter
from satconsole.devices.rotators.protocol import Angles, Reading, Refusal, Reply, Request, RotatorProtocol

# The speed must follow, or a line cut short could pass for another angle.
_POSITION = re.compile(r"([AE])(?: P)?= *([+-]?\d{1,3}(?:\.\d+)?) +S=\d+ +[A-Z]{1,2}")
_FAULT = re.compile(r"(?:[AE] )?(ERR=\d+)")


class Rc2800(RotatorProtocol):
    pause_s = 0.2
    timeout_s = 1.0

    @cached_property
    def _lines(self) -> LineSplitter:
        return LineSplitter()

    def query(self) -> list[Request]:
        return [Request(f"{axis[0].upper()}\r".encode(), reads=(axis,)) for axis in self.axes]

    def move(self, angles_deg: Angles) -> list[Request]:
        return [Request(f"{axis[0].upper()}{angles_deg[axis]:z.1f}\r".encode()) for axis in self.axes]

    def stop(self) -> list[Request]:
        return [Request(f"{word}\r".encode()) for axis in self.axes for word in (axis[0].upper(), "S")]

    def feed(self, data: bytes) -> list[Reply]:
        replies: list[Reply] = []
        for line in self._lines.feed(data):
            if position := _POSITION.fullmatch(line):
                replies.append(Reading("azimuth" if position[1] == "A" else "elevation", float(position[2])))
            elif fault := _FAULT.fullmatch(line):
                replies.append(Refusal(f"the controller reports {fault[1]}"))
        return replies
