"""What distance and motion do to a signal."""

from typing import TypeVar

import numpy as np

from satconsole.orbits.earth import Floats

LIGHT_KM_S = 299_792.458
Value = TypeVar("Value", float, Floats)


def doppler_factor(range_rate_km_s: Value) -> Value:
    """Return the received frequency over the sent one."""
    # Range rate is positive when receding, so the tone then falls.
    return 1 - range_rate_km_s / LIGHT_KM_S


def doppler_shift_hz(range_rate_km_s: Value, frequency_hz: float) -> Value:
    """Return the received frequency less the sent one."""
    return frequency_hz * (doppler_factor(range_rate_km_s) - 1)


def delay_ms(range_km: Value) -> Value:
    """Return how long a signal takes one way."""
    return 1000 * range_km / LIGHT_KM_S


def path_loss_db(range_km: Floats, frequency_hz: float) -> Floats:
    """Return the free-space loss between two isotropic antennas (Friis)."""
    return np.asarray(20 * np.log10(4 * np.pi * range_km * frequency_hz / LIGHT_KM_S))
