"""SPID Rot2Prog and MD-01/02: 13-byte commands, 12-byte replies, no checksum."""

import math
import re

from satconsole.devices.errors import NoAnswerError
from satconsole.devices.rotators.protocol import (
    Angles,
    AxisName,
    Instruction,
    Reading,
    Reply,
    RotatorProtocol,
)
from satconsole.devices.settings import ControllerSettings

STOP, STATUS, SET = 0x0F, 0x1F, 0x2F
_REPLY_BYTES = 12
# Log lines come between frames, and a pulse count of ten is a newline, so frames are found by shape alone.
_REPLY = re.compile(
    rb"W(?:[\x00-\x09]{4}[\x01-\x0a][\x00-\x09]{4}|\d{4}[\x01-\x0a]\d{4})[\x01-\x0a] "
)


def _command(kind: int, body: bytes = bytes(10)) -> bytes:
    return b"W" + body + bytes([kind]) + b" "


def _angle_deg(digits: bytes) -> float:
    """Replies are in tenths of a degree whatever the pulse count."""
    return (int("".join(str(digit & 0x0F) for digit in digits)) - 3600) / 10


class Spid(RotatorProtocol):
    default_baud = 600
    pause_s = 0.3
    timeout_s = 1.0
    reports_true_azimuth = True
    takes_negative_azimuth = True

    def __init__(self, axes: tuple[AxisName, ...], settings: ControllerSettings) -> None:
        super().__init__(axes, settings)
        self._unread = b""
        self._pulses: tuple[int, int] | None = None
        if settings.pulses_per_degree:
            self._use_pulses(settings.pulses_per_degree, settings.pulses_per_degree)

    def query(self) -> list[Instruction]:
        return [Instruction(_command(STATUS), reads=self.axes)]

    def move(self, angles_deg: Angles) -> list[Instruction]:
        if (
            self._pulses is None
        ):  # a Rot2Prog goes by its own menu value, and a guess would point far off
            raise NoAnswerError(
                "The SPID has not reported its pulses per degree, so no move is safe. "
                "Check the cable and `baud`, or set `pulses_per_degree`."
            )
        angles = angles_deg.get("azimuth", 0), angles_deg.get("elevation", 0)
        fields = (
            b"%04d%c" % (round(pulses * (angle + 360)), pulses)
            for angle, pulses in zip(angles, self._pulses, strict=True)
        )
        return [Instruction(_command(SET, b"".join(fields)))]

    def stop(self) -> list[Instruction]:
        return [Instruction(_command(STOP))]

    def feed(self, data: bytes) -> list[Reply]:
        data, replies, end = self._unread + data, list[Reply](), 0
        for match in _REPLY.finditer(data):
            frame, end = match[0], match.end()
            self._use_pulses(frame[5], frame[10])
            replies += [
                Reading("azimuth", _angle_deg(frame[1:5])),
                Reading("elevation", _angle_deg(frame[6:10])),
            ]
        self._unread = data[end:][1 - _REPLY_BYTES :]
        return replies

    def _use_pulses(self, azimuth: int, elevation: int) -> None:
        self._pulses, self.resolution_deg = (azimuth, elevation), 1 / math.gcd(azimuth, elevation)
