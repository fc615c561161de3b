"""Elevation against time, sampled just densely enough that no rise or set hides between two samples.

A coarse scan brackets every turning point of the elevation. Those that could matter are solved for and
added as samples, after which the elevation is monotonic from each sample to the next. Under a horizon mask
the intervals that might touch it are halved until they are decided. What remains is a change of sign.
"""

from typing import NamedTuple

import numpy as np

from satconsole.orbits.bodies import Fleet
from satconsole.orbits.earth import (
    EQUATORIAL_RADIUS_KM,
    Booleans,
    Floats,
    Integers,
    floats,
    wrap_deg,
)
from satconsole.orbits.roots import find_roots
from satconsole.orbits.site import Look, Site

_PEAK_TOLERANCE_S = 0.02
_CROSSING_TOLERANCE_S = 0.05
_MAX_REFRACTION_DEG = 0.7


class Samples(NamedTuple):
    """Sorted by body, then by time."""

    body: Integers
    time_s: Floats
    look: Look

    def take(self, which: Integers | Booleans) -> "Samples":
        return Samples(
            self.body[which], self.time_s[which], Look(*(column[which] for column in self.look))
        )

    def with_inserted(self, after: Integers, new: "Samples") -> "Samples":
        old_columns, new_columns = ((each.body, each.time_s, *each.look) for each in (self, new))
        body, time_s, *look = (
            np.insert(old, after + 1, added)
            for old, added in zip(old_columns, new_columns, strict=True)
        )
        return Samples(body.astype(np.intp), time_s.astype(np.float64, copy=False), Look(*look))

    def intervals(self, wanted: Booleans) -> Integers:
        """The first sample of each wanted pair of neighbours that belongs to one body."""
        return np.flatnonzero(wanted & (self.body[:-1] == self.body[1:]))


