"""The operator's place on a transponder, and the frequencies on the ground that hold it."""

from dataclasses import dataclass, field
from typing import Literal

import msgspec

from satconsole.tuning.doppler import doppler_factor
from satconsole.tuning.transponder import Side, Transponder

Correction = Literal["both", "downlink", "uplink", "off"]
_NEAR_BEACON_HZ = 5000.0


class Calibration(msgspec.Struct, frozen=True):
    uplink_trim_hz: float = 0.0
    receive_offset_hz: float = 0.0


@dataclass
class TuningOptions:
    follow_dial: bool = True
    lock_links: bool = True
    correct: Correction = "both"


@dataclass
class Tuner:
    transponder: Transponder
    calibration: Calibration = field(default_factory=Calibration)
    options: TuningOptions = field(default_factory=TuningOptions)
    arming: bool = False
    _shift_hz: float = 0.0
    _linked_shift_hz: float = 0.0  # the part of the shift that the uplink has followed

    @property
    def downlink_hz(self) -> float:
        return self.transponder.downlink_hz + self._shift_hz

    @property
    def uplink_hz(self) -> float | None:
        return self.transponder.uplink_for(self.transponder.downlink_hz + self._linked_shift_hz)

    @property
    def tone_hz(self) -> float | None:
        return self.transponder.arming_tone_hz if self.arming else self.transponder.tone_hz

    @property
    def warning(self) -> str:
        transponder = self.transponder
        if transponder.passband_hz and not transponder.covers(self.downlink_hz):
            return "outside the passband"
        near_beacon = (
            transponder.beacon_hz
            and abs(self.downlink_hz - transponder.beacon_hz) < _NEAR_BEACON_HZ
        )
        return "near the beacon" if near_beacon and transponder.linear else ""

    def ground_hz(self, side: Side, range_rate_km_s: float) -> float | None:
        """What to receive or send at the antenna."""
        factor = self._factor(side, range_rate_km_s)
        if side == "downlink":
            return (self.downlink_hz + self.calibration.receive_offset_hz) * factor
        return (
            None
            if self.uplink_hz is None
            else (self.uplink_hz + self.calibration.uplink_trim_hz) * factor
        )

    def shift(self, by_hz: float) -> None:
        self._shift_hz += by_hz
        if self.options.lock_links:
            self._linked_shift_hz += by_hz

    def dial_turned(self, side: Side, by_hz: float, range_rate_km_s: float) -> None:
        """The receive dial moves along the transponder; the transmit dial trims the uplink."""
        if not self.options.follow_dial:
            return
        by_hz /= self._factor(side, range_rate_km_s)
        if side == "downlink":
            self.shift(by_hz)
        else:
            trim_hz = self.calibration.uplink_trim_hz + round(by_hz)
            self.calibration = msgspec.structs.replace(self.calibration, uplink_trim_hz=trim_hz)

    def _factor(self, side: Side, range_rate_km_s: float) -> float:
        if self.options.correct not in ("both", side):
            return 1.0
        factor = doppler_factor(range_rate_km_s)
        return factor if side == "downlink" else 1 / factor
