"""Which elements explain a set of heard frequencies, and how to correct them."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from satconsole.common.errors import InputError
from satconsole.common.times import DAY_S, HOUR_S
from satconsole.fitting.solver import least_squares
from satconsole.orbits.bodies import Satellite
from satconsole.orbits.earth import Floats, floats
from satconsole.orbits.elements import Elements
from satconsole.orbits.roots import sign_changes
from satconsole.orbits.site import Site
from satconsole.tuning.doppler import doppler_factor

_FEWEST_TO_RANK, _FEWEST_TO_REFINE = 3, 6
_AUDIBLE_ABOVE_DEG = -10.0  # generous: early elements can be a minute or two off
_WIDEST_SHARE = 2e-4  # Doppler spans a quarter of this
_GAP_BETWEEN_PASSES_S = 1200.0


class Measurement(NamedTuple):
    time_s: float
    frequency_hz: float
    site: Site


class Match(msgspec.Struct, frozen=True):
    norad: int
    name: str
    rms_hz: float
    frequency_hz: float  # at rest
    tca_s: float | None = None  # closest approach, in the pass with the most measurements


class Refinement(NamedTuple):
    elements: Elements
    late_s: float  # in the middle of the measurements
    mean_motion_change_rev_day: float


class Recording:
    def __init__(self, measurements: Sequence[Measurement]) -> None:
        if (moments := len({each.time_s for each in measurements})) < _FEWEST_TO_RANK:
            raise InputError(
                f"Telling orbits apart takes measurements at {_FEWEST_TO_RANK} times or more, not {moments}."
            )
        sites = list(dict.fromkeys(each.site for each in measurements))
        ordered = sorted(measurements, key=lambda each: (sites.index(each.site), each.time_s))
        self._times_s = {
            site: floats([each.time_s for each in ordered if each.site == site]) for site in sites
        }
        self._heard_hz = floats([each.frequency_hz for each in ordered])
        if np.ptp(self._heard_hz) > _WIDEST_SHARE * self._heard_hz.mean():
            raise InputError(
                f"The measurements run from {self._heard_hz.min() / 1e6:.3f} to {self._heard_hz.max() / 1e6:.3f} MHz, "
                "more than Doppler explains. Give those of one transmitter."
            )

    def match(self, satellite: Satellite) -> Match | None:
        """None if it has decayed, or was mostly below the horizon."""
        residuals_hz, frequency_hz, elevation_deg = self._fit(satellite)
        if np.isnan(frequency_hz) or np.median(elevation_deg) < _AUDIBLE_ABOVE_DEG:
            return None
        return Match(
            satellite.norad, satellite.name, float(np.sqrt(np.mean(residuals_hz**2))), frequency_hz
        )

    def closest_approach_s(self, satellite: Satellite) -> float | None:
        passes = [
            (site, times_s)
            for site, all_s in self._times_s.items()
            for times_s in np.split(
                all_s, np.flatnonzero(np.diff(all_s) > _GAP_BETWEEN_PASSES_S) + 1
            )
        ]
        site, times_s = max(passes, key=lambda each: len(each[1]))
        grid_s = np.linspace(times_s[0] - HOUR_S / 2, times_s[-1] + HOUR_S / 2, 100)
        roots_s, rising = sign_changes(
            lambda at_s: site.look(satellite.states(at_s)).range_rate_km_s, grid_s, 0.01
        )
        return min(
            roots_s[rising].tolist(), key=lambda root_s: abs(root_s - times_s.mean()), default=None
        )

    def refine(self, elements: Elements) -> Refinement:
        """Fits the timing, and the mean motion too if the measurements span more than one pass."""
        if len(self._heard_hz) < _FEWEST_TO_REFINE:
            raise InputError(
                f"Refining needs at least {_FEWEST_TO_REFINE} measurements. Take more, around closest approach."
            )
        times_s = np.concatenate(list(self._times_s.values()))
        middle_s, half_span_s = (times_s.min() + times_s.max()) / 2, np.ptp(times_s) / 2

        def corrected(delays_s: Floats) -> Refinement:
            """The unknowns are seconds late in the middle, and seconds lost from there to the end."""
            change_rev_day = float(-delays_s[1:].sum() / half_span_s * elements.mean_motion_rev_day)
            turns = (
                -delays_s[0] / elements.period_s
                - change_rev_day * (middle_s - elements.epoch_s) / DAY_S
            )
            moved = msgspec.structs.replace(
                elements,
                mean_anomaly_deg=float(elements.mean_anomaly_deg + 360 * turns) % 360,
                mean_motion_rev_day=elements.mean_motion_rev_day + change_rev_day,
            )
            return Refinement(moved, float(delays_s[0]), change_rev_day)

        def residuals_hz(delays_s: Floats) -> Floats:
            return np.nan_to_num(self._fit(Satellite(corrected(delays_s).elements))[0], nan=1e6)

        unknowns = 2 if 2 * half_span_s > elements.period_s / 2 else 1
        # Starting from one second, not zero, gives the finite differences a step they can see.
        return corrected(least_squares(residuals_hz, np.ones(unknowns), diff_step=1e-2).x)

    def _fit(self, satellite: Satellite) -> tuple[Floats, float, Floats]:
        """Residuals, the rest frequency that makes them least, and elevations."""
        looks = [site.look(satellite.states(times_s)) for site, times_s in self._times_s.items()]
        factor = doppler_factor(np.concatenate([look.range_rate_km_s for look in looks]))
        frequency_hz = float(self._heard_hz @ factor / (factor @ factor))
        return (
            self._heard_hz - frequency_hz * factor,
            frequency_hz,
            np.concatenate([look.elevation_deg for look in looks]),
        )
