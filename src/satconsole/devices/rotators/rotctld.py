"""Hamlib's rotator daemon, for every controller that has no protocol here."""

from satconsole.devices import hamlib
from satconsole.devices.lines import LineSplitter
from satconsole.devices.rotators.protocol import (
    Accepted,
    Angles,
    AxisName,
    Reading,
    Refusal,
    Reply,
    Request,
    RotatorProtocol,
)
from satconsole.devices.settings import ControllerSettings

_STATE, _POSITION = b"\\dump_state\n", b"p\n"
_STATE_HEADER_LINES = 2  # protocol version and model


class Rotctld(RotatorProtocol):
    timeout_s = 6.0  # Hamlib retries a silent controller several times before it answers us
    resolution_deg = 0.01
    takes_negative_azimuth = True

    def __init__(self, axes: tuple[AxisName, ...], settings: ControllerSettings) -> None:
        super().__init__(axes, settings)
        self._lines = LineSplitter()
        self._asked = b""
        self._numbers: list[float] = []

    def greet(self) -> list[Request]:
        # Programs that imitate rotctld often ignore this.
        return [Request(_STATE, acknowledged=True, optional=True)]

    def query(self) -> list[Request]:
        return [Request(_POSITION, reads=self.axes)]

    def move(self, angles_deg: Angles) -> list[Request]:
        return [
            Request(
                f"P {angles_deg.get('azimuth', 0):z.2f} {angles_deg.get('elevation', 0):z.2f}\n".encode(),
                acknowledged=True,
            )
        ]

    def stop(self) -> list[Request]:
        return [Request(b"S\n", acknowledged=True)]

    def sent(self, request: Request) -> None:
        self._asked, self._numbers = request.data, []

    def feed(self, data: bytes) -> list[Reply]:
        return [reply for line in self._lines.feed(data) for reply in self._replies(line)]

    def _replies(self, line: str) -> list[Reply]:
        if (code := hamlib.report_code(line)) is not None:
            return [Refusal(f"rotctld answered {hamlib.describe_code(code)}") if code else Accepted()]
        # Answers are bare numbers, known only by their order. Newer versions put a name before each limit.
        value = hamlib.number(line.rpartition("=")[2] if self._asked == _STATE else line)
        if value is None or not self._asked:
            return []
        self._numbers.append(value)
        if self._asked == _POSITION and len(self._numbers) == 2:
            self._asked = b""
            return [Reading("azimuth", self._numbers[0]), Reading("elevation", self._numbers[1])]
        if self._asked == _STATE and len(self._numbers) == _STATE_HEADER_LINES + 4:
            low_azimuth, high_azimuth, low_elevation, high_elevation = self._numbers[_STATE_HEADER_LINES:]
            self.reported_limits = {
                "azimuth": (low_azimuth, high_azimuth),
                "elevation": (low_elevation, high_elevation),
            }
            self._asked = b""
            return [Accepted()]
        return []
