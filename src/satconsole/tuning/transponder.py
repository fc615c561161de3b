"""What a satellite listens and sends on. All frequencies are at the satellite."""

from collections.abc import Iterable
from typing import Literal, get_args

import msgspec

from satconsole.tuning.frequency import HIGHEST_HZ, LOWEST_HZ

Mode = Literal["FM", "USB", "LSB", "CW", "AM"]
Side = Literal["downlink", "uplink"]
_SAME_CHANNEL_HZ, _SAME_UPLINK_HZ = 3000.0, 100e3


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

    def check(self) -> None:
        """Raise ValueError unless it is possible."""
        for frequency_hz in (
            self.downlink_hz,
            self.uplink_hz,
            self.beacon_hz,
            *(self.passband_hz or ()),
        ):
            if frequency_hz is not None and not LOWEST_HZ <= frequency_hz <= HIGHEST_HZ:
                raise ValueError(f"{frequency_hz:g} Hz is not between 1 MHz and 300 GHz")
        for tone_hz in (self.tone_hz, self.arming_tone_hz):
            if tone_hz is not None and not 60 <= tone_hz <= 260:
                raise ValueError(
                    f"{tone_hz:g} Hz is not a CTCSS tone, which lie between 60 and 260 Hz"
                )
        if self.passband_hz and not self.covers(self.downlink_hz):
            raise ValueError("downlink_hz must lie inside passband_hz = [low, high]")

    def frequencies(self) -> str:
        links = (
            ("RX", self.downlink_hz, self.downlink_mode),
            ("TX", self.uplink_hz, self.uplink_mode),
        )
        words = [f"{label} {hz / 1e6:.3f} {mode or ''}".strip() for label, hz, mode in links if hz]
        return ", ".join(
            words + ["inverting"] * self.inverting + [f"{self.tone_hz} Hz"] * bool(self.tone_hz)
        )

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


def matching(
    downlink_hz: float, uplink_hz: float | None, inverting: bool, known: Iterable[Transponder]
) -> Transponder | None:
    """The first known transponder that these frequencies fall in."""
    for transponder in known:
        expected_hz = transponder.uplink_for(downlink_hz)
        uplink_fits = uplink_hz is None or (
            expected_hz is not None and abs(uplink_hz - expected_hz) < _SAME_UPLINK_HZ
        )
        if (
            transponder.covers(downlink_hz)
            and uplink_fits
            and (transponder.inverting or not inverting)
        ):
            return transponder
    return None


def by_hand(
    downlink_hz: float, uplink_hz: float | None, inverting: bool, known: Iterable[Transponder]
) -> Transponder:
    """Typed frequencies. Modes, tone and passband come from the known transponder they fall in, if any."""
    if transponder := matching(downlink_hz, uplink_hz, inverting, known):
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


def radio_mode(modulation: str) -> tuple[Mode, bool]:
    """The radio's mode, and whether it is data, for a modulation as databases name it."""
    name = modulation.upper().strip()
    for mode in get_args(Mode):
        if name.startswith(mode):
            return mode, False
    if name.startswith(("SSB", "LIN")):
        return "USB", False
    if name.startswith(("BPSK", "DBPSK", "PSK", "FT4", "FT8", "WSJT")):
        return "USB", True
    return "FM", name.startswith(("PKT", "APRS")) or "SK" in name


def from_band_edges(
    name: str, downlink_hz: tuple[float, float | None], uplink_hz: tuple[float | None, float | None],
    inverting: bool, modulation: str, tone_hz: float | None = None,
) -> Transponder:  # fmt: skip
    """As SatNOGS and Gpredict describe one: a channel has no upper edge. Raises ValueError."""
    low_hz, high_hz = sorted((downlink_hz[0], downlink_hz[1] or downlink_hz[0]))
    uplink_low_hz, uplink_high_hz = uplink_hz[0], uplink_hz[1] or uplink_hz[0]
    linear = high_hz > low_hz and uplink_low_hz != uplink_high_hz and bool(uplink_low_hz)
    mode, data = radio_mode(modulation)
    if linear and mode == "FM":  # the databases' way of saying that they do not know
        mode, data = "USB", False
    transponder = Transponder(
        name=name or f"{low_hz / 1e6:.3f} MHz",
        downlink_hz=(low_hz + high_hz) / 2,
        uplink_hz=(uplink_low_hz + uplink_high_hz) / 2
        if uplink_low_hz and uplink_high_hz
        else None,
        linear=linear,
        inverting=inverting and linear,
        passband_hz=(low_hz, high_hz) if high_hz > low_hz else None,
        downlink_mode=mode,
        uplink_mode=matching_mode(mode, inverting and linear) if uplink_low_hz else None,
        data=data,
        tone_hz=tone_hz,
    )
    transponder.check()
    return transponder
