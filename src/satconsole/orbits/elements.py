"""One set of SGP4 mean elements, whatever file it came from."""

import bisect
import itertools
import math
from collections.abc import Sequence

import msgspec

from satconsole.common.times import DAY_S
from satconsole.orbits.earth import EQUATORIAL_RADIUS_KM, GRAVITY_KM3_S2

MAX_NORAD = 999_999_999

# Air drag, which nobody can predict, sets how long elements stay good.
# A row is a perigee height in km, and the days that they last below it.
_FRESH_DAYS_BELOW_KM = (
    (300, 1),
    (500, 5),
    (2000, 14),
)
_FRESH_DAYS_ABOVE_THE_AIR = 30


class Elements(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """A satellite's orbit at one epoch.

    The store keeps these as JSON arrays in field order: add fields only at the end, with a default.
    """

    norad: int
    name: str
    epoch_s: float
    inclination_deg: float
    node_deg: float
    eccentricity: float
    perigee_deg: float
    mean_anomaly_deg: float
    mean_motion_rev_day: float
    bstar: float = 0.0
    half_mean_motion_rate_rev_day2: float = 0.0
    revolution: int = 0
    designator: str = ""
    decayed_s: float | None = None  # where the provider says so

    def check(self) -> None:
        """Raise ValueError unless every value is possible for an Earth orbit."""
        if not 0 <= self.norad <= MAX_NORAD:
            raise ValueError(f"catalogue number {self.norad} is not between 0 and {MAX_NORAD}")
        _check_range("inclination", self.inclination_deg, low=0, high=180)
        _check_range("ascending node", self.node_deg, low=-360, high=360)
        _check_range("eccentricity", self.eccentricity, low=0, high=0.9999)
        _check_range("argument of perigee", self.perigee_deg, low=-360, high=360)
        _check_range("mean anomaly", self.mean_anomaly_deg, low=-360, high=360)
        _check_range("mean motion", self.mean_motion_rev_day, low=0.001, high=18)
        _check_range("drag term", self.bstar, low=-100, high=100)

    @property
    def period_s(self) -> float:
        return DAY_S / self.mean_motion_rev_day

    @property
    def semi_major_axis_km(self) -> float:
        return math.cbrt(GRAVITY_KM3_S2 * (self.period_s / math.tau) ** 2)  # Kepler's third law

    @property
    def perigee_height_km(self) -> float:
        return self.semi_major_axis_km * (1 - self.eccentricity) - EQUATORIAL_RADIUS_KM

    @property
    def apogee_height_km(self) -> float:
        return self.semi_major_axis_km * (1 + self.eccentricity) - EQUATORIAL_RADIUS_KM

    def age_days(self, time_s: float) -> float:
        return (time_s - self.epoch_s) / DAY_S

    def is_stale(self, time_s: float) -> bool:
        """Return whether the elements are too old to trust."""
        return abs(self.age_days(time_s)) > _fresh_days(self.perigee_height_km)


def takeovers_s(in_order: Sequence[Elements]) -> list[float]:
    """Return when each of a satellite's sets but the first takes over from the one before.

    That is at its epoch, since a forecast may include a manoeuvre. It is sooner if the one before
    has gone stale, and is the farther of the two.
    """
    times_s = []
    for earlier, later in itertools.pairwise(in_order):
        stale_s = earlier.epoch_s + _fresh_days(earlier.perigee_height_km) * DAY_S
        half_way_s = (earlier.epoch_s + later.epoch_s) / 2
        times_s.append(min(later.epoch_s, max(stale_s, half_way_s)))
    return times_s


def in_force(in_order: Sequence[Elements], time_s: float) -> Elements:
    return in_order[bisect.bisect_right(takeovers_s(in_order), time_s)]


def _check_range(what: str, value: float, low: float, high: float) -> None:
    if not low <= value <= high:
        raise ValueError(f"{what} {value:g} is not between {low} and {high}")


def _fresh_days(perigee_height_km: float) -> int:
    for below_km, days in _FRESH_DAYS_BELOW_KM:
        if perigee_height_km < below_km:
            return days
    return _FRESH_DAYS_ABOVE_THE_AIR
