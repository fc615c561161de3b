"""What is known about one axis: where it was told to go, where it is, and whether that makes sense."""

from typing import Literal

from satconsole.pointing.mount import Range, turns_within

Verdict = Literal["fine", "resend", "stalled", "running away"]
_READING_SLACK_DEG = 15.0  # sensors read a little past the stops
_RESEND_AFTER_S = 3.0
_STALL_AFTER_S = 10.0  # a K3NG ignores moves for 5 s after it boots
_RUNAWAY_READINGS = 3


class Axis:
    def __init__(self, range_deg: Range, speed_deg_s: float, step_deg: float, wraps: bool) -> None:
        self._range_deg, self._speed_deg_s, self._step_deg, self._wraps = (
            range_deg,
            speed_deg_s,
            step_deg,
            wraps,
        )
        self._dead_band_deg = max(5.0, 2 * step_deg)
        self.measured_deg: float | None = None
        self.measured_at_s = 0.0
        self.commanded_deg: float | None = None
        self._known: tuple[float, float] | None = None  # angle and time, for dead reckoning
        self._progress = (0.0, 0.0)  # where and when it last moved, or had no need to
        self._moved_at_s = 0.0
        self._away_deg: list[float] = []
        self._turn_is_certain = False

    def estimate_deg(self, now_s: float) -> float | None:
        if self._known is None:
            return None
        angle_deg, since_s = self._known
        if self.commanded_deg is None:
            return angle_deg
        reach_deg = self._speed_deg_s * max(0.0, now_s - since_s)
        return angle_deg + min(max(self.commanded_deg - angle_deg, -reach_deg), reach_deg)

    def has_arrived(self, now_s: float) -> bool:
        if self.commanded_deg is None:
            return True
        if self.measured_deg is None:
            return self.estimate_deg(now_s) == self.commanded_deg
        left_deg = abs(self.measured_deg - self.commanded_deg)
        # Controllers have dead bands of their own, so near and at rest is as good as it gets.
        at_rest = self.measured_at_s - self._moved_at_s > _RESEND_AFTER_S
        return left_deg <= max(0.5, self._step_deg / 2) or (left_deg <= self._dead_band_deg and at_rest)

    def command(self, angle_deg: float | None, now_s: float) -> None:
        """Note a target that was sent, or None for a stop."""
        if (here_deg := self.estimate_deg(now_s)) is None and angle_deg is not None:
            here_deg = max(self._range_deg, key=lambda end_deg: abs(end_deg - angle_deg))  # assume the worst
        if here_deg is not None:
            self._known = here_deg, now_s
        if self.commanded_deg is None:
            self._progress, self._away_deg = (self.measured_deg or 0.0, now_s), []
        if angle_deg != self.commanded_deg:
            self._moved_at_s = now_s
        self.commanded_deg = angle_deg

    def lose_contact(self) -> None:
        self.measured_deg = None

    def observe(self, reported_deg: float, now_s: float) -> Verdict:
        widened = self._range_deg[0] - _READING_SLACK_DEG, self._range_deg[1] + _READING_SLACK_DEG
        choices = (turns_within(reported_deg, widened) if self._wraps else []) or [reported_deg]
        self._turn_is_certain |= len(choices) == 1
        expected_deg = self.estimate_deg(now_s) if self.measured_deg is None else self.measured_deg
        if expected_deg is None:  # a first reading is taken as it stands, or else as a bearing
            in_range = [choice for choice in choices if self._range_deg[0] <= choice <= self._range_deg[1]]
            expected_deg = min(in_range or choices, key=lambda choice: abs(choice - reported_deg))
        angle_deg = min(choices, key=lambda choice: abs(choice - expected_deg))
        verdict = self._judge(angle_deg, now_s)
        # In the overlap a bearing fits two turns. Before blaming the mount, try the other one.
        others = [choice for choice in choices if choice != angle_deg]
        if verdict != "fine" and others and not self._turn_is_certain and self.commanded_deg is not None:
            there_already = abs(others[0] - self.commanded_deg) <= self._dead_band_deg
            if verdict == "running away" or there_already:
                angle_deg, verdict, self._turn_is_certain = others[0], "fine", True
                self._progress, self._away_deg = (angle_deg, now_s), []
        self.measured_deg, self.measured_at_s, self._known = angle_deg, now_s, (angle_deg, now_s)
        return verdict

    def _judge(self, angle_deg: float, now_s: float) -> Verdict:
        last_deg, target_deg = self.measured_deg, self.commanded_deg
        moved = last_deg is None or abs(angle_deg - self._progress[0]) >= 1.5  # more than a sensor's flicker
        if moved:
            self._moved_at_s = now_s
        if moved or target_deg is None or abs(angle_deg - target_deg) <= self._dead_band_deg:
            self._progress = angle_deg, now_s
        if last_deg is None or target_deg is None:
            self._away_deg = []
            return "fine"
        if away_deg := abs(angle_deg - target_deg) - abs(last_deg - target_deg):
            self._away_deg = [*self._away_deg[-100:], away_deg] if away_deg > 0 else []
        if len(self._away_deg) >= _RUNAWAY_READINGS and sum(self._away_deg) > 2 * self._dead_band_deg:
            return "running away"
        idle_s = now_s - self._progress[1]
        if idle_s > max(_STALL_AFTER_S, 4 / self._speed_deg_s):
            return "stalled"
        return "resend" if idle_s > _RESEND_AFTER_S else "fine"
