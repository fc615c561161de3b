"""The state machine of one pass: WAITING, TRACKING, PARKING, IDLE."""

import math
from collections.abc import Callable

import numpy as np
from msgspec.structs import asdict

from satconsole.catalog.catalog import stale_warning
from satconsole.common.errors import InputError
from satconsole.common.times import HOUR_S, local
from satconsole.devices.rotators.rotator import Rotator
from satconsole.devices.timebase import loop_time_s
from satconsole.environment.clock import Clock
from satconsole.orbits.bodies import Body
from satconsole.orbits.earth import Floats
from satconsole.orbits.passes import NEXT_PASS_DAYS, Pass, next_pass
from satconsole.orbits.site import Site
from satconsole.pointing.mount import Mount, Position
from satconsole.pointing.planner import LONGEST_PLAN_S
from satconsole.station.status import Emit, Phase
from satconsole.station.steering import Steering

_MOVE_GRACE_S = 60.0  # for a controller to boot, and for the corrections at the end
_CHECK_S = 2.0


def pass_to_track(body: Body, site: Site, now_s: float, floor_deg: float) -> Pass:
    if body.has_decayed(now_s):
        raise InputError(
            f"{body.name} has decayed, going by its elements. If it has not, load current ones."
        )
    if found := next_pass(body, site, now_s + 1, floor_deg):
        return found
    raise InputError(
        f"{body.name} does not rise here in the next {NEXT_PASS_DAYS} days. Choose another satellite."
    )


def position_to_point(mount: Mount, azimuth_deg: float, elevation_deg: float) -> Position:
    if -360 <= azimuth_deg <= 720 and (position := mount.aimed_at(azimuth_deg, elevation_deg)):
        return position
    raise InputError(
        f"{azimuth_deg:g}° {elevation_deg:g}° is outside the mount's limits. Stay within azimuth "
        "{:g}° to {:g}° and elevation {:g}° to {:g}°.".format(
            *mount.azimuth_range_deg, *mount.elevation_range_deg
        )
    )


