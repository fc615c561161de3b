import re

from satconsole.devices.lines import LineSplitter
from satconsole.devices.simulators.base import Simulator
from satconsole.devices.simulators.mast import Mast


class EasyCommSimulator(Simulator):
    def __init__(self, mast: Mast) -> None:
        super().__init__()
        self.mast = mast
        self._lines = LineSplitter()

    def _answer(self, data: bytes) -> bytes:
        answers = (" ".join(filter(None, map(self._obey, line.split()))) for line in self._lines.feed(data))
        return "".join(f"{answer}\n" for answer in answers if answer).encode()

    def _obey(self, word: str) -> str:
        if move := re.fullmatch(r"(AZ|EL)(-?\d+(?:\.\d+)?)", word):
            self.mast.go_to(*((float(move[2]), None) if move[1] == "AZ" else (None, float(move[2]))))
        elif word in ("SA", "SE"):
            self.mast.stop(azimuth=word == "SA", elevation=word == "SE")
        elif word in ("AZ", "EL"):
            return f"{word}{self.mast.position[word == 'EL']:.1f}"
        return ""
