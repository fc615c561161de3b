"""Yaesu GS-232A and GS-232B, and the clones of both."""

import re

from satconsole.devices.rotators.protocol import (
    Angles,
    Instruction,
    Reading,
    Refusal,
    Reply,
    TextProtocol,
)

# Whole lines only: the tail of a damaged line must not pass for a position.
_MODEL_A_POSITION = re.compile(r"([+-]\d{1,4})(?: *([+-]\d{1,4}))?")
_MODEL_B_POSITION = re.compile(r"AZ *= *([+-]?\d{1,4})(?: *EL *= *([+-]?\d{1,4}))?", re.IGNORECASE)
# `?>` may come without a line end, and then stands before the next reply.
_REFUSALS = re.compile(r"^(?:\? ?> *)+")


class Gs232(TextProtocol):
    """Commands are the same in both families, and either family's replies are understood."""

    resolution_deg = 1.0
    whole_line = re.compile(rb"(?:[+-]\d{4}|= *\d{3,4}|>) *$")

    @staticmethod
    def check_azimuths(low_deg: float, high_deg: float) -> None:
        if max(high_deg, high_deg - low_deg) > 450:
            raise ValueError(
                "a GS-232 turns at most 450°; correct azimuth_range_deg or wire_offset_deg"
            )

    @staticmethod
    def check_elevations(low_deg: float, high_deg: float) -> None:
        if low_deg < 0:
            raise ValueError("a GS-232 takes no elevation below 0; correct elevation_range_deg")

    def query(self) -> list[Instruction]:
        return [Instruction(b"C2\r", reads=self.axes)]

    def move(self, angles_deg: Angles) -> list[Instruction]:
        azimuth_deg = round(angles_deg.get("azimuth", 0))
        if "elevation" not in self.axes:
            return [Instruction(b"M%03d\r" % azimuth_deg)]
        return [Instruction(b"W%03d %03d\r" % (azimuth_deg, round(angles_deg["elevation"])))]

    def stop(self) -> list[Instruction]:
        return [Instruction(b"S\r")]

    def _replies(self, line: str) -> list[Reply]:
        replies: list[Reply] = []
        line, refusals = _REFUSALS.subn("", line)
        if refusals:
            replies.append(Refusal("the controller answered ?>"))
        position = _MODEL_A_POSITION.fullmatch(line) or _MODEL_B_POSITION.fullmatch(line)
        if position is None:
            return replies
        azimuth, elevation = position.groups()
        if elevation:
            replies += [Reading("azimuth", float(azimuth)), Reading("elevation", float(elevation))]
        elif "elevation" not in self.axes:
            replies.append(Reading("azimuth", float(azimuth)))
        return replies
