"""One set of SGP4 mean elements, whatever file it came from."""

import math

import msgspec

from satconsole.common.times import DAY_S
from satconsole.orbits.earth import EQUATORIAL_RADIUS_KM, GRAVITY_KM3_S2

MAX_NORAD = 999_999_999


class Elements(msgspec.Struct, frozen=True, array_like=True, gc=False):
    """The store keeps these as JSON arrays in field order: add fields only at the end, with a default."""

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
        for what, value, low, high in (
            ("inclination", self.inclination_deg, 0, 180),
            ("ascending node", self.node_deg, -360, 360),
            ("eccentricity", self.eccentricity, 0, 0.9999),
            ("argument of perigee", self.perigee_deg, -360, 360),
            ("mean anomaly", self.mean_anomaly_deg, -360, 360),
            ("mean motion", self.mean_motion_rev_day, 0.001, 18),
            ("drag term", self.bstar, -100, 100),
        ):
            if not low <= value <= high:
                raise ValueError(f"{what} {value:g} is not between {low} and {high}")

    @property
    def period_s(self) -> float:
        return DAY_S / self.mean_motion_rev_day

    @property
    def semi_major_axis_km(self) -> float:
        return math.cbrt(GRAVITY_KM3_S2 * (self.period_s / math.tau) ** 2)

    @property
    def perigee_height_km(self) -> float:
        return self.semi_major_axis_km * (1 - self.eccentricity) - EQUATORIAL_RADIUS_KM

    @property
    def apogee_height_km(self) -> float:
        return self.semi_major_axis_km * (1 + self.eccentricity) - EQUATORIAL_RADIUS_KM

    def age_days(self, time_s: float) -> float:
        return (time_s - self.epoch_s) / DAY_S

    def is_stale(self, time_s: float) -> bool:
        """Whether the elements are too old to trust. Air drag, which nobody can predict, sets the pace."""
        height_km = self.perigee_height_km
        fresh_days = (
            1 if height_km < 300 else 5 if height_km < 500 else 14 if height_km < 2000 else 30
        )
        return abs(self.age_days(time_s)) > fresh_days
