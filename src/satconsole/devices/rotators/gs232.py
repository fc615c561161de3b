"""Yaesu GS-232A and GS-232B, and the clones of both."""

import re
from functools import cached_property

from satconsole.devices.lines import LineSplitter
from satconsole.devices.rotators.protocol import Angles, Reading, Refusal, Reply, Request, RotatorProtocol

# Whole lines only: the tail of a damaged line must not pass for a position.
_REPLIES = (
    re.compile(r"([+-]\d{1,4})(?: *([+-]\d{1,4}))?"),
    re.compile(r"AZ *= *([+-]?\d{1,4})(?: *EL *= *([+-]?\d{1,4}))?", re.IGNORECASE),
)


class Gs232(RotatorProtocol):
    """Commands are the same in both families, and either family's replies are understood."""

    resolution_deg = 1.0

    @cached_property
    def _lines(self) -> LineSplitter:
        return LineSplitter()

    def query(self) -> list[Request]:
        return [Request(b"C2\r", reads=self.axes)]

    def move(self, angles_deg: Angles) -> list[Request]:
        azimuth_deg = round(angles_deg.get("azimuth", 0))
        if "elevation" not in self.axes:
            return [Request(b"M%03d\r" % azimuth_deg)]
        return [Request(b"W%03d %03d\r" % (azimuth_deg, round(angles_deg["elevation"])))]

    def stop(self) -> list[Request]:
        return [Request(b"S\r")]

    def feed(self, data: bytes) -> list[Reply]:
        replies: list[Reply] = []
        for line in self._lines.feed(data):
            # `?>` may come without a line end, and then stands before the next reply.
            line, errors = re.subn(r"^(?:\? ?> *)+", "", line)
            if errors:
                replies.append(Refusal("the controller answered ?>"))
            match = _REPLIES[0].fullmatch(line) or _REPLIES[1].fullmatch(line)
            if match and (match[2] or "elevation" not in self.axes):
                replies.append(Reading("azimuth", float(match[1])))
                replies += [Reading("elevation", float(match[2]))] if match[2] else []
        return replies
