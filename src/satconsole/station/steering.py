"""Flies the plan for a pass, and plans again when the plan no longer fits."""

import asyncio
import math
from collections.abc import Callable

from satconsole.devices.rotators.rotator import Rotator
from satconsole.devices.timebase import loop_time_s
from satconsole.environment.clock import Clock
from satconsole.orbits.bodies import Body
from satconsole.orbits.passes import Pass
from satconsole.orbits.site import Site
from satconsole.pointing.mount import Position
from satconsole.pointing.planner import Plan, plan_from
from satconsole.station.status import Emit

_REPLAN_REST_S = 10.0
_READING_AGE_S = 1.5
_DETOUR_CHECK_S = 1.0


class Steering:
    def __init__(
        self, rotator: Rotator, site: Site, clock: Clock, emit: Emit, wake: Callable[[], None]
    ) -> None:
        self._rotator, self._site, self._clock, self._emit, self._wake = (
            rotator,
            site,
            clock,
            emit,
            wake,
        )
        self.plan: Plan | None = None
        self.nudge_deg = Position(0.0, 0.0)
        self._job: tuple[Body, Pass] | None = None
        self._planning: asyncio.Future[Plan] | None = None
        self._planned_s = 0.0
        self._has_detoured = False
        self._planned_with: object = None

    def follow(self, body: Body, pass_: Pass, reason: str) -> None:
        """The old plan is dropped at once: it may be for another time or another orbit."""
        self._job, self.plan = (body, pass_), None
        self._replan(reason)

    def cancel(self) -> None:
        self._job = self.plan = self._planning = None
        self.nudge_deg = Position(0.0, 0.0)
        self._has_detoured = False

    def step(self, now_s: float) -> float:
        """Send what is due. Returns the time at which more is."""
        plan = self.plan
        if plan is None or self._rotator.fault:
            return math.inf
        if not self._planning and (reason := self._reason_to_replan(plan, now_s)):
            self._replan(reason)
        due = plan.due(now_s + 1e-3)
        target = self._nudged(plan.moves[due].target)
        if detour := self._detour(target, spare_s=plan.expected.times_s[0] - now_s):
            if not self._has_detoured:
                self._emit(
                    "notice",
                    "The antenna first leaves the overlap, to make sure which turn it is on.",
                )
            self._has_detoured = True
            self._rotator.move(detour)
            return now_s + _DETOUR_CHECK_S
        self._rotator.move(target)
        return plan.moves[due + 1].time_s if due + 1 < len(plan.moves) else math.inf

    def _detour(self, waiting: Position, spare_s: float) -> Position | None:
        """A controller that reports bearings may be a whole turn from where it seems. Find out before the pass."""
        check = self._rotator.turn_check(waiting)
        here = self._rotator.estimate()
        if check is None or here is None:
            return None
        mount = self._rotator.settings
        needed_s = mount.slew_s(here, check) + mount.slew_s(check, waiting)
        return check if needed_s < spare_s else None

    def _nudged(self, position: Position) -> Position:
        upward = -1 if position.elevation_deg > 90 else 1  # past the zenith, up is a smaller angle
        nudged = position[0] + self.nudge_deg[0], position[1] + upward * self.nudge_deg[1]
        ranges_deg = (
            self._rotator.settings.azimuth_range_deg,
            self._rotator.settings.elevation_range_deg,
        )
        return Position(
            *(
                min(max(angle_deg, low), high)
                for angle_deg, (low, high) in zip(nudged, ranges_deg, strict=True)
            )
        )

    def _circumstances(self) -> object:
        return self._rotator.relocations, [
            controller.limits_deg for controller in self._rotator.controllers
        ]

    def _reason_to_replan(self, plan: Plan, now_s: float) -> str:
        if self._circumstances() != self._planned_with:
            return "the rotator answers"
        times_s, measured = plan.expected.times_s, self._rotator.measured
        if (
            measured is None
            or not times_s[0] <= now_s <= times_s[-1]
            or loop_time_s() < self._planned_s + _REPLAN_REST_S
        ):
            return ""
        mount, here = self._rotator.settings, self._rotator.estimate() or measured
        behind_s = mount.slew_s(here, self._nudged(plan.position_at(now_s)))
        slack_deg = 2 * (mount.step_deg + self._rotator.noise_deg)
        slack_s = mount.slew_s(Position(0, 0), Position(slack_deg, slack_deg))
        return "the mount fell behind" if behind_s > _READING_AGE_S + slack_s else ""

    def _replan(self, reason: str) -> None:
        assert self._job
        self._planned_s, self._planned_with = loop_time_s(), self._circumstances()
        body, pass_ = self._job
        self._planning = asyncio.get_running_loop().run_in_executor(
            None,
            plan_from,
            self._rotator.mount,
            body,
            self._site,
            pass_,
            self._clock.now_s(),
            self._rotator.estimate(),
        )
        self._planning.add_done_callback(lambda future: self._adopt(future, body, reason))

    def _adopt(self, future: asyncio.Future[Plan], body: Body, reason: str) -> None:
        if future is not self._planning:
            return
        self._planning = None
        if error := future.exception():
            self._emit("error", f"Cannot plan the pass of {body.name}: {error}")
            return
        self.plan = plan = future.result()
        message = f"Planned {body.name} ({reason}): {plan.strategy}, {len(plan.moves) - 1} moves"
        self._emit(
            "plan",
            message,
            norad=body.norad,
            reason=reason,
            strategy=plan.strategy,
            moves=len(plan.moves) - 1,
        )
        self._wake()
