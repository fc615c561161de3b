"""The Earth's main magnetic field, from the spherical harmonics of the IGRF."""

import math
from collections.abc import Iterator

import msgspec
import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.earth import Floats

_REFERENCE_RADIUS_KM = 6371.2
_YEAR_S = 365.25 * DAY_S
_LEAST_SIN_COLATITUDE = 1e-9  # the eastward part divides by it, even over a pole


class Igrf(msgspec.Struct, frozen=True):
    years: list[float]
    # A term is its degree, its order (negative for the sine term), and its nT in each year.
    terms: list[tuple[int, int, list[float]]]


class MagneticField:
    """The field at one time. Outside the model's years, its first or last one stands."""

    def __init__(self, igrf: Igrf, time_s: float) -> None:
        year = 1970 + time_s / _YEAR_S
        self._max_degree = max(degree for degree, _, _ in igrf.terms)
        # Gauss's coefficients by degree and order, as g - ih. One complex product with
        # exp(i * order * longitude) then holds both the cosine and the sine term.
        size = self._max_degree + 1
        self._gauss_nt = np.zeros((size, size), complex)
        for degree, order, values_nt in igrf.terms:
            value_nt = np.interp(year, igrf.years, values_nt)
            if order >= 0:
                self._gauss_nt[degree, order] += value_nt
            else:
                self._gauss_nt[degree, -order] -= 1j * value_nt

    def at(self, position_km: Floats) -> Floats:
        """Return the field in nT. Positions and field are both 3 by n, in Earth-fixed axes."""
        x, y, z = position_km
        radius_km = np.linalg.norm(position_km, axis=0)
        longitude = np.arctan2(y, x)
        cos_colatitude = z / radius_km
        sin_colatitude = np.maximum(np.hypot(x, y) / radius_km, _LEAST_SIN_COLATITUDE)

        orders = np.arange(self._max_degree + 1)[:, np.newaxis]
        waves = np.exp(1j * orders * longitude)
        outward_nt = np.zeros(len(x))
        south_nt = np.zeros(len(x))
        east_nt = np.zeros(len(x))
        # The field is minus the gradient of the potential, summed degree by degree.
        for degree, legendre, slope in _legendre(self._max_degree, cos_colatitude, sin_colatitude):
            falloff = (_REFERENCE_RADIUS_KM / radius_km) ** (degree + 2)
            terms_nt = self._gauss_nt[degree, :, np.newaxis] * waves * falloff
            outward_nt += (degree + 1) * (terms_nt.real * legendre).sum(axis=0)
            south_nt -= (terms_nt.real * slope).sum(axis=0)
            east_nt += (orders * terms_nt.imag * legendre).sum(axis=0) / sin_colatitude

        from_axis_nt = outward_nt * sin_colatitude + south_nt * cos_colatitude
        x_nt = from_axis_nt * np.cos(longitude) - east_nt * np.sin(longitude)
        y_nt = from_axis_nt * np.sin(longitude) + east_nt * np.cos(longitude)
        z_nt = outward_nt * cos_colatitude - south_nt * sin_colatitude
        return np.array([x_nt, y_nt, z_nt])


def _legendre(max_degree: int, cos: Floats, sin: Floats) -> Iterator[tuple[int, Floats, Floats]]:
    """Yield each degree from 1 up, with Schmidt's Legendre functions and their slopes.

    `cos` and `sin` are of the colatitude, and the slopes are with respect to it. The arrays are
    orders by points: all orders are found at once, by recurrence on the degree.
    """
    orders = np.arange(max_degree + 1)[:, np.newaxis]
    shape = (max_degree + 1, len(cos))
    older = np.zeros(shape)
    older_slope = np.zeros(shape)
    last = np.zeros(shape)
    last_slope = np.zeros(shape)
    last[0] = 1  # degree 0 has only order 0, which is constant
    for degree in range(1, max_degree + 1):
        norm = np.sqrt(np.maximum(degree**2 - orders**2, 1))
        last_weight = (2 * degree - 1) / norm
        older_weight = np.sqrt(np.maximum((degree - 1) ** 2 - orders**2, 0)) / norm
        new = last_weight * cos * last - older_weight * older
        new_slope = last_weight * (cos * last_slope - sin * last) - older_weight * older_slope

        # The highest order is new in this degree, and has a recurrence of its own.
        top_weight = 1.0
        if degree > 1:
            top_weight = math.sqrt(1 - 0.5 / degree)
        new[degree] = top_weight * sin * last[degree - 1]
        new_slope[degree] = top_weight * (sin * last_slope[degree - 1] + cos * last[degree - 1])

        older = last
        older_slope = last_slope
        last = new
        last_slope = new_slope
        yield degree, new, new_slope
