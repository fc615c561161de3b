"""Signal against noise on one link."""

import math
from typing import Annotated, NamedTuple

import msgspec
import numpy as np

from satconsole.tuning.doppler import path_loss_db
from satconsole.tuning.transponder import Side

_BOLTZMANN_DBM = -198.599  # per kelvin and hertz
_ROOM_K = 290.0
_DIPOLE_DBI = 2.15
_WORST_POINTING_LOSS_DB = 20.0  # beyond the main lobe, about a side lobe's level
_Gain = Annotated[float, msgspec.Meta(ge=-60, le=100)]
_Loss = Annotated[float, msgspec.Meta(ge=0, le=100)]


class Figures(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """None means not given, so that one set can be laid over another."""

    power_w: Annotated[float, msgspec.Meta(gt=0, le=1e7)] | None = None
    transmit_gain_dbi: _Gain | None = None
    transmit_feed_loss_db: _Loss | None = None
    receive_gain_dbi: _Gain | None = None
    receive_feed_loss_db: _Loss | None = None
    other_loss_db: _Loss | None = None  # polarisation, atmosphere, ionosphere
    antenna_temperature_k: Annotated[float, msgspec.Meta(ge=1, le=1e9)] | None = None
    noise_figure_db: _Loss | None = None
    bandwidth_hz: Annotated[float, msgspec.Meta(ge=0.01, le=1e10)] | None = None
    required_snr_db: _Gain | None = None

    def given(self) -> dict[str, float]:
        return {
            key: value for key, value in msgspec.structs.asdict(self).items() if value is not None
        }


DEFAULTS = dict.fromkeys(Figures.__struct_fields__[1:], 0.0) | {
    "antenna_temperature_k": _ROOM_K, "noise_figure_db": 3.0, "bandwidth_hz": 2400.0, "required_snr_db": 10.0,
}  # fmt: skip


class LinkPair(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    downlink: Figures = Figures()
    uplink: Figures = Figures()


class SatelliteLinks(LinkPair, frozen=True, kw_only=True, forbid_unknown_fields=True):
    norad: int


class BudgetSettings(LinkPair, frozen=True, kw_only=True, forbid_unknown_fields=True):
    satellites: tuple[SatelliteLinks, ...] = ()

    def figures(self, side: Side, norad: int | None) -> dict[str, float]:
        """Those given in general, overlaid with those given for this satellite."""
        layers = [self, *(each for each in self.satellites if each.norad == norad)]
        return {
            key: value for layer in layers for key, value in getattr(layer, side).given().items()
        }


class Budget(NamedTuple):
    """Powers are at the receiving antenna's terminals. Without a transmit power, some are unknown."""

    path_loss_db: float
    pointing_loss_db: float
    noise_dbm: float
    erp_needed_w: float
    signal_dbm: float | None = None
    snr_db: float | None = None
    margin_db: float | None = None


def pointing_loss_db(error_deg: float, beamwidth_deg: float) -> float:
    """A Gaussian main lobe: 3 dB at half the beamwidth."""
    return min(12 * (error_deg / beamwidth_deg) ** 2, _WORST_POINTING_LOSS_DB)


def budget(
    given: dict[str, float], range_km: float, frequency_hz: float, pointing_db: float = 0.0
) -> Budget:
    figures, path_db = DEFAULTS | given, float(path_loss_db(np.array(range_km), frequency_hz))
    # A lossy feed adds its own noise, and magnifies the receiver's as seen from the antenna.
    noise_factor = 10 ** ((figures["receive_feed_loss_db"] + figures["noise_figure_db"]) / 10)
    noise_k = figures["antenna_temperature_k"] + (noise_factor - 1) * _ROOM_K
    noise_dbm = _BOLTZMANN_DBM + 10 * math.log10(noise_k * figures["bandwidth_hz"])
    eirp_to_signal_db = (
        figures["receive_gain_dbi"] - path_db - pointing_db - figures["other_loss_db"]
    )
    erp_needed_w = 10 ** (
        (noise_dbm + figures["required_snr_db"] - eirp_to_signal_db - _DIPOLE_DBI - 30) / 10
    )
    if "power_w" not in figures:
        return Budget(path_db, pointing_db, noise_dbm, erp_needed_w)
    eirp_dbm = (
        10 * math.log10(figures["power_w"])
        + 30
        + figures["transmit_gain_dbi"]
        - figures["transmit_feed_loss_db"]
    )
    snr_db = eirp_dbm + eirp_to_signal_db - noise_dbm
    return Budget(
        path_db,
        pointing_db,
        noise_dbm,
        erp_needed_w,
        noise_dbm + snr_db,
        snr_db,
        snr_db - figures["required_snr_db"],
    )