class Tracker:
    def __init__(
        self,
        rotator: Rotator | None,
        site: Site,
        floor_deg: float,
        clock: Clock,
        emit: Emit,
        wake: Callable[[], None],
    ) -> None:
        self._rotator, self._site, self._floor_deg, self._clock, self._emit = (
            rotator,
            site,
            floor_deg,
            clock,
            emit,
        )
        self.steering = Steering(rotator, site, clock, emit, wake) if rotator else None
        self.on_release: Callable[[], None] = lambda: None
        self.another_follows: Callable[[], bool] = lambda: False  # then parking would be a detour
        self.phase: Phase = "IDLE"
        self.body: Body | None = None
        self.current_pass: Pass | None = None
        self.passes_ended = 0
        self._found_s = 0.0
        self._range_rates: tuple[Body | None, Floats, Floats] = None, np.zeros(1), np.zeros(1)
        self._move_deadline_s: float | None = None  # in loop time

    @property
    def is_moving(self) -> bool:
        """On the way to a park position or to where it was pointed."""
        return self._move_deadline_s is not None

    def track(self, body: Body, pass_: Pass | None = None) -> None:
        now_s = self._clock.now_s()
        pass_ = pass_ or pass_to_track(body, self._site, now_s, self._floor_deg)
        self._let_go("another track")
        self.body, self.phase = body, "WAITING"
        if body.is_stale(now_s):
            self._emit("warning", stale_warning(body, now_s))
        when = f"AOS {local(pass_.start_s)}" if pass_.start_s > now_s else "already up"
        self._emit(
            "track",
            f"Tracking {body.name}: {when}, peak {pass_.max_elevation_deg:.0f}°",
            **asdict(pass_),
        )
        self._follow(body, pass_, "new pass" if pass_.start_s > now_s else "joining mid-pass")

    def refresh(self, body: Body, reason: str) -> None:
        """Find the pass again, after new elements or a step of the clock."""
        now_s, old = self._clock.now_s(), self.current_pass
        assert old
        try:
            pass_ = pass_to_track(body, self._site, now_s, self._floor_deg)
        except InputError as error:
            self._emit("error", str(error))
            return self.stop()
        if self.phase == "TRACKING" and not (
            pass_.start_s < old.end_s and old.start_s < pass_.end_s
        ):
            if (
                now_s > old.start_s and reason != "the clock stepped"
            ):  # by the new elements it has set
                return self.finish("set")
            self._announce_los(old, reason)
            self.phase = "WAITING"
        self.body = body
        return self._follow(body, pass_, reason)

    def stop(self) -> None:
        self._let_go("stopped")
        if self._rotator:
            self._rotator.stop()

    def park(self) -> None:
        self._go_to(self._need_rotator().settings.park, "parked")
        self.phase = "PARKING"

    def point(self, azimuth_deg: float, elevation_deg: float) -> None:
        self._go_to(
            position_to_point(self._need_rotator().settings, azimuth_deg, elevation_deg), "pointed"
        )

    def nudge(self, azimuth_deg: float, elevation_deg: float) -> None:
        rotator = self._need_rotator()
        if self.body and self.steering:
            so_far = self.steering.nudge_deg
            self.steering.nudge_deg = Position(so_far[0] + azimuth_deg, so_far[1] + elevation_deg)
        elif here := (rotator.target if self.phase == "IDLE" else None) or rotator.estimate():
            self._go_to(
                rotator.mount.nearest(here[0] + azimuth_deg, here[1] + elevation_deg), "pointed"
            )
        else:
            raise InputError(
                "The antenna's position is unknown, so it cannot be nudged. Use `point`."
            )

    def range_rate_km_s(self, ahead_s: float) -> float:
        """Before the pass this is the rate at AOS, so the radio waits where the signal will appear."""
        if not (self.body and self.current_pass):
            return 0.0
        time_s = max(self._clock.now_s() + ahead_s, self.current_pass.start_s)
        body, times_s, rates_km_s = self._range_rates
        if body is not self.body or not times_s[0] <= time_s <= times_s[-1]:
            # The radio asks dozens of times a second. Half-second steps interpolate to 0.1 Hz on 70 cm.
            times_s = time_s + np.arange(-2, 60, 0.5)
            rates_km_s = np.nan_to_num(self._site.look(self.body.states(times_s)).range_rate_km_s)
            self._range_rates = self.body, times_s, rates_km_s
        return float(np.interp(time_s, times_s, rates_km_s))

    def countdown_s(self, now_s: float) -> float | None:
        if self.current_pass:
            until_s = (
                self.current_pass.aos_s if self.phase == "WAITING" else self.current_pass.los_s
            )
            return None if until_s is None else until_s - now_s
        if (
            self.is_moving
            and self._rotator
            and self._rotator.target
            and (here := self._rotator.estimate())
        ):
            return self._rotator.settings.slew_s(here, self._rotator.target)
        return None

    def step(self, now_s: float) -> float:
        """Returns the time at which something is next due."""
        if (
            self.body
            and self.phase == "TRACKING"
            and now_s > self._found_s + LONGEST_PLAN_S - HOUR_S
        ):
            self.refresh(self.body, "a long pass")
        if self.body and (pass_ := self.current_pass):
            if self.phase == "WAITING" and now_s >= pass_.start_s:
                self.phase = "TRACKING"
                self._emit("aos", f"AOS {self.body.name}", **asdict(pass_))
            if now_s < pass_.end_s:
                next_move_s = self.steering.step(now_s) if self.steering else math.inf
                return min(
                    next_move_s,
                    pass_.start_s
                    if self.phase == "WAITING"
                    else min(pass_.end_s, now_s + _CHECK_S),
                )
            self.finish("set")
        if self._rotator and self._move_deadline_s is not None:
            self._watch_move(self._rotator, self._move_deadline_s)
        return now_s + 0.5 if self.is_moving else math.inf

    def _follow(self, body: Body, pass_: Pass, reason: str) -> None:
        self.current_pass, self._found_s = pass_, max(self._clock.now_s(), pass_.start_s)
        if self.steering:
            self.steering.follow(body, pass_, reason)

    def finish(self, reason: str) -> None:
        self._let_go(reason)
        if self._rotator and not self._rotator.fault and not self.another_follows():
            parks = self._rotator.settings.park_after_pass and all(
                each.is_wanted for each in self._rotator.controllers
            )
            self.park() if parks else self._rotator.release()

    def _announce_los(self, pass_: Pass, reason: str) -> None:
        self.passes_ended += 1
        self._emit(
            "los",
            f"LOS {pass_.name}" + ("" if reason == "set" else f" ({reason})"),
            reason=reason,
            **asdict(pass_),
        )

    def _let_go(self, reason: str) -> None:
        if self.phase == "TRACKING" and self.current_pass:
            self._announce_los(self.current_pass, reason)
        was_tracking = self.body is not None
        self.phase, self.body, self.current_pass, self._move_deadline_s = "IDLE", None, None, None
        if self.steering:
            self.steering.cancel()
        if was_tracking:
            self.on_release()

    def _go_to(self, position: Position, reason: str) -> None:
        rotator = self._need_rotator()
        if not all(controller.is_wanted for controller in rotator.controllers):
            raise InputError("The rotator is disconnected. Connect it first.")
        self._let_go(reason)
        rotator.fault = ""
        rotator.move(position)
        self._move_deadline_s = loop_time_s() + 2 * rotator.settings.worst_slew_s + _MOVE_GRACE_S

    def _watch_move(self, rotator: Rotator, deadline_s: float) -> None:
        if rotator.fault:
            self._let_go("fault")
        elif rotator.has_arrived:
            self._announce_arrival(rotator)
            self._let_go("arrived")
            rotator.release()
        elif loop_time_s() > deadline_s:
            # A move that waited for a dead link must not start hours later, with someone on the mast.
            self._emit(
                "error",
                "The rotator did not get there in time, so the move was dropped. Check its link and speeds.",
            )
            self.stop()

    def _announce_arrival(self, rotator: Rotator) -> None:
        miss_deg = rotator.miss_deg
        is_parking = self.phase == "PARKING"
        goal = "its park position" if is_parking else "its target"
        if miss_deg is None:
            message = f"The antenna should be at {goal} by now, but it cannot be read"
        elif miss_deg == 0:
            message = "Parked" if is_parking else "The antenna is in position"
        else:
            miss_deg = round(miss_deg, 1)
            message = f"The antenna rests {miss_deg:g}° from {goal}, which is as near as its controller takes it"
        self._emit("arrived", message, miss_deg=miss_deg)

    def _need_rotator(self) -> Rotator:
        if self._rotator is None:
            raise InputError("No rotator is configured. Add a [rotator] table to the config.")
        return self._rotator
