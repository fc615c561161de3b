"""One axis of a simulated mount: a motor with inertia, and the controller that switches it."""

import math
import random

from satconsole.devices.simulators.flaws import DriveFlaws
from satconsole.pointing.mount import Range

_STEP_S = 0.025
_LANDING_SPEED_DEG_S = 1.0  # any faster, and a braking drive overruns its target and comes back


def _sign(value: float) -> int:
    return 1 if value > 0 else -1


class Motor:
    def __init__(
        self,
        range_deg: Range,
        speed_deg_s: float,
        flaws: DriveFlaws,
        angle_deg: float,
        time_s: float,
        chance: random.Random,
    ) -> None:
        self.range_deg = range_deg
        self.angle_deg = angle_deg
        self.target_deg = angle_deg
        self.starts = 0  # how often it was switched on or reversed
        self.is_jammed = False
        self.has_crossed_wires = False
        self._flaws = flaws
        self._chance = chance
        self._top_speed_deg_s = speed_deg_s * flaws.speed_factor
        self._velocity_deg_s = 0.0
        self._travelled_deg = 0.0
        self._time_s = time_s
        # Directions are +1, -1, or 0 for none.
        self._wanted = 0
        self._powered = 0
        self._last_powered = 0
        self._power_on_s = time_s
        self._power_off_s = -math.inf
        # Without flaws the motion is linear, so one step of any length is exact.
        self._longest_step_s = (
            math.inf if flaws == DriveFlaws(speed_factor=flaws.speed_factor) else _STEP_S
        )

    @property
    def is_moving(self) -> bool:
        return self._is_busy and not self.is_jammed

    @property
    def _is_busy(self) -> bool:
        return self._wanted != 0 or self._velocity_deg_s != 0

    def sensed_deg(self) -> float:
        low_deg, high_deg = self.range_deg
        sensed_deg = self.angle_deg
        if self._flaws.sensor_bow_deg and low_deg < high_deg:
            fraction = (self.angle_deg - low_deg) / (high_deg - low_deg)
            sensed_deg += self._flaws.sensor_bow_deg * math.sin(math.tau * fraction)
        if self._flaws.sensor_noise_deg:
            sensed_deg += self._chance.gauss(0, self._flaws.sensor_noise_deg)
        return sensed_deg

    def go_to(self, target_deg: float) -> None:
        self.target_deg = target_deg
        left_deg = target_deg - self.sensed_deg()
        keeps_running = self._wanted == _sign(left_deg)
        if keeps_running or abs(left_deg) > self._flaws.dead_band_deg:
            self._want(_sign(left_deg))
        else:
            self._want(0)

    def stop(self) -> None:
        self.target_deg = self.angle_deg
        brakes_onto_target = self._flaws.cut_off_deg is None
        has_momentum = self._flaws.coast_s > 0 and self._velocity_deg_s != 0
        if brakes_onto_target and has_momentum:
            return  # such a drive overruns, and comes back to where it was told to stop
        self._want(0)

    def run_until(self, time_s: float) -> None:
        while self._is_busy and self._time_s < time_s:
            step_s = min(self._longest_step_s, time_s - self._time_s)
            self._watch_sensor()
            self._switch_on_if_due()
            self._turn(step_s)
            self._time_s = min(time_s, self._time_s + self._longest_step_s)
        self._time_s = time_s

    def _want(self, direction: int) -> None:
        if direction == self._wanted:
            return
        self._wanted = direction
        if self._powered:
            self._last_powered = self._powered
            self._powered = 0
            self._power_off_s = self._time_s
        self._power_on_s = self._time_s + self._flaws.start_delay_s
        if direction == -self._last_powered:
            self._power_on_s = max(
                self._power_on_s, self._power_off_s + self._flaws.reversal_dwell_s
            )
        if direction == 0 and self._flaws.coast_s == 0:
            self._velocity_deg_s = 0.0

    def _watch_sensor(self) -> None:
        if not self._wanted:
            return
        if self._flaws.cut_off_deg is None:
            self._want(_sign(self.target_deg - self.angle_deg))
        elif (self.target_deg - self.sensed_deg()) * self._wanted <= self._flaws.cut_off_deg:
            self._want(0)

    def _switch_on_if_due(self) -> None:
        if self._wanted and not self._powered and self._time_s >= self._power_on_s:
            self._powered = self._wanted
            self.starts += 1

    def _turn(self, step_s: float) -> None:
        self._accelerate(step_s)
        turn_deg = self._velocity_deg_s * step_s
        if self._lands_within(turn_deg):
            self._travelled_deg += abs(self.target_deg - self.angle_deg)
            self.angle_deg = self.target_deg
            self._velocity_deg_s = 0.0
            self._want(0)
            return
        low_deg, high_deg = self.range_deg
        # The limit switches.
        self.angle_deg = min(max(self.angle_deg + turn_deg, low_deg), high_deg)
        self._travelled_deg += abs(turn_deg)
        if (
            self._flaws.jams_after_deg is not None
            and self._travelled_deg >= self._flaws.jams_after_deg
        ):
            self.is_jammed = True

    def _accelerate(self, step_s: float) -> None:
        if self.is_jammed:
            self._velocity_deg_s = 0.0
            return
        direction = -self._powered if self.has_crossed_wires else self._powered
        change_deg_s = direction * self._allowed_speed_deg_s() - self._velocity_deg_s
        is_slowing = change_deg_s * self._velocity_deg_s < 0
        ramp_s = self._flaws.coast_s if is_slowing else self._flaws.spin_up_s
        if ramp_s:
            most_deg_s = self._top_speed_deg_s * step_s / ramp_s
            change_deg_s = min(max(change_deg_s, -most_deg_s), most_deg_s)
        self._velocity_deg_s += change_deg_s

    def _allowed_speed_deg_s(self) -> float:
        if self._flaws.cut_off_deg is not None or self._flaws.coast_s == 0:
            return self._top_speed_deg_s
        braking_deg_s2 = self._top_speed_deg_s / self._flaws.coast_s
        left_deg = abs(self.target_deg - self.angle_deg)
        return min(self._top_speed_deg_s, math.sqrt(2 * braking_deg_s2 * left_deg))

    def _lands_within(self, turn_deg: float) -> bool:
        if self._flaws.cut_off_deg is not None or not self._wanted:
            return False
        left_deg = self.target_deg - self.angle_deg
        gets_there = left_deg * turn_deg >= 0 and abs(turn_deg) >= abs(left_deg)
        can_stop = self._flaws.coast_s == 0 or abs(self._velocity_deg_s) <= _LANDING_SPEED_DEG_S
        return gets_there and can_stop
