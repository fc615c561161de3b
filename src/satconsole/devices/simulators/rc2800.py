import re

from satconsole.devices.lines import LineSplitter
from satconsole.devices.simulators.base import Simulator
from satconsole.devices.simulators.mast import Mast


class Rc2800Simulator(Simulator):
    """`boxes` is which of A and E hang on this port. A box that is absent says nothing."""

    def __init__(self, mast: Mast, boxes: str = "AE") -> None:
        super().__init__()
        self.mast, self._boxes, self._selected = mast, boxes, boxes[0]
        self._lines = LineSplitter()

    def _answer(self, data: bytes) -> bytes:
        return "".join(map(self._obey, self._lines.feed(data))).encode()

    def _obey(self, line: str) -> str:
        command = re.fullmatch(r"([AE])(-?\d+(?:\.\d+)?)?", line)
        self._selected = command[1] if command else self._selected
        is_elevation = self._selected == "E"
        if self._selected not in self._boxes:
            return ""
        if command and command[2]:
            self.mast.go_to(*((None, float(command[2])) if is_elevation else (float(command[2]), None)))
        elif line == "S":
            self.mast.stop(azimuth=not is_elevation, elevation=is_elevation)
        angle_deg = self.mast.position[is_elevation]
        return f"{self._selected}={angle_deg:.1f} S=6 {'S' if angle_deg == self.mast.target[is_elevation] else 'M'}\r\n"
