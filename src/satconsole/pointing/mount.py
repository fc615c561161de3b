"""An azimuth and elevation mount: where it can go, and how it gets there."""

import math
from typing import Annotated, Any

import msgspec
import numpy as np
from numpy.typing import ArrayLike

from satconsole.orbits.earth import Floats, wrap_deg
from satconsole.pointing.course import Position

ANGLE_DECIMALS = 6  # rounding to these removes the dust that multiplying by a step leaves
_SLACK_STEPS = 1e-9  # keeps a limit that is a whole number of steps from being rounded inwards
_WIDEST_RANGE_DEG = 720

Range = tuple[float, float]  # the lowest and the highest
_Azimuth = Annotated[float, msgspec.Meta(ge=-360, le=720)]
_Elevation = Annotated[float, msgspec.Meta(ge=-30, le=210)]
_Speed = Annotated[float, msgspec.Meta(ge=0.05, le=100)]
_AzimuthOffset = Annotated[float, msgspec.Meta(ge=-180, le=180)]
_ElevationOffset = Annotated[float, msgspec.Meta(ge=-30, le=30)]


def within_limits(angle_deg: float, range_deg: Range, step_deg: float) -> float:
    """Return the nearest whole step that lies inside the range."""
    if not math.isfinite(angle_deg):
        raise ValueError(f"cannot point at {angle_deg}")
    low_deg, high_deg = range_deg
    lowest_step = math.ceil(low_deg / step_deg - _SLACK_STEPS)
    highest_step = math.floor(high_deg / step_deg + _SLACK_STEPS)
    if lowest_step > highest_step:  # a fixed axis set between two steps
        return low_deg
    nearest_step = round(angle_deg / step_deg)
    allowed_step = min(max(nearest_step, lowest_step), highest_step)
    return round(allowed_step * step_deg, ANGLE_DECIMALS)


def turns_within(azimuth_deg: float, range_deg: Range) -> list[float]:
    """Return every way to say this bearing inside the range."""
    low_deg, high_deg = range_deg
    first_deg = low_deg + (azimuth_deg - low_deg) % 360
    choices_deg = [first_deg + turn_deg for turn_deg in (0, 360, 720)]
    return [choice_deg for choice_deg in choices_deg if choice_deg <= high_deg]


def separation_deg(
    azimuth_deg: ArrayLike,
    elevation_deg: ArrayLike,
    to_azimuth_deg: ArrayLike,
    to_elevation_deg: ArrayLike,
) -> Floats:
    """Return the great-circle angle between two directions. Elevations past 90° are fine."""
    first = np.radians(elevation_deg)
    second = np.radians(to_elevation_deg)
    turn = np.radians(np.subtract(azimuth_deg, to_azimuth_deg))
    cosine = np.sin(first) * np.sin(second) + np.cos(first) * np.cos(second) * np.cos(turn)
    # Rounding can carry the cosine just past 1.
    return np.asarray(np.degrees(np.arccos(_clamped(cosine, 1))))


def _clamped(value: Any, limit: Any) -> Any:
    """Return the value held within plus or minus the limit. `np.clip` is slower on small arrays."""
    return np.minimum(np.maximum(value, -limit), limit)


