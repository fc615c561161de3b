"""Map projections, between the globe and braille dots (which are square)."""

import enum
from dataclasses import dataclass, replace

import numpy as np

from satconsole.orbits.earth import Floats, wrap_deg
from satconsole.tui.drawing.canvas import DOTS_ACROSS, DOTS_DOWN

MAX_ZOOM = 16.0
_POLAR_REACH_DEG = 110  # from the pole; further out, shapes are stretched past recognition
_POLAR_PAN_DEG = 120  # how far a polar map turns when it is panned by its whole width
_LONGEST_FLAT_LEG_DEG = 180
_LONGEST_POLAR_LEG_DEG = 60


class Pole(enum.IntEnum):
    """The pole that a map is drawn about. Its value is the sign of its latitude."""

    NONE = 0
    NORTH = 1
    SOUTH = -1


@dataclass(frozen=True)
class Viewport:
    """The part of the world that a map shows, and the map's size in dots.

    Without a pole the map is plate carrée. With one it is azimuthal equidistant, and the meridian
    of `longitude_deg` runs straight up and down, with north at its top.
    """

    latitude_deg: float = 0.0
    longitude_deg: float = 0.0
    zoom: float = 1.0
    pole: Pole = Pole.NONE
    width: int = DOTS_ACROSS
    height: int = DOTS_DOWN

    @property
    def dots_per_deg(self) -> float:
        if self.pole:
            unzoomed = min(self.width, self.height) / (2 * _POLAR_REACH_DEG)
        else:
            unzoomed = min(self.width / 360, self.height / 180)
        return unzoomed * self.zoom

    def panned(self, east: float, north: float) -> "Viewport":
        """Return the viewport moved by these shares of its width and height."""
        if self.pole:
            width_deg = _POLAR_PAN_DEG / self.zoom
        else:
            width_deg = self.width / self.dots_per_deg
        longitude_deg = self.longitude_deg + east * width_deg
        latitude_deg = self._centre_latitude_deg + north * self.height / self.dots_per_deg
        return replace(
            self,
            latitude_deg=min(max(latitude_deg, -90), 90),
            longitude_deg=wrap_deg(longitude_deg),
        )

    def to_dots(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        east_deg = wrap_deg(longitude_deg - self.longitude_deg)
        north_deg = latitude_deg
        if self.pole:
            sign = int(self.pole)
            radius_deg = 90 - sign * latitude_deg
            radius_deg = np.where(radius_deg > _POLAR_REACH_DEG, np.nan, radius_deg)
            turn_rad = np.radians(east_deg)
            east_deg = radius_deg * np.sin(turn_rad)
            north_deg = sign * (90 - radius_deg * np.cos(turn_rad))
        scale = self.dots_per_deg
        x = self.width / 2 + scale * east_deg
        y = self.height / 2 - scale * (north_deg - self._centre_latitude_deg)
        return x, y

    def to_line(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        """Return the dots of a line, broken where it leaves one edge of the world for the other."""
        x, y = self.to_dots(latitude_deg, longitude_deg)
        longest_deg = _LONGEST_POLAR_LEG_DEG if self.pole else _LONGEST_FLAT_LEG_DEG
        legs = np.hypot(np.diff(x), np.diff(y))
        jumps = np.flatnonzero(legs > longest_deg * self.dots_per_deg) + 1
        return np.insert(x, jumps, np.nan), np.insert(y, jumps, np.nan)

    def from_dots(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return latitudes and longitudes. The latitude is NaN off the edge of the world."""
        east_deg = (x - self.width / 2) / self.dots_per_deg
        latitude_deg = self._centre_latitude_deg + (self.height / 2 - y) / self.dots_per_deg
        if self.pole:
            sign = int(self.pole)
            away_deg = 90 - sign * latitude_deg
            radius_deg = np.hypot(east_deg, away_deg)
            latitude_deg = sign * (90 - radius_deg)
            latitude_deg[radius_deg > _POLAR_REACH_DEG] = np.nan
            east_deg = np.degrees(np.arctan2(east_deg, away_deg))
        on_world = (np.abs(latitude_deg) <= 90) & (np.abs(east_deg) <= 180)
        return np.where(on_world, latitude_deg, np.nan), wrap_deg(east_deg + self.longitude_deg)

    def cell_middles(self) -> tuple[Floats, Floats]:
        """Return what `from_dots` does, for the middle of each cell."""
        x = np.arange(DOTS_ACROSS / 2, self.width, DOTS_ACROSS)
        y = np.arange(DOTS_DOWN / 2, self.height, DOTS_DOWN)
        middles_x, middles_y = np.meshgrid(x, y)
        return self.from_dots(middles_x, middles_y)

    @property
    def _centre_latitude_deg(self) -> float:
        if self.pole and self.zoom == 1:
            return 90.0 * self.pole
        if self.pole:
            return self.latitude_deg
        # The flat map stops where its edge reaches a pole.
        room_deg = max(0.0, 90 - self.height / 2 / self.dots_per_deg)
        return min(max(self.latitude_deg, -room_deg), room_deg)
