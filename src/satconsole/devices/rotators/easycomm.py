"""EasyComm II and III."""

import re
from functools import cached_property

from satconsole.devices.lines import LineSplitter
from satconsole.devices.rotators.protocol import Angles, AxisName, Reading, Reply, Request, RotatorProtocol

_WORDS: dict[AxisName, str] = {"azimuth": "AZ", "elevation": "EL"}
_POSITION = re.compile(r"(AZ|EL)([+-]?\d{1,3}(?:\.\d+)?)")


class EasyComm(RotatorProtocol):
    @cached_property
    def _tokens(self) -> LineSplitter:
        return LineSplitter(b" \r\n")

    def query(self) -> list[Request]:
        if self.settings.split_read:
            return [Request(f"{_WORDS[axis]}\n".encode(), reads=(axis,)) for axis in self.axes]
        # One SatNOGS firmware takes a lone AZ for a move, so the combined read is the default.
        return [Request(b"AZ EL \n", reads=self.axes)]

    def move(self, angles_deg: Angles) -> list[Request]:
        return [Request(" ".join(f"{_WORDS[axis]}{angles_deg[axis]:z.1f}" for axis in self.axes).encode() + b"\n")]

    def stop(self) -> list[Request]:
        return [Request(b"SA SE \n")]

    def feed(self, data: bytes) -> list[Reply]:
        matches = filter(None, map(_POSITION.fullmatch, self._tokens.feed(data)))
        return [Reading("azimuth" if match[1] == "AZ" else "elevation", float(match[2])) for match in matches]