class Mount(msgspec.Struct, frozen=True, kw_only=True):
    """The mechanics of a mount, and the beam that it carries."""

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
    # A mount angle is the true angle plus the offset.
    azimuth_offset_deg: _AzimuthOffset = 0.0
    elevation_offset_deg: _ElevationOffset = 0.0

    def __post_init__(self) -> None:
        _check_range("azimuth_range_deg", self.azimuth_range_deg)
        _check_range("elevation_range_deg", self.elevation_range_deg)

    @property
    def lowest(self) -> Position:
        azimuth_deg, _ = self.azimuth_range_deg
        elevation_deg, _ = self.elevation_range_deg
        return self.nearest(azimuth_deg, elevation_deg)

    @property
    def highest(self) -> Position:
        _, azimuth_deg = self.azimuth_range_deg
        _, elevation_deg = self.elevation_range_deg
        return self.nearest(azimuth_deg, elevation_deg)

    @property
    def worst_slew_s(self) -> float:
        return self.slew_s(self.lowest, self.highest)

    def __str__(self) -> str:
        azimuths = _describe_range(self.azimuth_range_deg)
        elevations = _describe_range(self.elevation_range_deg)
        return f"{azimuths} by {elevations}, beam {self.beamwidth_deg:g}°"

    def bare(self) -> "Mount":
        """Return only the mechanics, without what a subclass adds."""
        mechanics = {key: getattr(self, key) for key in Mount.__struct_fields__}
        return Mount(**mechanics)

    def nearest(self, azimuth_deg: float, elevation_deg: float) -> Position:
        """Return the closest position that the mount can stop at."""
        return Position(
            within_limits(azimuth_deg, self.azimuth_range_deg, self.step_deg),
            within_limits(elevation_deg, self.elevation_range_deg, self.step_deg),
        )

    def aimed_at(self, azimuth_deg: float, elevation_deg: float) -> Position | None:
        """Return the position for a true direction, or None if that is out of reach.

        The azimuth stays on the turn that it was given on, if that is in range.
        """
        azimuth_deg = azimuth_deg + self.azimuth_offset_deg
        elevation_deg = elevation_deg + self.elevation_offset_deg
        choices_deg = turns_within(azimuth_deg, self.azimuth_range_deg)
        if not choices_deg:
            return None
        low_deg, high_deg = self.elevation_range_deg
        can_tilt = low_deg < high_deg  # a mount that cannot is aimed by azimuth alone
        if can_tilt and not low_deg <= elevation_deg <= high_deg:
            return None
        chosen_deg = min(choices_deg, key=lambda choice_deg: abs(choice_deg - azimuth_deg))
        return self.nearest(chosen_deg, elevation_deg)

    def boresight(self, position: Position) -> Position:
        """Return the true direction of a position, with azimuth 0 to 360 and elevation up to 90."""
        azimuth_deg = position.azimuth_deg - self.azimuth_offset_deg
        elevation_deg = position.elevation_deg - self.elevation_offset_deg
        if elevation_deg > 90:  # past the zenith it looks the other way
            azimuth_deg += 180
            elevation_deg = 180 - elevation_deg
        return Position(wrap_deg(azimuth_deg - 180) + 180, elevation_deg)

    def error_deg(
        self,
        azimuth_deg: Any,
        elevation_deg: Any,
        sky_azimuth_deg: ArrayLike,
        sky_elevation_deg: ArrayLike,
    ) -> Floats:
        """Return how far the boresight at these mount angles is from a direction in the sky."""
        return separation_deg(
            azimuth_deg - self.azimuth_offset_deg,
            elevation_deg - self.elevation_offset_deg,
            sky_azimuth_deg,
            sky_elevation_deg,
        )

    def slew_s(self, start: Position, end: Position) -> float:
        azimuth_s = abs(end.azimuth_deg - start.azimuth_deg) / self.azimuth_speed_deg_s
        elevation_s = abs(end.elevation_deg - start.elevation_deg) / self.elevation_speed_deg_s
        if self.one_axis_at_a_time:
            return azimuth_s + elevation_s
        return max(azimuth_s, elevation_s)

    def advance(
        self, start: Position, azimuth_deg: Any, elevation_deg: Any, elapsed_s: Any
    ) -> tuple[Any, Any]:
        """Return the azimuth and elevation reached on the way to a target, for numbers or arrays.

        This is the motion model: each axis runs to its target at constant speed. With one axis at
        a time, azimuth goes first.
        """
        turn_deg = azimuth_deg - start.azimuth_deg
        tilt_deg = elevation_deg - start.elevation_deg
        tilting_s = elapsed_s
        if self.one_axis_at_a_time:
            turning_s = np.abs(turn_deg) / self.azimuth_speed_deg_s
            tilting_s = np.maximum(0, elapsed_s - turning_s)
        turned_deg = _clamped(turn_deg, self.azimuth_speed_deg_s * elapsed_s)
        tilted_deg = _clamped(tilt_deg, self.elevation_speed_deg_s * tilting_s)
        return start.azimuth_deg + turned_deg, start.elevation_deg + tilted_deg

    def position_after(self, start: Position, target: Position, elapsed_s: float) -> Position:
        """Return where the mount is, some time after it set off for a target."""
        target_azimuth_deg, target_elevation_deg = target
        azimuth_deg, elevation_deg = self.advance(
            start, target_azimuth_deg, target_elevation_deg, elapsed_s
        )
        return Position(float(azimuth_deg), float(elevation_deg))


def _check_range(key: str, range_deg: Range) -> None:
    low_deg, high_deg = range_deg
    if not 0 <= high_deg - low_deg <= _WIDEST_RANGE_DEG:
        raise ValueError(f"{key} must be [lowest, highest], at most {_WIDEST_RANGE_DEG} apart")


def _describe_range(range_deg: Range) -> str:
    low_deg, high_deg = range_deg
    return f"{low_deg:g}° to {high_deg:g}°"
