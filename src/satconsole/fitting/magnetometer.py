"""A near-circular orbit from a magnetometer log alone.

The craft is taken to hold its attitude to the local vertical, as the ISS does. The sensor then
reads some fixed matrix times the field in the orbit's axes, plus a bias. For a trial orbit those
twelve numbers follow by linear least squares, which leaves four unknowns to search: inclination,
node, phase and period.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satconsole.common.errors import InputError
from satconsole.common.times import DAY_S, HOUR_S, MINUTE_S
from satconsole.fitting.igrf import MagneticField
from satconsole.fitting.orbit_search import (
    LONGEST_PERIOD_MIN,
    SHORTEST_PERIOD_MIN,
    SensorFit,
    in_orbit_axes,
    polish,
    search,
    sensor_fit,
)
from satconsole.orbits.bodies import Satellite
from satconsole.orbits.earth import Floats, floats, sidereal_angle_rad, turn_about_pole
from satconsole.orbits.elements import Elements

SHORTEST_LOG_S = 1.5 * HOUR_S
LONGEST_LOG_S = 2 * DAY_S
_FEWEST_READINGS = 40

_SEARCH_SPAN_S = 3.2 * HOUR_S
_SEARCH_POINTS = 48
_FIT_POINTS = 600
_SPAN_GROWTH = 4
_OUTLIER_ROUNDS = 2
_OUTLIER_MEDIANS = 4  # a reading that misfits by more times the median than this is dropped

_MOST_UNEXPLAINED = 0.2  # of the readings' own spread
_LEAST_LEAD = 1.25  # a different orbit must fit this much worse
_MOST_UNEVEN_GAINS = 3.0
# The solver may go a minute beyond the periods searched. One this far out has run into that bound.
_PERIOD_OVERRUN_MIN = 0.9


class Orbit(NamedTuple):
    elements: Elements
    unexplained: float  # rms residual over the rms spread of the readings
    lead: float  # the rms of the next best orbit, over this one's


class _Log(NamedTuple):
    """Readings, n by 3, in order of time."""

    times_s: Floats
    readings: Floats

    def first(self, span_s: float) -> "_Log":
        """Return the part that lies within this time of the start."""
        is_early = self.times_s <= self.times_s[0] + span_s
        return _Log(self.times_s[is_early], self.readings[is_early])

    def thinned(self, most: int) -> "_Log":
        """Return a few readings, each evened by its neighbours so that no spike is picked."""
        last = len(self.times_s) - 1
        places = np.linspace(0, last, most + 2).round().astype(np.intp)
        # The two ends lack a neighbour.
        middles = np.unique(places[1:-1].clip(1, last - 1))
        neighbourhoods = [self.readings[middles + shift] for shift in (-1, 0, 1)]
        return _Log(self.times_s[middles], np.median(neighbourhoods, axis=0))


@dataclass(frozen=True)
class _Craft:
    """What is known of the craft beforehand. With the four unknowns, it gives an orbit."""

    norad: int
    name: str
    epoch_s: float
    field: MagneticField

    def elements(self, unknowns: Floats) -> Elements:
        inclination_deg, node_deg, phase_deg, period_min = unknowns.tolist()
        return Elements(
            norad=self.norad,
            name=self.name,
            epoch_s=self.epoch_s,
            inclination_deg=inclination_deg,
            node_deg=node_deg % 360,
            eccentricity=0.0,
            perigee_deg=0.0,
            mean_anomaly_deg=phase_deg % 360,
            mean_motion_rev_day=DAY_S / MINUTE_S / period_min,
        )

    def fit_sensor(self, unknowns: Floats, log: _Log) -> SensorFit:
        """Fit the sensor to the field along an orbit."""
        # The last word is SGP4's, so that the written elements give exactly the orbit fitted.
        states = Satellite(self.elements(unknowns)).states(log.times_s)
        angle = sidereal_angle_rad(log.times_s)
        # A trial orbit may decay. It must then fit badly, and not stop the solver with a NaN.
        position_km = turn_about_pole(np.nan_to_num(states.position_km, nan=1.0), angle)
        velocity_km_s = turn_about_pole(np.nan_to_num(states.velocity_km_s, nan=1.0), angle)
        field_nt = in_orbit_axes(self.field.at(position_km), position_km, velocity_km_s)
        return sensor_fit(field_nt, log.readings)


def fit_orbit(
    times_s: Floats, readings: Floats, field: MagneticField, norad: int, name: str
) -> Orbit:
    """Find the orbit that explains the readings, which are n by 3 and in any unit.

    Raises InputError if they do not determine one.
    """
    times_s, first = np.unique(times_s, return_index=True)
    log = _Log(times_s, readings[first] - np.median(readings, axis=0))
    _check_log(log)

    early = log.first(_SEARCH_SPAN_S)
    craft = _Craft(norad, name, epoch_s=float(early.times_s.mean()), field=field)
    sparse = early.thinned(_SEARCH_POINTS)
    rough, lead = search(field, sparse.times_s, sparse.readings, craft.epoch_s)
    unknowns, used = _refined(craft, rough, log)

    sensor = craft.fit_sensor(unknowns, used)
    spread = (used.readings - used.readings.mean(axis=0)).std()
    unexplained = float(sensor.residuals.std() / spread)
    orbit = Orbit(craft.elements(unknowns), unexplained, lead)
    _check_orbit(orbit, sensor)
    return orbit


def _refined(craft: _Craft, unknowns: Floats, log: _Log) -> tuple[Floats, _Log]:
    """Fit a rough orbit to the whole log. Return it, with the readings that were used."""
    # A longer log is taken in step by step, so that no turn is miscounted.
    span_s = _SEARCH_SPAN_S
    while True:
        used = log.first(span_s).thinned(_FIT_POINTS)
        for _ in range(_OUTLIER_ROUNDS):
            used = _without_outliers(craft, unknowns, used)
            unknowns = _polished(craft, unknowns, used)
        if span_s >= np.ptp(log.times_s):
            return unknowns, used
        span_s *= _SPAN_GROWTH


def _without_outliers(craft: _Craft, unknowns: Floats, log: _Log) -> _Log:
    """Drop the readings that no orbit explains, as a settling or disturbed sensor gives them."""
    misfit = np.linalg.norm(craft.fit_sensor(unknowns, log).residuals, axis=1)
    is_kept = misfit <= _OUTLIER_MEDIANS * np.median(misfit)
    return _Log(log.times_s[is_kept], log.readings[is_kept])


def _polished(craft: _Craft, start: Floats, log: _Log) -> Floats:
    def residuals(unknowns: Floats) -> Floats:
        return craft.fit_sensor(unknowns, log).residuals.ravel()

    return polish(residuals, start).orbit


def _undetermined(cause: str) -> InputError:
    return InputError(
        f"This log cannot determine an orbit: {cause}. "
        "It needs a steady attitude, true UTC times, and two orbits or more."
    )


def _check_log(log: _Log) -> None:
    if len(log.times_s) < _FEWEST_READINGS or np.ptp(log.times_s) < SHORTEST_LOG_S:
        raise _undetermined(
            f"it takes {_FEWEST_READINGS} readings over at least one orbit "
            f"({SHORTEST_LOG_S / MINUTE_S:g} minutes)"
        )
    if np.ptp(log.times_s) > LONGEST_LOG_S:
        raise InputError(
            f"The log spans more than the limit of {LONGEST_LOG_S / DAY_S:g} days. "
            "Cut a part from it."
        )
    spreads = log.readings.std(axis=0)
    if (spreads == 0).any():
        raise _undetermined("an axis of the sensor never changes")


def _check_orbit(orbit: Orbit, sensor: SensorFit) -> None:
    # The singular values of its matrix are the sensor's gains, largest first.
    largest_gain, _, smallest_gain = floats(np.linalg.svd(sensor.matrix, compute_uv=False))
    if orbit.unexplained > _MOST_UNEXPLAINED:
        raise _undetermined(
            f"the best orbit leaves {orbit.unexplained:.0%} of its variation unexplained"
        )
    if orbit.lead < _LEAST_LEAD:
        raise _undetermined("quite different orbits fit it about equally well")
    if largest_gain > _MOST_UNEVEN_GAINS * smallest_gain:
        raise _undetermined("it fits only if the sensor's axes differ wildly in gain")
    period_min = orbit.elements.period_s / MINUTE_S
    shortest_min = SHORTEST_PERIOD_MIN - _PERIOD_OVERRUN_MIN
    longest_min = LONGEST_PERIOD_MIN + _PERIOD_OVERRUN_MIN
    if not shortest_min < period_min < longest_min:
        raise _undetermined(
            f"no period from {SHORTEST_PERIOD_MIN:g} to {LONGEST_PERIOD_MIN:g} minutes fits"
        )