class Profiler:
    def __init__(self, fleet: Fleet, site: Site, floor_deg: float) -> None:
        self._fleet, self._site = fleet, site
        mask_deg = [elevation_deg for _, elevation_deg in site.horizon_deg] or [floor_deg]
        self.lowest_floor_deg = max(floor_deg, min(mask_deg))
        self._highest_floor_deg = max(floor_deg, *mask_deg)

    def sample(self, body: Integers, times_s: Floats) -> Samples:
        return Samples(body, times_s, self._site.look(self._fleet.states(body, times_s)))

    def profile(self, bodies: Integers, grid_s: Floats) -> Samples:
        samples = self._with_turning_points(
            self.sample(np.repeat(bodies, len(grid_s)), np.tile(grid_s, len(bodies)))
        )
        # Samples below the floor matter only next to one above it.
        up = samples.look.elevation_deg > self.lowest_floor_deg
        samples = samples.take(up | np.roll(up, 1) | np.roll(up, -1))
        return (
            self._resolved_against_mask(samples)
            if self._highest_floor_deg > self.lowest_floor_deg
            else samples
        )

    def clearance_km(self, look: Look) -> Floats:
        """Positive above the floor. Unlike the elevation it is close to a parabola through a pass."""
        floor_deg = np.maximum(self._site.horizon_at_deg(look.azimuth_deg), self.lowest_floor_deg)
        return floats(
            look.range_km * (np.sin(np.radians(look.elevation_deg)) - np.sin(np.radians(floor_deg)))
        )

    def crossings(self, samples: Samples, before: Integers) -> Samples:
        """Solve for the rise or set that follows each of the given samples."""
        first, second = samples.take(before), samples.take(before + 1)
        start_km, end_km = self.clearance_km(first.look), self.clearance_km(second.look)
        sets = start_km > 0
        # Guess from the parabola that has the slope of whichever end is above the floor.
        span_s = second.time_s - first.time_s
        sin_floor = np.sin(np.radians(self.lowest_floor_deg))
        start_rate, end_rate = (
            end.look.climb_km_s - sin_floor * end.look.range_rate_km_s for end in (first, second)
        )
        inside_km, outside_km = np.where(sets, start_km, end_km), np.where(sets, end_km, start_km)
        slope_km = np.where(sets, start_rate, -end_rate) * span_s
        with np.errstate(divide="ignore", invalid="ignore"):
            bend_km = outside_km - inside_km - slope_km
            share = 2 * inside_km / (np.sqrt(slope_km**2 - 4 * bend_km * inside_km) - slope_km)
            rate_km_s = np.where(sets, 1, -1) * (slope_km + 2 * bend_km * share) / span_s
        guess_s = first.time_s + np.where(sets, share, 1 - share) * span_s
        times_s = find_roots(
            lambda which, at_s: self.clearance_km(self.sample(first.body[which], at_s).look),
            first.time_s, second.time_s, sets, guess_s, _CROSSING_TOLERANCE_S, rate_km_s,
        )  # fmt: skip
        return self.sample(first.body, times_s)

    def _with_turning_points(self, samples: Samples) -> Samples:
        rising = _rise_indicator(samples.look) > 0
        up = samples.look.elevation_deg > self.lowest_floor_deg
        peaks = samples.intervals(rising[:-1] & ~rising[1:])
        dips = samples.intervals(~rising[:-1] & rising[1:] & (up[:-1] | up[1:]))
        before = np.union1d(
            peaks[self._may_clear_floor(samples.take(peaks), samples.take(peaks + 1))], dips
        )

        first, second = samples.take(before), samples.take(before + 1)
        with np.errstate(divide="ignore", invalid="ignore"):
            share = first.look.climb_km_s / (first.look.climb_km_s - second.look.climb_km_s)
        times_s = find_roots(
            lambda which, at_s: _rise_indicator(self.sample(first.body[which], at_s).look),
            first.time_s, second.time_s, rising[before],
            first.time_s + np.clip(share, 0.001, 0.999) * (second.time_s - first.time_s), _PEAK_TOLERANCE_S,
        )  # fmt: skip
        return samples.with_inserted(before, self.sample(first.body, times_s))

    def _may_clear_floor(self, first: Samples, second: Samples) -> Booleans:
        """Rule out the many peaks that stay far below the horizon, without propagating again."""
        floor_deg = self.lowest_floor_deg - _MAX_REFRACTION_DEG * self._site.refraction
        third_s = (second.time_s - first.time_s) / 3
        # A cubic stays below its Bezier control points, and follows the true height to 0.2 % of the radius.
        highest_km = np.fmax(
            first.look.height_km + np.maximum(first.look.climb_km_s, 0) * third_s,
            second.look.height_km - np.minimum(second.look.climb_km_s, 0) * third_s,
        )
        farthest_km = np.fmax(first.look.range_km, second.look.range_km) + EQUATORIAL_RADIUS_KM
        return np.asarray(
            highest_km > farthest_km * (min(0, np.sin(np.radians(floor_deg))) - 0.005)
        )

    def _resolved_against_mask(self, samples: Samples) -> Samples:
        before = samples.intervals(np.ones(max(0, len(samples.body) - 1), bool))
        while len(
            before := before[self._may_touch_mask(samples.take(before), samples.take(before + 1))]
        ):
            middle_s = (samples.time_s[before] + samples.time_s[before + 1]) / 2
            samples = samples.with_inserted(before, self.sample(samples.body[before], middle_s))
            before = before + np.arange(len(before))
            before = np.column_stack([before, before + 1]).ravel()
        return samples

    def _may_touch_mask(self, first: Samples, second: Samples) -> Booleans:
        lowest_deg, highest_deg = self._site.horizon_between_deg(
            first.look.azimuth_deg, second.look.azimuth_deg
        )
        # Over a wide arc the track may have gone round the other way, or doubled back.
        wide = np.abs(wrap_deg(second.look.azimuth_deg - first.look.azimuth_deg)) > 10
        lowest_deg = np.where(
            wide, self.lowest_floor_deg, np.maximum(lowest_deg, self.lowest_floor_deg)
        )
        highest_deg = np.where(
            wide, self._highest_floor_deg, np.maximum(highest_deg, self.lowest_floor_deg)
        )
        elevations_deg = first.look.elevation_deg, second.look.elevation_deg
        overlaps = (np.maximum(*elevations_deg) > lowest_deg) & (
            np.minimum(*elevations_deg) <= highest_deg
        )
        return overlaps & (second.time_s - first.time_s > _CROSSING_TOLERANCE_S)


def _rise_indicator(look: Look) -> Floats:
    """Has the sign of the elevation rate, and stays smooth through the zenith."""
    return (look.climb_km_s * look.range_km - look.height_km * look.range_rate_km_s) * look.range_km
