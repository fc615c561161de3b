"""Which elements explain a set of heard frequencies, and how to correct them."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from satconsole.common.errors import InputError
from satconsole.common.times import DAY_S, HOUR_S
from satconsole.fitting.solver import least_squares
from satconsole.orbits.bodies import Body, Satellite
from satconsole.orbits.earth import Floats, floats
from satconsole.orbits.elements import Elements
from satconsole.orbits.roots import sign_changes
from satconsole.orbits.site import Site
from satconsole.tuning.doppler import doppler_factor

_FEWEST_TO_RANK = 3
_FEWEST_TO_REFINE = 6
_AUDIBLE_ABOVE_DEG = -10.0  # generous: early elements can be a minute or two off
_WIDEST_SHARE = 2e-4  # of the frequency; Doppler spans a quarter of this
_GAP_BETWEEN_PASSES_S = 1200.0

# How closest approach is sought, around the measurements of a pass.
_APPROACH_MARGIN_S = HOUR_S / 2
_APPROACH_SAMPLES = 100
_APPROACH_TOLERANCE_S = 0.01

_DECAYED_RESIDUAL_HZ = 1e6  # turns the solver away from an orbit that SGP4 rejects
_DIFFERENCE_STEP_SHARE = 1e-2


class Measurement(NamedTuple):
    time_s: float
    frequency_hz: float
    site: Site


class Match(msgspec.Struct, frozen=True):
    norad: int
    name: str
    short_name: str
    rms_hz: float
    frequency_hz: float  # at rest
    tca_s: float | None = None  # closest approach, in the pass with the most measurements


class Refinement(NamedTuple):
    elements: Elements
    late_s: float  # in the middle of the measurements
    mean_motion_change_rev_day: float


class _Fit(NamedTuple):
    residuals_hz: Floats
    frequency_hz: float  # the rest frequency that makes them least
    elevation_deg: Floats


class Recording:
    """The measurements of one transmitter, from one site or several."""

    def __init__(self, measurements: Sequence[Measurement]) -> None:
        moments = len({each.time_s for each in measurements})
        if moments < _FEWEST_TO_RANK:
            raise InputError(
                f"Telling orbits apart takes measurements at {_FEWEST_TO_RANK} times or more, "
                f"not {moments}."
            )
        by_site: dict[Site, list[Measurement]] = {}
        for measurement in measurements:
            by_site.setdefault(measurement.site, []).append(measurement)

        # The frequencies are in the same order as the times: by site, and then by time.
        self._times_s: dict[Site, Floats] = {}
        heard_hz: list[float] = []
        for site, own in by_site.items():
            own.sort(key=lambda each: each.time_s)
            self._times_s[site] = floats([each.time_s for each in own])
            heard_hz.extend(each.frequency_hz for each in own)
        self._heard_hz = floats(heard_hz)
        self.last_s = max(each.time_s for each in measurements)
        _check_one_transmitter(self._heard_hz)

    def match(self, satellite: Body) -> Match | None:
        """Return how well a satellite fits; None if it has decayed, or was mostly out of sight."""
        fit = self._fit(satellite)
        if np.isnan(fit.frequency_hz) or np.median(fit.elevation_deg) < _AUDIBLE_ABOVE_DEG:
            return None
        return Match(
            norad=satellite.norad,
            name=satellite.name,
            short_name=satellite.short_name,
            rms_hz=float(np.sqrt(np.mean(fit.residuals_hz**2))),
            frequency_hz=fit.frequency_hz,
        )

    def closest_approach_s(self, satellite: Body) -> float | None:
        """Return the closest approach in the pass with the most measurements, if there is one."""
        site, times_s = self._fullest_pass()

        def range_rate_km_s(at_s: Floats) -> Floats:
            return site.look(satellite.states(at_s)).range_rate_km_s

        first_s = times_s[0] - _APPROACH_MARGIN_S
        last_s = times_s[-1] + _APPROACH_MARGIN_S
        grid_s = np.linspace(first_s, last_s, _APPROACH_SAMPLES)
        roots_s, rising = sign_changes(range_rate_km_s, grid_s, _APPROACH_TOLERANCE_S)
        approaches_s: list[float] = roots_s[rising].tolist()  # the others are the farthest points
        middle_s = times_s.mean()
        return min(approaches_s, key=lambda approach_s: abs(approach_s - middle_s), default=None)

    def refine(self, elements: Elements) -> Refinement:
        """Fit the timing, and the mean motion too if the measurements span more than one pass."""
        if len(self._heard_hz) < _FEWEST_TO_REFINE:
            raise InputError(
                f"Refining needs at least {_FEWEST_TO_REFINE} measurements. "
                "Take more, around closest approach."
            )
        times_s = np.concatenate(list(self._times_s.values()))
        middle_s = (times_s.min() + times_s.max()) / 2
        span_s = np.ptp(times_s)

        def residuals_hz(delays_s: Floats) -> Floats:
            trial = _delayed(elements, delays_s, middle_s, span_s)
            fit = self._fit(Satellite(trial.elements))
            return np.nan_to_num(fit.residuals_hz, nan=_DECAYED_RESIDUAL_HZ)

        spans_passes = span_s > elements.period_s / 2
        unknowns = 2 if spans_passes else 1
        # Starting from one second, not zero, gives the finite differences a step they can see.
        found = least_squares(residuals_hz, np.ones(unknowns), diff_step=_DIFFERENCE_STEP_SHARE)
        return _delayed(elements, found.x, middle_s, span_s)

    def _fullest_pass(self) -> tuple[Site, Floats]:
        """Return the site and the times of the pass with the most measurements."""
        passes = []
        for site, all_times_s in self._times_s.items():
            starts = np.flatnonzero(np.diff(all_times_s) > _GAP_BETWEEN_PASSES_S) + 1
            for times_s in np.split(all_times_s, starts):
                passes.append((site, times_s))
        counts = [len(times_s) for _, times_s in passes]
        return passes[counts.index(max(counts))]

    def _fit(self, satellite: Body) -> _Fit:
        looks = [site.look(satellite.states(times_s)) for site, times_s in self._times_s.items()]
        range_rate_km_s = np.concatenate([look.range_rate_km_s for look in looks])
        elevation_deg = np.concatenate([look.elevation_deg for look in looks])
        # What is heard is linear in the rest frequency, so least squares gives that directly.
        factor = doppler_factor(range_rate_km_s)
        frequency_hz = float(self._heard_hz @ factor / (factor @ factor))
        residuals_hz = self._heard_hz - frequency_hz * factor
        return _Fit(residuals_hz, frequency_hz, elevation_deg)


def _check_one_transmitter(heard_hz: Floats) -> None:
    if np.ptp(heard_hz) > _WIDEST_SHARE * heard_hz.mean():
        lowest_mhz = heard_hz.min() / 1e6
        highest_mhz = heard_hz.max() / 1e6
        raise InputError(
            f"The measurements run from {lowest_mhz:.3f} to {highest_mhz:.3f} MHz, "
            "more than Doppler explains. Give those of one transmitter."
        )


def _delayed(elements: Elements, delays_s: Floats, middle_s: float, span_s: float) -> Refinement:
    """Return the elements of a satellite that runs late during the measurements.

    `delays_s` holds the seconds that it is late in their middle and, if the mean motion is fitted
    too, the seconds that it loses from there to their end.
    """
    late_s = delays_s[0]
    lost_s = delays_s[1:].sum()  # zero if there is no second delay
    change_rev_day = float(-lost_s / (span_s / 2) * elements.mean_motion_rev_day)
    # The new mean motion acts from the epoch on, so what it adds up to the middle is taken back.
    gained_turns = change_rev_day * (middle_s - elements.epoch_s) / DAY_S
    turns = -late_s / elements.period_s - gained_turns
    moved = msgspec.structs.replace(
        elements,
        mean_anomaly_deg=float(elements.mean_anomaly_deg + 360 * turns) % 360,
        mean_motion_rev_day=elements.mean_motion_rev_day + change_rev_day,
    )
    return Refinement(moved, late_s=float(late_s), mean_motion_change_rev_day=change_rev_day)
