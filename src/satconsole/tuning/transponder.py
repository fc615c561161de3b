"""What a satellite listens and sends on. All frequencies are at the satellite."""

from collections.abc import Iterable
from typing import Literal

import msgspec

from satconsole.tuning.frequency import HIGHEST_HZ, LOWEST_HZ

Mode = Literal["FM", "USB", "LSB", "CW", "AM"]
Side = Literal["downlink", "uplink"]  # one radio path, from the satellite or to it
Correction = Literal["both", "downlink", "uplink", "off"]  # the sides that get Doppler correction

_SAME_CHANNEL_HZ = 3000.0
_SAME_UPLINK_HZ = 100e3
_LOWEST_TONE_HZ = 60
_HIGHEST_TONE_HZ = 260
_OPPOSITE_SIDEBANDS: dict[Mode | None, Mode] = {"USB": "LSB", "LSB": "USB"}


class Transponder(msgspec.Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """A linear transponder, a repeater or a lone transmitter."""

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
    narrow: bool = False  # of FM
    first_trim_hz: float = 0.0  # the uplink's trim until the operator sets one
    dead: bool = False
    other_names: tuple[str, ...] = ()  # what other tables call it, or earlier releases did

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name, *self.other_names)

    def check(self) -> None:
        """Raise ValueError unless the frequencies and tones are possible."""
        frequencies_hz = [self.downlink_hz, self.uplink_hz, self.beacon_hz]
        if self.passband_hz:
            frequencies_hz.extend(self.passband_hz)
        for frequency_hz in frequencies_hz:
            if frequency_hz is not None and not LOWEST_HZ <= frequency_hz <= HIGHEST_HZ:
                raise ValueError(f"{frequency_hz:g} Hz is not between 1 MHz and 300 GHz")
        for tone_hz in (self.tone_hz, self.arming_tone_hz):
            if tone_hz is not None and not _LOWEST_TONE_HZ <= tone_hz <= _HIGHEST_TONE_HZ:
                raise ValueError(
                    f"{tone_hz:g} Hz is not a CTCSS tone, "
                    f"which lie between {_LOWEST_TONE_HZ} and {_HIGHEST_TONE_HZ} Hz"
                )
        if self.passband_hz and not self.covers(self.downlink_hz):
            raise ValueError("downlink_hz must lie inside passband_hz = [low, high]")

    def frequencies(self) -> str:
        """Describe it in a line, such as `RX 436.795 FM, TX 145.850 FM, 67.0 Hz`."""
        parts = []
        if self.dead:
            parts.append("dead")
        if self.downlink_hz:
            parts.append(_describe_side("RX", self.downlink_hz, self.downlink_mode))
        if self.uplink_hz:
            parts.append(_describe_side("TX", self.uplink_hz, self.uplink_mode))
        if self.inverting:
            parts.append("inverting")
        if self.tone_hz:
            parts.append(f"{self.tone_hz} Hz")
        return ", ".join(parts)

    def covers(self, downlink_hz: float) -> bool:
        """Return whether a downlink frequency lies in the passband, or else on the channel."""
        if self.passband_hz:
            low_hz, high_hz = self.passband_hz
            return low_hz <= downlink_hz <= high_hz
        return abs(downlink_hz - self.downlink_hz) <= _SAME_CHANNEL_HZ

    def uplink_for(self, downlink_hz: float) -> float | None:
        """Return the uplink frequency that comes down on this one."""
        if self.uplink_hz is None or not self.linear:
            return self.uplink_hz
        shift_hz = downlink_hz - self.downlink_hz
        if self.inverting:
            return self.uplink_hz - shift_hz
        return self.uplink_hz + shift_hz


def _describe_side(label: str, frequency_hz: float, mode: Mode | None) -> str:
    text = f"{label} {frequency_hz / 1e6:.3f}"
    if mode:
        return f"{text} {mode}"
    return text


def matching_mode(downlink_mode: Mode | None, inverting: bool) -> Mode | None:
    """Return the uplink's mode. An inverting transponder swaps the sidebands."""
    if inverting:
        return _OPPOSITE_SIDEBANDS.get(downlink_mode, downlink_mode)
    return downlink_mode


def matching(
    downlink_hz: float, uplink_hz: float | None, inverting: bool, known: Iterable[Transponder]
) -> Transponder | None:
    """Return the first known transponder that these frequencies fall in."""
    for transponder in known:
        if not transponder.covers(downlink_hz):
            continue
        if inverting and not transponder.inverting:
            continue
        if uplink_hz is None:
            return transponder
        expected_hz = transponder.uplink_for(downlink_hz)
        if expected_hz is not None and abs(uplink_hz - expected_hz) < _SAME_UPLINK_HZ:
            return transponder
    return None


def by_hand(
    downlink_hz: float, uplink_hz: float | None, inverting: bool, known: Iterable[Transponder]
) -> Transponder:
    """Make a transponder of typed frequencies.

    Modes, tone and passband come from the known transponder that they fall in, if any.
    """
    transponder = matching(downlink_hz, uplink_hz, inverting, known)
    if transponder:
        # A typed uplink is sent as typed.
        return msgspec.structs.replace(
            transponder, downlink_hz=downlink_hz, uplink_hz=uplink_hz, first_trim_hz=0.0
        )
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
