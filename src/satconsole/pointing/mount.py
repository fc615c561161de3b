"""An azimuth and elevation mount: where it can go, and how it gets there."""

import math
from typing import Annotated, Any, NamedTuple

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from satconsole.orbits.earth import Floats, wrap_deg

Range = tuple[float, float]
_Azimuth = Annotated[float, msgspec.Meta(ge=-360, le=720)]
_Elevation = Annotated[float, msgspec.Meta(ge=-30, le=210)]
_Speed = Annotated[float, msgspec.Meta(ge=0.05, le=100)]


class Position(NamedTuple):
    """Mount angles: azimuth may run past 360 or below 0, and elevation past the zenith."""

    azimuth_deg: float
    elevation_deg: float


def within_limits(angle_deg: float, range_deg: Range, step_deg: float) -> float:
    """The nearest whole step that lies inside the range."""
    if not math.isfinite(angle_deg):
        raise ValueError(f"cannot point at {angle_deg}")
    lowest, highest = (
        math.ceil(range_deg[0] / step_deg - 1e-9),
        math.floor(range_deg[1] / step_deg + 1e-9),
    )
    if lowest > highest:  # a fixed axis set between two steps
        return range_deg[0]
    return round(min(max(round(angle_deg / step_deg), lowest), highest) * step_deg, 6)


def turns_within(azimuth_deg: float, range_deg: Range) -> list[float]:
    """Every way to say this bearing inside the range."""
    first_deg = range_deg[0] + (azimuth_deg - range_deg[0]) % 360
    return [first_deg + turn for turn in (0, 360, 720) if first_deg + turn <= range_deg[1]]


def separation_deg(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    to_azimuth_deg: ArrayLike,
    to_elevation_deg: ArrayLike,
) -> Floats:
    """The great-circle angle between two directions. Elevations past 90° are fine."""
    first, second = np.radians(elevation_deg), np.radians(to_elevation_deg)
    turn = np.radians(np.subtract(azimuth_deg, to_azimuth_deg))
    cosine = np.sin(first) * np.sin(second) + np.cos(first) * np.cos(second) * np.cos(turn)
    return np.asarray(np.degrees(np.arccos(np.minimum(np.maximum(cosine, -1), 1))))


