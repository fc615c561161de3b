"""Hamlib's rotator daemon, for every controller that has no protocol here."""

import re

from satconsole.devices import hamlib
from satconsole.devices.reports import AxisName
from satconsole.devices.rotators.protocol import (
    Accepted,
    Angles,
    Instruction,
    Reading,
    Refusal,
    Reply,
    TextProtocol,
)
from satconsole.devices.settings import ControllerSettings

_STATE = b"\\dump_state\n"
_POSITION = b"p\n"
_STATE_HEADER_LINES = 2  # protocol version and model
_STATE_LIMITS = 4
# Hamlib may pause after each write to the controller, and a command takes it two.
_COMMAND_TIMEOUT_S = 20.0


class Rotctld(TextProtocol):
    timeout_s = 6.0  # Hamlib retries a silent controller several times before it answers us
    resolution_deg = 0.01
    takes_negative_azimuth = True
    whole_line = re.compile(rb"(?:[.,]\d\d+|RPRT -?\d+|done)$")

    def __init__(self, axes: tuple[AxisName, ...], settings: ControllerSettings) -> None:
        super().__init__(axes, settings)
        self._asked = b""
        self._numbers: list[float] = []

    def greet(self) -> list[Instruction]:
        # Programs that imitate rotctld often ignore this.
        return [Instruction(_STATE, acknowledged=True, optional=True)]

    def query(self) -> list[Instruction]:
        return [Instruction(_POSITION, reads=self.axes)]

    def move(self, angles_deg: Angles) -> list[Instruction]:
        azimuth_deg = angles_deg.get("azimuth", 0)
        elevation_deg = angles_deg.get("elevation", 0)
        if self.counts_from_south:
            # Hamlib adds 180 to an azimuth below 180, and takes 180 from any other.
            azimuth_deg += -180 if azimuth_deg < 360 else 180
        command = f"P {azimuth_deg:z.2f} {elevation_deg:z.2f}\n"
        return [Instruction(command.encode(), acknowledged=True, timeout_s=_COMMAND_TIMEOUT_S)]

    def stop(self) -> list[Instruction]:
        return [Instruction(b"S\n", acknowledged=True, timeout_s=_COMMAND_TIMEOUT_S)]

    def sent(self, instruction: Instruction) -> None:
        self._asked = instruction.data
        self._numbers = []

    def _replies(self, line: str) -> list[Reply]:
        code = hamlib.report_code(line)
        if code == 0:
            return [Accepted()]
        if code is not None:
            return [Refusal(f"rotctld answered {hamlib.describe_code(code)}")]
        if self._asked == _STATE:
            return self._read_state(line)
        # An answer is bare numbers, known only by their order.
        angle_deg = hamlib.number(line)
        if self._asked != _POSITION or angle_deg is None:
            return []
        self._numbers.append(angle_deg)
        if len(self._numbers) < 2:
            return []
        self._asked = b""
        return [Reading("azimuth", self._numbers[0]), Reading("elevation", self._numbers[1])]

    def _read_state(self, line: str) -> list[Reply]:
        """Read the limits: four bare ones in old versions, named and with more after in new."""
        name, _, text = line.rpartition("=")
        value = hamlib.number(text)
        if name == "south_zero":
            self.counts_from_south = bool(value)
        elif value is not None:
            self._numbers.append(value)
        has_limits = len(self._numbers) >= _STATE_HEADER_LINES + _STATE_LIMITS
        if not has_limits:
            return []
        low_azimuth, high_azimuth, low_elevation, high_elevation = self._numbers[
            _STATE_HEADER_LINES:
        ][:_STATE_LIMITS]
        self.reported_limits = {
            "azimuth": (low_azimuth, high_azimuth),
            "elevation": (low_elevation, high_elevation),
        }
        if name not in ("", "south_zero"):
            return []
        self._asked = b""
        return [Accepted()]
