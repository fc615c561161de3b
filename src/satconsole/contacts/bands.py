"""Amateur bands, by ADIF's names and by the letters of satellite modes."""

from typing import NamedTuple


class Band(NamedTuple):
    name: str
    low_mhz: float
    high_mhz: float
    letter: str


_BANDS = (
    Band("15m", 21.0, 21.45, "H"),
    Band("10m", 28.0, 29.7, "A"),
    Band("2m", 144, 148, "V"),
    Band("70cm", 420, 450, "U"),
    Band("23cm", 1240, 1300, "L"),
    Band("13cm", 2300, 2450, "S"),
    Band("9cm", 3300, 3500, "S2"),
    Band("6cm", 5650, 5925, "C"),
    Band("3cm", 10_000, 10_500, "X"),
    Band("1.25cm", 24_000, 24_250, "K"),
)


def band_of(frequency_hz: float | None) -> Band | None:
    """Return the band, of those that satellites use."""
    for band in _BANDS:
        if frequency_hz and band.low_mhz <= frequency_hz / 1e6 <= band.high_mhz:
            return band
    return None


def band_name(frequency_hz: float | None) -> str:
    band = band_of(frequency_hz)
    return band.name if band else ""


def satellite_mode(uplink_hz: float | None, downlink_hz: float | None) -> str:
    """Return `V/U` and the like: the uplink's band, then the downlink's."""
    uplink = band_of(uplink_hz)
    downlink = band_of(downlink_hz)
    if uplink is None or downlink is None:
        return ""
    return f"{uplink.letter}/{downlink.letter}"
