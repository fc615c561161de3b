"""The believed readings of one axis, and what they say together."""

import itertools
import math
import statistics
from collections import deque
from typing import NamedTuple

from satconsole.devices.rotators.drive import direction_of

_SAMPLES_KEPT = 600  # enough to judge the slowest drive
_NOISE_SAMPLES = 31
_FEWEST_NOISE_SAMPLES = 5
_NOISE_PER_MEDIAN_DEVIATION = 1.2  # for a reading against the line between its neighbours
_MOST_NOISE_DEG = 2.5
_SHORTEST_REST_S = 1.9  # three readings, a second apart
_SHORTEST_REST_AFTER_TURN_S = 2.9  # one reading more
_LONG_LOOK = 4  # times the shortest span that shows rest
_MOST_AVERAGED = 11
_STRIDES = (1, 2, 4, 8)  # a slow drive shows its motion only between readings that lie far apart
_STEADY_LEGS = 3


class TimedAngle(NamedTuple):
    time_s: float
    angle_deg: float


class History:
    def __init__(self, speed_deg_s: float) -> None:
        self.samples: deque[TimedAngle] = deque(maxlen=_SAMPLES_KEPT)
        self.noise_deg = 0.0  # rms
        self._speed_deg_s = speed_deg_s
        self._deviations_deg: deque[float] = deque(maxlen=_NOISE_SAMPLES)

    @property
    def flicker_deg(self) -> float:
        """A change that the sensor can show with the drive at rest."""
        return 1 + 2 * self.noise_deg

    @property
    def _rest_span_s(self) -> float:
        """How long a running drive needs to rise clear of the noise."""
        return max(_SHORTEST_REST_S, 3 * self.flicker_deg / self._speed_deg_s)

    def add(self, sample: TimedAngle) -> None:
        self.samples.append(sample)
        if len(self.samples) >= 3:
            self._measure_noise(self.samples[-3], self.samples[-2], sample)

    def shift(self, by_deg: float) -> None:
        shifted = (TimedAngle(time_s, angle_deg + by_deg) for time_s, angle_deg in self.samples)
        self.samples = deque(shifted, maxlen=_SAMPLES_KEPT)

    def since(self, since_s: float, most: int = _SAMPLES_KEPT) -> list[TimedAngle]:
        """Return the samples since then, newest first."""
        newest_first = itertools.islice(reversed(self.samples), most)
        return list(itertools.takewhile(lambda sample: sample.time_s >= since_s, newest_first))

    def spanning(self, span_s: float, since_s: float) -> list[TimedAngle]:
        """Return the newest samples, at least three, that cover the span; or none."""
        window: list[TimedAngle] = []
        for sample in reversed(self.samples):
            if sample.time_s < since_s:
                break
            window.append(sample)
            if len(window) >= 3 and window[0].time_s - sample.time_s >= span_s:
                return window[::-1]
        return []

    def has_moved(self, since_s: float) -> bool:
        """Return whether the first and last readings since then differ, as an odd one may."""
        recent = self.since(since_s)
        return bool(recent) and abs(recent[0].angle_deg - recent[-1].angle_deg) > self.flicker_deg

    def smoothed_deg(self) -> float:
        return median_deg(self.since(-math.inf, most=3))

    def resting_deg(self, since_s: float) -> float | None:
        """Return where the axis rests, or None unless the readings since then show it does."""
        window = self.spanning(self._rest_span_s, since_s)
        if (
            not window
            or abs(_fitted_travel_deg(window)) > self.flicker_deg
            or self._is_creeping(window)
        ):
            return None
        # The longer it has rested, the more noise averages out.
        rough_deg = median_deg(window)
        recent = self.since(since_s, most=_MOST_AVERAGED)
        at_rest = itertools.takewhile(
            lambda sample: abs(sample.angle_deg - rough_deg) <= self.flicker_deg, recent
        )
        return median_deg(max(window, list(at_rest), key=len))

    def has_come_to_rest(self, since_s: float) -> bool:
        """Tell rest from the turn of a drive that overran and comes back, which looks flat too."""
        if self.resting_deg(since_s) is None:
            return False
        last_deg, middle_deg, first_deg = (each.angle_deg for each in self.since(since_s, most=3))
        has_turned = (last_deg - middle_deg) * (middle_deg - first_deg) < 0
        if not has_turned:
            return True
        window = self.spanning(max(self._rest_span_s, _SHORTEST_REST_AFTER_TURN_S), since_s)
        return bool(window) and abs(_fitted_travel_deg(window)) <= self.flicker_deg

    def has_got_nowhere(self, since_s: float) -> bool:
        """Tell rest by a longer look, for a reading that wanders too much for `resting_deg`."""
        window = self.spanning(_LONG_LOOK * self._rest_span_s, since_s)
        if not window:
            return False
        middle = len(window) // 2
        return abs(median_deg(window[middle:]) - median_deg(window[:middle])) <= self.flicker_deg

    def steady_direction(self, since_s: float) -> int:
        """Return the way it has run through four readings in a row, or 0. One jump is no run."""
        recent = self.since(since_s, most=_STEADY_LEGS * _STRIDES[-1] + 1)
        least_leg_deg = 2 + self.noise_deg
        for stride in _STRIDES:
            marks = recent[::stride][: _STEADY_LEGS + 1]
            legs_deg = [
                newer.angle_deg - older.angle_deg for newer, older in itertools.pairwise(marks)
            ]
            if len(legs_deg) < _STEADY_LEGS:
                break
            direction = direction_of(legs_deg[0])
            if all(direction * leg_deg > least_leg_deg for leg_deg in legs_deg):
                return direction
        return 0

    def _is_creeping(self, window: list[TimedAngle]) -> bool:
        """Tell rest from a very slow drive, which gets as far in this window as in others."""
        longer = self.spanning(3 * _span_s(window), -math.inf)
        if not longer or abs(longer[-1].angle_deg - longer[0].angle_deg) <= self.flicker_deg:
            return False
        speed_deg_s = _fitted_travel_deg(window) / _span_s(window)
        longer_speed_deg_s = _fitted_travel_deg(longer) / _span_s(longer)
        return direction_of(longer_speed_deg_s) * speed_deg_s > abs(longer_speed_deg_s) / 2

    def _measure_noise(self, before: TimedAngle, middle: TimedAngle, after: TimedAngle) -> None:
        """Use readings that may be of an axis at rest. The median passes over small moves."""
        if (
            after.time_s <= before.time_s
            or abs(after.angle_deg - before.angle_deg) > 2 * _MOST_NOISE_DEG
        ):
            return
        share = (middle.time_s - before.time_s) / (after.time_s - before.time_s)
        on_line_deg = before.angle_deg + share * (after.angle_deg - before.angle_deg)
        self._deviations_deg.append(abs(middle.angle_deg - on_line_deg))
        if len(self._deviations_deg) < _FEWEST_NOISE_SAMPLES:
            return
        from_deviations_deg = _NOISE_PER_MEDIAN_DEVIATION * statistics.median_low(
            self._deviations_deg
        )
        # A reading that swings to and fro deviates by more than it ever errs.
        recent_deg = [sample.angle_deg for sample in self.since(-math.inf, most=_MOST_AVERAGED)]
        self.noise_deg = min(
            from_deviations_deg, (max(recent_deg) - min(recent_deg)) / 2, _MOST_NOISE_DEG
        )


def median_deg(samples: list[TimedAngle]) -> float:
    return statistics.median(sample.angle_deg for sample in samples)


def _span_s(samples: list[TimedAngle]) -> float:
    return samples[-1].time_s - samples[0].time_s


def _fitted_travel_deg(samples: list[TimedAngle]) -> float:
    times_s = [sample.time_s - samples[0].time_s for sample in samples]
    angles_deg = [sample.angle_deg for sample in samples]
    return statistics.linear_regression(times_s, angles_deg).slope * _span_s(samples)
