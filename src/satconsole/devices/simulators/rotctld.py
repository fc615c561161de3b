from satconsole.devices import hamlib
from satconsole.devices.lines import LineSplitter
from satconsole.devices.simulators.base import Simulator
from satconsole.devices.simulators.mast import Mast


class RotctldSimulator(Simulator):
    def __init__(self, mast: Mast) -> None:
        super().__init__()
        self.mast = mast
        self._lines = LineSplitter()

    def _answer(self, data: bytes) -> bytes:
        return "".join(self._obey(*line.split(" ")) for line in self._lines.feed(data)).encode()

    def _obey(self, command: str, *arguments: str) -> str:
        mount = self.mast.mount
        if command == "p":
            return "{:.2f}\n{:.2f}\n".format(*self.mast.position)
        if command == "S":
            self.mast.stop()
            return "RPRT 0\n"
        if command == "P" and len(arguments) == 2:
            azimuth_deg, elevation_deg = map(hamlib.number, arguments)
            in_range = (
                azimuth_deg is not None and mount.azimuth_range_deg[0] <= azimuth_deg <= mount.azimuth_range_deg[1]
            )
            return (
                "RPRT 0\n"
                if in_range and elevation_deg is not None and self.mast.go_to(azimuth_deg, elevation_deg)
                else "RPRT -1\n"
            )
        if command == "\\dump_state":
            limits = "min_az={:f}\nmax_az={:f}\nmin_el={:f}\nmax_el={:f}\n".format(
                *mount.azimuth_range_deg, *mount.elevation_range_deg
            )
            return f"1\n1\n{limits}south_zero=0\nrot_type=AzEl\ndone\n"
        return ""
