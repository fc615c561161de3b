"""What a pointing error costs."""

import math

import numpy as np

from satconsole.orbits.earth import Floats
from satconsole.pointing.mount import Mount

# Weights per second. Each outweighs whatever the ones after it can add up to in a pass.
OUTSIDE_BEAM = 1e6
_BEYOND_TOLERANCE = 1.0  # for each tolerance beyond the first
_INSIDE_BEAM = 0.01  # for each tolerance
_ANY_ERROR_PER_DEG = 1e-4
_BEAM_MARGIN_DEG = 0.01  # errors are tabulated in single precision
_REAL_MOUNT_MARGIN_DEG = (
    2.0  # no real mount flies a plan exactly: sensors bow, motors lag, small moves are ignored
)


class Objective:
    def __init__(self, mount: Mount) -> None:
        self.half_beam_deg = mount.beamwidth_deg / 2
        usual_deg = mount.beamwidth_deg / 6
        most_deg = max(usual_deg, self.half_beam_deg - _REAL_MOUNT_MARGIN_DEG)
        wanted_deg = min(mount.tolerance_deg or usual_deg, most_deg)
        # No stopping place need be nearer than half the diagonal of a step.
        self.tolerance_deg = min(
            self.half_beam_deg, max(wanted_deg, mount.step_deg * math.sqrt(0.5))
        )

    def cost(self, error_deg: Floats) -> Floats:
        in_tolerances = np.minimum(error_deg, self.half_beam_deg) / self.tolerance_deg
        small = _BEYOND_TOLERANCE * np.maximum(in_tolerances - 1, 0) + _INSIDE_BEAM * in_tolerances
        outside = error_deg > self.half_beam_deg - _BEAM_MARGIN_DEG
        return np.asarray(OUTSIDE_BEAM * outside + (small + _ANY_ERROR_PER_DEG * error_deg))

    def allowed_error_deg(self, best_deg: Floats) -> Floats:
        """The tolerance where that can be had, and elsewhere a little more than the best there is."""
        in_beam_deg = np.where(
            best_deg > self.tolerance_deg, best_deg + self.tolerance_deg / 2, self.tolerance_deg
        )
        return np.where(
            best_deg < self.half_beam_deg,
            np.minimum(in_beam_deg, self.half_beam_deg),
            1.02 * best_deg,
        )