class Mount(msgspec.Struct, frozen=True, kw_only=True):
    azimuth_range_deg: tuple[_Azimuth, _Azimuth] = (0.0, 360.0)
    elevation_range_deg: tuple[_Elevation, _Elevation] = (0.0, 90.0)
    azimuth_speed_deg_s: _Speed = 4.5
    elevation_speed_deg_s: _Speed = 4.5
    step_deg: Annotated[float, msgspec.Meta(ge=0.01, le=30)] = 1.0
    beamwidth_deg: Annotated[float, msgspec.Meta(ge=0.1, le=180)] = 10.0
    tolerance_deg: Annotated[float, msgspec.Meta(gt=0, le=90)] | None = None
    command_interval_s: Annotated[float, msgspec.Meta(ge=0.25, le=30)] = 1.0
    latency_s: Annotated[float, msgspec.Meta(ge=0, le=10)] = 0.0
    one_axis_at_a_time: bool = False
    azimuth_offset_deg: Annotated[float, msgspec.Meta(ge=-180, le=180)] = (
        0.0  # mount = true + offset
    )
    elevation_offset_deg: Annotated[float, msgspec.Meta(ge=-30, le=30)] = 0.0

    def __post_init__(self) -> None:
        for key in ("azimuth_range_deg", "elevation_range_deg"):
            low_deg, high_deg = getattr(self, key)
            if not 0 <= high_deg - low_deg <= 720:
                raise ValueError(f"{key} must be [lowest, highest], at most 720 apart")

    @property
    def lowest(self) -> Position:
        return self.nearest(self.azimuth_range_deg[0], self.elevation_range_deg[0])

    @property
    def highest(self) -> Position:
        return self.nearest(self.azimuth_range_deg[1], self.elevation_range_deg[1])

    @property
    def worst_slew_s(self) -> float:
        return self.slew_s(self.lowest, self.highest)

    def __str__(self) -> str:
        ranges = "{:g}° to {:g}° by {:g}° to {:g}°".format(
            *self.azimuth_range_deg, *self.elevation_range_deg
        )
        return f"{ranges}, beam {self.beamwidth_deg:g}°"

    def bare(self) -> "Mount":
        """Only the mechanics, without what a subclass adds."""
        return Mount(**{key: getattr(self, key) for key in Mount.__struct_fields__})

    def nearest(self, azimuth_deg: float, elevation_deg: float) -> Position:
        """The closest position the mount can stop at."""
        return Position(
            within_limits(azimuth_deg, self.azimuth_range_deg, self.step_deg),
            within_limits(elevation_deg, self.elevation_range_deg, self.step_deg),
        )

    def aimed_at(self, azimuth_deg: float, elevation_deg: float) -> Position | None:
        """The position for a true direction, as it was given if that is in range; None if out of reach."""
        azimuth_deg, elevation_deg = (
            azimuth_deg + self.azimuth_offset_deg,
            elevation_deg + self.elevation_offset_deg,
        )
        low_deg, high_deg = self.elevation_range_deg
        choices = turns_within(azimuth_deg, self.azimuth_range_deg)
        if not choices or (low_deg < high_deg and not low_deg <= elevation_deg <= high_deg):
            return None
        return self.nearest(
            min(choices, key=lambda choice: abs(choice - azimuth_deg)), elevation_deg
        )

    def boresight(self, position: Position) -> Position:
        """The true direction of a position, with azimuth 0 to 360 and elevation up to 90."""
        azimuth_deg = position.azimuth_deg - self.azimuth_offset_deg
        elevation_deg = position.elevation_deg - self.elevation_offset_deg
        if elevation_deg > 90:
            azimuth_deg, elevation_deg = azimuth_deg + 180, 180 - elevation_deg
        return Position(wrap_deg(azimuth_deg - 180) + 180, elevation_deg)

    def error_deg(
        self,
        azimuth_deg: Any,
        elevation_deg: Any,
        sky_azimuth_deg: ArrayLike,
        sky_elevation_deg: ArrayLike,
    ) -> Floats:
        """How far the boresight at these mount angles is from a direction in the sky."""
        return separation_deg(
            azimuth_deg - self.azimuth_offset_deg,
            elevation_deg - self.elevation_offset_deg,
            sky_azimuth_deg,
            sky_elevation_deg,
        )

    def slew_s(self, start: Position, end: Position) -> float:
        azimuth_s = abs(end.azimuth_deg - start.azimuth_deg) / self.azimuth_speed_deg_s
        elevation_s = abs(end.elevation_deg - start.elevation_deg) / self.elevation_speed_deg_s
        return azimuth_s + elevation_s if self.one_axis_at_a_time else max(azimuth_s, elevation_s)

    def advance(
        self, start: Position, azimuth_deg: Any, elevation_deg: Any, elapsed_s: Any
    ) -> tuple[Any, Any]:
        """The motion model: each axis runs to its target at constant speed. Takes numbers or arrays."""
        turn_deg, tilt_deg = azimuth_deg - start.azimuth_deg, elevation_deg - start.elevation_deg
        tilting_s = elapsed_s
        if self.one_axis_at_a_time:
            tilting_s = np.maximum(0, elapsed_s - np.abs(turn_deg) / self.azimuth_speed_deg_s)
        turn_reach_deg, tilt_reach_deg = (
            self.azimuth_speed_deg_s * elapsed_s,
            self.elevation_speed_deg_s * tilting_s,
        )
        return (
            start.azimuth_deg + np.minimum(np.maximum(turn_deg, -turn_reach_deg), turn_reach_deg),
            start.elevation_deg + np.minimum(np.maximum(tilt_deg, -tilt_reach_deg), tilt_reach_deg),
        )

    def position_after(self, start: Position, target: Position, elapsed_s: float) -> Position:
        return Position(*map(float, self.advance(start, *target, elapsed_s)))
