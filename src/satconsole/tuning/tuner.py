"""The operator's place on a transponder, and the frequencies on the ground that hold it.

The place is kept as frequencies at the satellite, where Doppler does not move it. The frequencies
on the ground are worked out afresh from the range rate, and never stored:

    downlink at the satellite   the transponder's, plus the shift
    uplink at the satellite     the one that matches the part of the shift it has followed
    received on the ground      (downlink + receive offset) * Doppler factor
    sent from the ground        (uplink + uplink trim) / Doppler factor

What moves the place:

- `shift()` and the receive dial move the downlink. The uplink follows while the sides are locked.
  What it missed while they were unlocked is not made up when they are locked again.
- The transmit dial changes only the uplink trim, which is part of the calibration.

A turn of a dial happens on the ground, so Doppler is taken out of it first. The tuner then asks
for the frequency that the operator turned to, and does not pull the dial back.
"""

from dataclasses import dataclass, field

import msgspec

from satconsole.tuning.doppler import doppler_factor
from satconsole.tuning.transponder import Correction, Side, Transponder

_NEAR_BEACON_HZ = 5000.0


class Calibration(msgspec.Struct, frozen=True):
    """How far a transponder is found to be from its listed frequencies."""

    uplink_trim_hz: float = 0.0
    receive_offset_hz: float = 0.0


@dataclass
class TuningOptions:
    follow_dial: bool = True
    lock_links: bool = True  # the uplink follows the downlink; named after its config key
    correct: Correction = "both"  # the sides that are corrected for Doppler


@dataclass
class Tuner:
    """Holds the operator's place on one transponder."""

    transponder: Transponder
    calibration: Calibration = field(default_factory=Calibration)
    options: TuningOptions = field(default_factory=TuningOptions)
    arming: bool = False  # the arming tone takes the place of the usual one
    _shift_hz: float = 0.0
    _followed_shift_hz: float = 0.0  # the part of the shift that the uplink has followed

    @property
    def downlink_hz(self) -> float:
        return self.transponder.downlink_hz + self._shift_hz

    @property
    def uplink_hz(self) -> float | None:
        followed_hz = self.transponder.downlink_hz + self._followed_shift_hz
        return self.transponder.uplink_for(followed_hz)

    @property
    def tone_hz(self) -> float | None:
        if self.arming:
            return self.transponder.arming_tone_hz
        return self.transponder.tone_hz

    @property
    def warning(self) -> str:
        """The text says why this is a bad place to transmit. It is empty for a good one."""
        transponder = self.transponder
        if transponder.passband_hz and not transponder.covers(self.downlink_hz):
            return "outside the passband"
        if transponder.linear and transponder.beacon_hz:
            from_beacon_hz = abs(self.downlink_hz - transponder.beacon_hz)
            if from_beacon_hz < _NEAR_BEACON_HZ:
                return "near the beacon"
        return ""

    def ground_hz(self, side: Side, range_rate_km_s: float) -> float | None:
        """Return what to receive or send at the antenna, or None if there is no such side."""
        factor = self._ground_factor(side, range_rate_km_s)
        if side == "downlink":
            return (self.downlink_hz + self.calibration.receive_offset_hz) * factor
        if self.uplink_hz is None:
            return None
        return (self.uplink_hz + self.calibration.uplink_trim_hz) * factor

    def shift(self, by_hz: float) -> None:
        """Move along the transponder."""
        self._shift_hz += by_hz
        if self.options.lock_links:
            self._followed_shift_hz += by_hz

    def dial_turned(self, side: Side, by_hz: float, range_rate_km_s: float) -> None:
        """Follow a turn: the receive dial shifts, and the transmit dial trims the uplink."""
        if not self.options.follow_dial:
            return
        at_satellite_hz = by_hz / self._ground_factor(side, range_rate_km_s)
        if side == "downlink":
            self.shift(at_satellite_hz)
        else:
            trim_hz = self.calibration.uplink_trim_hz + round(at_satellite_hz)
            self.calibration = msgspec.structs.replace(self.calibration, uplink_trim_hz=trim_hz)

    def _ground_factor(self, side: Side, range_rate_km_s: float) -> float:
        """Return the frequency on the ground over that at the satellite."""
        if self.options.correct not in ("both", side):
            return 1.0
        factor = doppler_factor(range_rate_km_s)
        if side == "downlink":
            return factor
        return 1 / factor  # on the uplink it is the satellite that receives
