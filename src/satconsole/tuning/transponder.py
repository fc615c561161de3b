"""What a satellite listens and sends on. All frequencies are at the satellite."""

from collections.abc import Iterable
from typing import Literal

import msgspec

Mode = Literal["FM", "USB", "LSB", "CW", "AM"]
Side = Literal["downlink", "uplink"]
_SAME_CHANNEL_HZ = 3000.0


class Transponder(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    name: str
    downlink_hz: float  # on a linear transponder, a point that matches `uplink_hz`
    uplink_hz: float | None = None
    linear: bool = False  # the uplink follows when the downlink is tuned
    inverting: bool = False
    passband_hz: tuple[float, float] | None = None  # the edges of the downlink
    downlink_mode: Mode | None = None  # None leaves the radio as it is
    uplink_mode: Mode | None = None
    data: bool = False
    tone_hz: float | None = None
    arming_tone_hz: float | None = None
    beacon_hz: float | None = None

    def covers(self, downlink_hz: float) -> bool:
        if self.passband_hz:
            return self.passband_hz[0] <= downlink_hz <= self.passband_hz[1]
        return abs(downlink_hz - self.downlink_hz) <= _SAME_CHANNEL_HZ

    def uplink_for(self, downlink_hz: float) -> float | None:
        if self.uplink_hz is None or not self.linear:
            return self.uplink_hz
        return self.uplink_hz + (downlink_hz - self.downlink_hz) * (-1 if self.inverting else 1)


def matching_mode(downlink_mode: Mode | None, inverting: bool) -> Mode | None:
    """An inverting transponder swaps the sidebands."""
    opposites: dict[Mode | None, Mode] = {"USB": "LSB", "LSB": "USB"}
    return opposites.get(downlink_mode, downlink_mode) if inverting else downlink_mode


def by_hand(downlink_hz: float, uplink_hz: float | None, inverting: bool, known: Iterable[Transponder]) -> Transponder:
    """Typed frequencies. Modes, tone and passband come from the known transponder they fall in, if any."""
    for transponder in known:
        if not transponder.covers(downlink_hz) or (inverting and not transponder.inverting):
            continue
        expected_hz = transponder.uplink_for(downlink_hz)
        if uplink_hz is None or (expected_hz is not None and abs(uplink_hz - expected_hz) < 100e3):
            return msgspec.structs.replace(transponder, downlink_hz=downlink_hz, uplink_hz=uplink_hz)
    mode: Mode | None = "USB" if inverting else None
    return Transponder(
        name=f"{downlink_hz / 1e6:.3f} MHz",
        downlink_hz=downlink_hz,
        uplink_hz=uplink_hz,
        linear=uplink_hz not in (None, downlink_hz),
        inverting=inverting,
        downlink_mode=mode,
        uplink_mode=matching_mode(mode, inverting),
    )
