"""A near-circular orbit from a magnetometer log alone.

The craft is taken to hold its attitude to the local vertical, as the ISS does. The sensor then reads some
fixed matrix times the field in the orbit's axes, plus a bias. For a trial orbit those twelve numbers follow
by linear least squares, which leaves four to search: inclination, node, phase and period.
"""

from typing import NamedTuple

import numpy as np

from satconsole.common.errors import InputError
from satconsole.common.times import DAY_S, HOUR_S
from satconsole.fitting.igrf import MagneticField
from satconsole.fitting.orbit_search import (
    LONGEST_PERIOD_MIN,
    SHORTEST_PERIOD_MIN,
    in_orbit_axes,
    polish,
    search,
    sensor_fit,
)
from satconsole.orbits.bodies import Satellite
from satconsole.orbits.earth import Floats, floats, sidereal_angle_rad, turn_about_pole
from satconsole.orbits.elements import Elements

SHORTEST_LOG_S, LONGEST_LOG_S = 1.5 * HOUR_S, 2 * DAY_S
_FEWEST_READINGS = 40
_SEARCH_SPAN_S, _SEARCH_POINTS, _FIT_POINTS = 3.2 * HOUR_S, 48, 600
_MOST_UNEXPLAINED = 0.2  # of the readings' own spread
_LEAST_LEAD = 1.25  # a different orbit must fit this much worse
_MOST_UNEVEN_GAINS = 3.0


class Orbit(NamedTuple):
    elements: Elements
    unexplained: float  # rms residual over the rms spread of the readings
    lead: float  # the rms of the next best orbit, over this one's


def fit_orbit(
    times_s: Floats, readings: Floats, field: MagneticField, norad: int, name: str
) -> Orbit:
    """`readings` is n by 3, in any unit. Raises InputError if they do not determine an orbit."""
    times_s, first = np.unique(times_s, return_index=True)
    readings = readings[first] - np.median(readings, axis=0)
    if len(times_s) < _FEWEST_READINGS or np.ptp(times_s) < SHORTEST_LOG_S:
        raise _undetermined(
            f"it takes {_FEWEST_READINGS} readings over at least one orbit ({SHORTEST_LOG_S / 60:g} minutes)"
        )
    if np.ptp(times_s) > LONGEST_LOG_S:
        raise InputError(
            f"The log spans more than the limit of {LONGEST_LOG_S / DAY_S:g} days. Cut a part from it."
        )
    if not readings.std(axis=0).all():
        raise _undetermined("an axis of the sensor never changes")

    early = times_s <= times_s[0] + _SEARCH_SPAN_S
    epoch_s = float(times_s[early].mean())
    best, lead = search(field, *_thinned(times_s[early], readings[early], _SEARCH_POINTS), epoch_s)

    def elements_of(unknowns: Floats) -> Elements:
        inclination_deg, node_deg, phase_deg, period_min = unknowns.tolist()
        return Elements(
            norad,
            name,
            epoch_s,
            inclination_deg,
            node_deg % 360,
            0.0,
            0.0,
            phase_deg % 360,
            DAY_S / 60 / period_min,
        )

    # The last word is SGP4's, so that the written elements give exactly the orbit that was fitted.
    def field_along(unknowns: Floats, at_s: Floats) -> Floats:
        states, angle = Satellite(elements_of(unknowns)).states(at_s), sidereal_angle_rad(at_s)
        position_km, velocity_km_s = (
            turn_about_pole(np.nan_to_num(vectors, nan=1.0), angle) for vectors in states[1:]
        )
        return in_orbit_axes(field.at(position_km), position_km, velocity_km_s)

    span_s = _SEARCH_SPAN_S / 4
    while span_s < max(
        np.ptp(times_s), _SEARCH_SPAN_S
    ):  # a longer log is taken in step by step, so no turn is miscounted
        span_s *= 4
        taken = times_s <= times_s[0] + span_s
        at_s, seen = _thinned(times_s[taken], readings[taken], _FIT_POINTS)
        for _ in range(
            2
        ):  # a sensor that is settling or disturbed gives readings that no orbit explains
            misfit = np.linalg.norm(sensor_fit(field_along(best, at_s), seen)[0], axis=1)
            at_s, seen = (each[misfit <= 4 * np.median(misfit)] for each in (at_s, seen))
            best = polish(
                lambda unknowns: sensor_fit(field_along(unknowns, at_s), seen)[0].ravel(),
                best,
            )[1]
    residuals, matrix = sensor_fit(field_along(best, at_s), seen)
    orbit = Orbit(
        elements_of(best), float(residuals.std() / (seen - seen.mean(axis=0)).std()), lead
    )
    _check(orbit, floats(np.linalg.svd(matrix, compute_uv=False)))
    return orbit


def _undetermined(cause: str) -> InputError:
    return InputError(
        f"This log cannot determine an orbit: {cause}. "
        "It needs a steady attitude, true UTC times, and two orbits or more."
    )


def _check(orbit: Orbit, gains: Floats) -> None:
    if orbit.unexplained > _MOST_UNEXPLAINED:
        raise _undetermined(
            f"the best orbit leaves {orbit.unexplained:.0%} of its variation unexplained"
        )
    if orbit.lead < _LEAST_LEAD:
        raise _undetermined("quite different orbits fit it about equally well")
    if gains[0] > _MOST_UNEVEN_GAINS * gains[-1]:
        raise _undetermined("it fits only if the sensor's axes differ wildly in gain")
    if not SHORTEST_PERIOD_MIN - 0.9 < orbit.elements.period_s / 60 < LONGEST_PERIOD_MIN + 0.9:
        raise _undetermined(
            f"no period from {SHORTEST_PERIOD_MIN:g} to {LONGEST_PERIOD_MIN:g} minutes fits"
        )


def _thinned(times_s: Floats, readings: Floats, most: int) -> tuple[Floats, Floats]:
    """The middle reading of each run, evened by its neighbours so that a spike is not picked."""
    middles = np.unique(
        np.linspace(0, len(times_s) - 1, most + 2)
        .round()
        .astype(np.intp)[1:-1]
        .clip(1, len(times_s) - 2)
    )
    return times_s[middles], np.median([readings[middles + shift] for shift in (-1, 0, 1)], axis=0)
