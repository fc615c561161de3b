"""The budget of one side: its signal against the noise."""

import math
from typing import Annotated, NamedTuple

import msgspec
import numpy as np

from satconsole.tuning.doppler import path_loss_db
from satconsole.tuning.transponder import Side

_BOLTZMANN_DBM = -198.599  # per kelvin and hertz
_ROOM_K = 290.0
_DIPOLE_DBI = 2.15  # ERP is counted from a dipole, and EIRP from an isotropic antenna
_WATT_DBM = 30
_LOSS_AT_ONE_BEAMWIDTH_DB = 12
_WORST_POINTING_LOSS_DB = 20.0  # beyond the main lobe, about a side lobe's level
_Gain = Annotated[float, msgspec.Meta(ge=-60, le=100)]
_Loss = Annotated[float, msgspec.Meta(ge=0, le=100)]


class Figures(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The equipment on one side. None means not given, so one set can be laid over another."""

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
        figures = msgspec.structs.asdict(self)
        return {key: value for key, value in figures.items() if value is not None}


# Every figure has a default but the power, which cannot be guessed.
DEFAULTS = {
    "transmit_gain_dbi": 0.0,
    "transmit_feed_loss_db": 0.0,
    "receive_gain_dbi": 0.0,
    "receive_feed_loss_db": 0.0,
    "other_loss_db": 0.0,
    "antenna_temperature_k": _ROOM_K,
    "noise_figure_db": 3.0,
    "bandwidth_hz": 2400.0,
    "required_snr_db": 10.0,
}


class FiguresBySide(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    downlink: Figures = Figures()
    uplink: Figures = Figures()

    def given(self, side: Side) -> dict[str, float]:
        if side == "downlink":
            return self.downlink.given()
        return self.uplink.given()


class SatelliteFigures(FiguresBySide, frozen=True, kw_only=True, forbid_unknown_fields=True):
    norad: int


class BudgetSettings(FiguresBySide, frozen=True, kw_only=True, forbid_unknown_fields=True):
    satellites: tuple[SatelliteFigures, ...] = ()

    def figures(self, side: Side, norad: int | None) -> dict[str, float]:
        """Return the figures given in general, overlaid with those given for this satellite."""
        figures = self.given(side)
        for satellite in self.satellites:
            if satellite.norad == norad:
                figures.update(satellite.given(side))
        return figures


class Budget(NamedTuple):
    """The result for one side.

    Powers are at the receiving antenna's terminals. The last three need a transmit power.
    """

    path_loss_db: float
    pointing_loss_db: float
    noise_dbm: float
    erp_needed_w: float
    signal_dbm: float | None = None
    snr_db: float | None = None
    margin_db: float | None = None


def pointing_loss_db(error_deg: float, beamwidth_deg: float) -> float:
    """Return the loss in a Gaussian main lobe, which is 3 dB at half the beamwidth."""
    main_lobe_db = _LOSS_AT_ONE_BEAMWIDTH_DB * (error_deg / beamwidth_deg) ** 2
    return min(main_lobe_db, _WORST_POINTING_LOSS_DB)


def budget(
    given: dict[str, float], range_km: float, frequency_hz: float, pointing_db: float = 0.0
) -> Budget:
    """Work out one side's budget from the given figures and the defaults."""
    figures = DEFAULTS | given
    path_db = float(path_loss_db(np.array(range_km), frequency_hz))
    noise_dbm = _noise_dbm(figures)
    eirp_to_signal_db = (
        figures["receive_gain_dbi"] - path_db - pointing_db - figures["other_loss_db"]
    )
    eirp_needed_dbm = noise_dbm + figures["required_snr_db"] - eirp_to_signal_db
    erp_needed_dbw = eirp_needed_dbm - _DIPOLE_DBI - _WATT_DBM
    without_power = Budget(
        path_loss_db=path_db,
        pointing_loss_db=pointing_db,
        noise_dbm=noise_dbm,
        erp_needed_w=_as_ratio(erp_needed_dbw),
    )
    if "power_w" not in figures:
        return without_power

    power_dbm = _as_decibels(figures["power_w"]) + _WATT_DBM
    eirp_dbm = power_dbm + figures["transmit_gain_dbi"] - figures["transmit_feed_loss_db"]
    snr_db = eirp_dbm + eirp_to_signal_db - noise_dbm
    return without_power._replace(
        signal_dbm=noise_dbm + snr_db,
        snr_db=snr_db,
        margin_db=snr_db - figures["required_snr_db"],
    )


def _noise_dbm(figures: dict[str, float]) -> float:
    # A lossy feed adds its own noise, and magnifies the receiver's as seen from the antenna.
    noise_factor = _as_ratio(figures["receive_feed_loss_db"] + figures["noise_figure_db"])
    noise_k = figures["antenna_temperature_k"] + (noise_factor - 1) * _ROOM_K
    return _BOLTZMANN_DBM + _as_decibels(noise_k * figures["bandwidth_hz"])


def _as_decibels(ratio: float) -> float:
    return 10 * math.log10(ratio)


def _as_ratio(decibels: float) -> float:
    return 10 ** (decibels / 10)
