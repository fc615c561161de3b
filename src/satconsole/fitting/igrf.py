"""The Earth's main magnetic field, from the spherical harmonics of the IGRF."""

import math

import msgspec
import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.earth import Floats

_REFERENCE_RADIUS_KM = 6371.2


class Igrf(msgspec.Struct, frozen=True):
    years: list[float]
    terms: list[
        tuple[int, int, list[float]]
    ]  # degree, order (negative for the sine term), nT in each year


class MagneticField:
    def __init__(self, igrf: Igrf, time_s: float) -> None:
        """Outside the model's years, its first or last one stands."""
        year = 1970 + time_s / (365.25 * DAY_S)
        self._degree = max(degree for degree, _, _ in igrf.terms)
        self._gauss_nt = np.zeros((self._degree + 1, self._degree + 1), complex)  # g - ih
        for degree, order, values_nt in igrf.terms:
            self._gauss_nt[degree, abs(order)] += np.interp(year, igrf.years, values_nt) * (
                1 if order >= 0 else -1j
            )

    def at(self, position_km: Floats) -> Floats:
        """Positions and field are both 3 by n in Earth-fixed axes; the field is in nT."""
        x, y, z = position_km
        radius_km, longitude = np.linalg.norm(position_km, axis=0), np.arctan2(y, x)
        cos, sin = z / radius_km, np.maximum(np.hypot(x, y) / radius_km, 1e-9)  # of the colatitude
        orders = np.arange(self._degree + 1)[:, None]
        waves = np.exp(1j * orders * longitude)
        outward, south, east = np.zeros((3, len(x)))
        # Schmidt's Legendre functions and their slopes, all orders at once, by recurrence on the degree.
        before, legendre, slope_before, slope = np.zeros((4, self._degree + 1, len(x)))
        legendre[0] = 1
        for degree in range(1, self._degree + 1):
            norm = np.sqrt(np.maximum(degree**2 - orders**2, 1))
            rise, fall = (
                (2 * degree - 1) / norm,
                np.sqrt(np.maximum((degree - 1) ** 2 - orders**2, 0)) / norm,
            )
            new, new_slope = (
                rise * cos * legendre - fall * before,
                rise * (cos * slope - sin * legendre) - fall * slope_before,
            )
            step = math.sqrt(1 - 0.5 / degree) if degree > 1 else 1
            new[degree], new_slope[degree] = (
                step * sin * legendre[degree - 1],
                step * (sin * slope[degree - 1] + cos * legendre[degree - 1]),
            )
            before, legendre, slope_before, slope = legendre, new, slope, new_slope
            terms = (
                self._gauss_nt[degree][:, None]
                * waves
                * (_REFERENCE_RADIUS_KM / radius_km) ** (degree + 2)
            )
            outward += (degree + 1) * (terms.real * legendre).sum(axis=0)
            south -= (terms.real * slope).sum(axis=0)
            east += (orders * terms.imag * legendre).sum(axis=0) / sin
        level = outward * sin + south * cos
        return np.array([
            level * np.cos(longitude) - east * np.sin(longitude),
            level * np.sin(longitude) + east * np.cos(longitude),
            outward * cos - south * sin,
        ])  # fmt: skip
