"""What a pointing error costs."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from satconsole.orbits.earth import Floats
from satconsole.pointing.mount import Mount

# Weights per second. Each outweighs whatever the ones after it can add up to in a pass.
OUTSIDE_BEAM = 1e6
_BEYOND_TOLERANCE = 1.0  # for each tolerance beyond the first
_INSIDE_BEAM = 0.01  # for each tolerance
_ANY_ERROR_PER_DEG = 1e-4

_USUAL_TOLERANCES_PER_BEAM = 6
_BEAM_MARGIN_DEG = 0.01  # errors are tabulated in single precision
# No real mount flies a plan exactly: sensors bow, motors lag, small moves are ignored.
_REAL_MOUNT_MARGIN_DEG = 2.0
_OUTSIDE_BEAM_ALLOWANCE = 1.02  # times the least error there is

_Errors = NDArray[np.floating[Any]]  # in single or double precision


class Objective:
    """Prices pointing errors for one mount's beam and tolerance."""

    def __init__(self, mount: Mount) -> None:
        self.half_beam_deg = mount.beamwidth_deg / 2
        usual_deg = mount.beamwidth_deg / _USUAL_TOLERANCES_PER_BEAM
        most_deg = max(usual_deg, self.half_beam_deg - _REAL_MOUNT_MARGIN_DEG)
        wanted_deg = min(mount.tolerance_deg or usual_deg, most_deg)
        # No stopping place need be nearer than half the diagonal of a step.
        least_deg = mount.step_deg * math.sqrt(0.5)
        self.tolerance_deg = min(self.half_beam_deg, max(wanted_deg, least_deg))

    def cost(self, error_deg: _Errors) -> Floats:
        """Return what a second at each of these errors costs."""
        in_tolerances = np.minimum(error_deg, self.half_beam_deg) / self.tolerance_deg
        small_cost = _BEYOND_TOLERANCE * np.maximum(in_tolerances - 1, 0)
        small_cost += _INSIDE_BEAM * in_tolerances
        small_cost += _ANY_ERROR_PER_DEG * error_deg
        is_outside = error_deg > self.half_beam_deg - _BEAM_MARGIN_DEG
        # The sum is always in double precision, or the large weight would swamp the small cost.
        cost = np.where(is_outside, OUTSIDE_BEAM, 0.0)
        cost += small_cost
        return cost

    def allowed_error_deg(self, best_deg: _Errors) -> Floats:
        """Return the tolerance where that can be had, and elsewhere a little more than the best."""
        misses_tolerance = best_deg > self.tolerance_deg
        relaxed_deg = best_deg + self.tolerance_deg / 2
        inside_deg = np.where(misses_tolerance, relaxed_deg, self.tolerance_deg)
        inside_deg = np.minimum(inside_deg, self.half_beam_deg)
        outside_deg = _OUTSIDE_BEAM_ALLOWANCE * best_deg
        return np.where(best_deg < self.half_beam_deg, inside_deg, outside_deg)
