"""Map projections, between the globe and braille dots (which are square)."""

import enum
from dataclasses import dataclass, replace

import numpy as np

from satconsole.orbits.earth import Floats, wrap_deg

MAX_ZOOM = 16.0
_POLAR_REACH_DEG = 110  # from the pole; further out, shapes are stretched past recognition


class Pole(enum.IntEnum):
    """The pole that a map is drawn about. Its value is the sign of its latitude."""

    NONE = 0
    NORTH = 1
    SOUTH = -1


@dataclass(frozen=True)
class Viewport:
    """Plate carrée, or azimuthal equidistant about a pole with `longitude_deg` pointing away from it."""

    latitude_deg: float = 0.0
    longitude_deg: float = 0.0
    zoom: float = 1.0
    pole: Pole = Pole.NONE
    width: int = 2
    height: int = 4

    @property
    def dots_per_deg(self) -> float:
        whole = (
            min(self.width, self.height) / (2 * _POLAR_REACH_DEG)
            if self.pole
            else min(self.width / 360, self.height / 180)
        )
        return whole * self.zoom

    def panned(self, east: float, north: float) -> "Viewport":
        """By shares of the view."""
        latitude_deg = self._centre_latitude_deg + north * self.height / self.dots_per_deg
        longitude_deg = self.longitude_deg + east * (
            120 / self.zoom if self.pole else self.width / self.dots_per_deg
        )
        return replace(
            self,
            latitude_deg=min(max(latitude_deg, -90), 90),
            longitude_deg=wrap_deg(longitude_deg),
        )

    def to_dots(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        east_deg, north_deg = wrap_deg(longitude_deg - self.longitude_deg), latitude_deg
        if self.pole:
            radius_deg, turn = 90 - self.pole * latitude_deg, np.radians(east_deg)
            radius_deg = np.where(radius_deg > _POLAR_REACH_DEG, np.nan, radius_deg)
            east_deg, north_deg = (
                radius_deg * np.sin(turn),
                self.pole * (90 - radius_deg * np.cos(turn)),
            )
        scale = self.dots_per_deg
        return self.width / 2 + scale * east_deg, self.height / 2 - scale * (
            north_deg - self._centre_latitude_deg
        )

    def to_line(self, latitude_deg: Floats, longitude_deg: Floats) -> tuple[Floats, Floats]:
        """As `to_dots`, but broken where the line leaves one edge of the world for the other."""
        x, y = self.to_dots(latitude_deg, longitude_deg)
        jumps = (
            np.flatnonzero(
                np.hypot(np.diff(x), np.diff(y)) > (60 if self.pole else 180) * self.dots_per_deg
            )
            + 1
        )
        return np.insert(x, jumps, np.nan), np.insert(y, jumps, np.nan)

    def from_dots(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The latitude is NaN off the edge of the world."""
        east_deg = (x - self.width / 2) / self.dots_per_deg
        latitude_deg = self._centre_latitude_deg + (self.height / 2 - y) / self.dots_per_deg
        if self.pole:
            away_deg = 90 - self.pole * latitude_deg
            latitude_deg = self.pole * (90 - np.hypot(east_deg, away_deg))
            latitude_deg[90 - self.pole * latitude_deg > _POLAR_REACH_DEG] = np.nan
            east_deg = np.degrees(np.arctan2(east_deg, away_deg))
        on_world = (np.abs(latitude_deg) <= 90) & (np.abs(east_deg) <= 180)
        return np.where(on_world, latitude_deg, np.nan), wrap_deg(east_deg + self.longitude_deg)

    @property
    def _centre_latitude_deg(self) -> float:
        if self.pole:
            return 90.0 * self.pole if self.zoom == 1 else self.latitude_deg
        room_deg = max(0.0, 90 - self.height / 2 / self.dots_per_deg)
        return min(max(self.latitude_deg, -room_deg), room_deg)
