import re

from satconsole.devices.lines import LineSplitter
from satconsole.devices.simulators.base import Simulator
from satconsole.devices.simulators.mast import Mast

POSITION_FORMATS = {
    "gs232a": "+{:04}+{:04}\r\n",
    "gs232b": "AZ={:03}  EL={:03}\r\n",
    "k3ng": "AZ={:03}EL={:03}\r\n",
    "lvb": "+{:04} +{:04}\r",
    "erc": "AZ={:04}EL={:03}\r",
}


class Gs232Simulator(Simulator):
    def __init__(self, mast: Mast, dialect: str = "gs232a", wire_offset_deg: int = 0) -> None:
        super().__init__()
        self.mast, self._dialect, self._offset_deg = mast, dialect, wire_offset_deg
        self._lines = LineSplitter()

    def _answer(self, data: bytes) -> bytes:
        return "".join(self._obey(line.upper()) for line in self._lines.feed(data)).encode()

    def _obey(self, line: str) -> str:
        if move := re.fullmatch(r"W(\d{3}) (\d{3})|M(\d{3})", line):
            elevation_deg = float(move[2]) if move[2] else None
            is_bearing = self.mast.mount.azimuth_range_deg[0] + self._offset_deg < 0
            accepted = self.mast.go_to(int(move[1] or move[3]) - self._offset_deg, elevation_deg, is_bearing)
            return "" if accepted else "?>\r\n"
        if line in ("S", "A", "E"):
            self.mast.stop(azimuth=line != "E", elevation=line != "A")
            return ""
        if line == "C2":
            azimuth_deg, elevation_deg = self.mast.position
            wire_deg = round(azimuth_deg) + self._offset_deg
            if wire_deg < 0 or self._dialect == "k3ng":
                wire_deg %= 360
            return POSITION_FORMATS[self._dialect].format(wire_deg, round(elevation_deg))
        return "" if re.fullmatch("X[1-4]", line) else "?>\r\n"
