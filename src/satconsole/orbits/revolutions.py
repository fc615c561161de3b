"""Orbit numbers, which go up at each northbound equator crossing, and the phase within an orbit."""

import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Fleet, Satellite, States
from satconsole.orbits.earth import Floats, Integers

# Most epochs are put at the ascending node, to within rounding, and carry the number of the orbit starting there.
_AT_NODE_DEG = 0.5


class RevolutionCounter:
    """Gives NaN for the Sun and Moon."""

    def __init__(self, fleet: Fleet) -> None:
        rows = [
            (each.epoch_s, each.elements.revolution, each.elements.mean_anomaly_deg, each.elements.perigee_deg,
             each.anomaly_rate_deg_s, each.perigee_rate_deg_s, each.elements.half_mean_motion_rate_rev_day2)
            if isinstance(each, Satellite) else (np.nan,) * 7
            for each in fleet.bodies
        ]  # fmt: skip
        self.epochs_s, revolution, self._anomaly_deg, self._perigee_deg, *rates = np.reshape(
            rows, (-1, 7)
        ).T
        self._anomaly_rate_deg_s, self._perigee_rate_deg_s, self._drag_rev_day2 = rates
        everyone = np.arange(len(rows))
        at_epoch = self._revolutions(everyone, fleet.states(everyone, np.nan_to_num(self.epochs_s)))
        self._first_number = revolution - np.floor(at_epoch + _AT_NODE_DEG / 360)

    def orbit_numbers(self, index: Integers, states: States) -> Floats:
        return np.asarray(self._first_number[index] + np.floor(self._revolutions(index, states)))

    def mean_anomalies_deg(self, index: Integers, times_s: Floats) -> Floats:
        return self._unwrapped_anomalies_deg(index, times_s) % 360

    def _unwrapped_anomalies_deg(self, index: Integers, times_s: Floats) -> Floats:
        age_s = times_s - self.epochs_s[index]
        drag_deg = 360 * self._drag_rev_day2[index] * (age_s / DAY_S) ** 2
        return np.asarray(
            self._anomaly_deg[index] + self._anomaly_rate_deg_s[index] * age_s + drag_deg
        )

    def _revolutions(self, index: Integers, states: States) -> Floats:
        """The mean motion gives the whole turns, and the true position the part of a turn."""
        perigee_deg = self._perigee_deg[index] + self._perigee_rate_deg_s[index] * (
            states.times_s - self.epochs_s[index]
        )
        mean_turns = (perigee_deg + self._unwrapped_anomalies_deg(index, states.times_s)) / 360
        x, y, z = states.position_km
        pole = np.cross(states.position_km, states.velocity_km_s, axis=0)
        true_turns = np.arctan2(z * np.linalg.norm(pole, axis=0), y * pole[0] - x * pole[1]) / (
            2 * np.pi
        )
        return np.asarray(true_turns + np.rint(mean_turns - true_turns))
