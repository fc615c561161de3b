"""One pass on one mount, worked out on paper."""

from collections.abc import Iterator
from functools import cached_property

from msgspec.structs import replace

from satconsole.common.export import Fields
from satconsole.orbits.bodies import Body
from satconsole.orbits.earth import Floats
from satconsole.orbits.pass_ import Pass
from satconsole.orbits.site import Site
from satconsole.pointing.chase import chase
from satconsole.pointing.course import Course, Position
from satconsole.pointing.motion import Score, Track, errors_deg, fly, sample_track, score
from satconsole.pointing.mount import Mount
from satconsole.pointing.planner import LONGEST_PLAN_S, Plan, plan_pass

_CHASER_TOPS_DEG = (90, 180)  # the elevation limits of a mount that cannot flip, and one that can


def course_of(plan: Plan, start: Position | None) -> Course:
    return Course(plan.strategy, tuple(plan.moves), float(plan.expected.times_s[0]), start)


class PassStudy:
    """The plan for a pass, and how well it does. Given a course, that is the plan.

    A pass with no end, or longer than a day, is studied within the window, for a day at most.
    """

    def __init__(
        self,
        mount: Mount,
        body: Body,
        site: Site,
        pass_: Pass,
        window_s: tuple[float, float],
        course: Course | None = None,
    ) -> None:
        self.mount = mount
        self.pass_ = pass_
        start_s = pass_.start_s
        end_s = pass_.end_s
        if end_s - start_s > LONGEST_PLAN_S:
            window_start_s, window_end_s = window_s
            start_s = max(start_s, window_start_s)
            end_s = min(end_s, window_end_s, start_s + LONGEST_PLAN_S)
        if course:
            start_s = min(max(start_s, course.begin_s), end_s)
        self._start = course.start if course else None
        # Moves are planned at the mount's command interval, but judged once a second.
        self.track = sample_track(body, site, start_s, end_s)
        self._ticks = sample_track(body, site, start_s, end_s, step_s=mount.command_interval_s)
        if course:
            expected = fly(mount, course.moves, self.track.times_s, course.start)
            self.plan = Plan(list(course.moves), course.strategy, expected)
        else:
            self.plan = plan_pass(mount, self._ticks)
        self.score = score(mount, self.plan.moves, self.track, self._start)

    @cached_property
    def flown(self) -> Track:
        return fly(self.mount, self.plan.moves, self.track.times_s, self._start)

    @cached_property
    def errors_deg(self) -> Floats:
        return errors_deg(self.mount, self.flown, self.track)

    def summary(self) -> str:
        return (
            f"{self.plan.strategy}, {self.score.moves} moves, "
            f"worst {self.score.max_error_deg:.1f}°, "
            f"{self.score.seconds_outside_beam} s outside the beam"
        )

    def commands(self) -> list[tuple[float, float, float]]:
        """Return each move as its seconds after the rise, its azimuth and its elevation."""
        origin_s = self.pass_.aos_s or float(self.track.times_s[0])
        commands = []
        for time_s, target in self.plan.moves:
            after_rise_s = round(time_s - origin_s, ndigits=3)
            commands.append((after_rise_s, target.azimuth_deg, target.elevation_deg))
        return commands

    def alternatives(self) -> dict[str, Score]:
        """Return the scores of chasing the satellite, and of a plan for one motor at a time."""
        scores = {}
        bottom_deg, _ = self.mount.elevation_range_deg
        for top_deg in _CHASER_TOPS_DEG:
            range_deg = (min(bottom_deg, top_deg), top_deg)
            chaser = replace(self.mount.bare(), elevation_range_deg=range_deg)
            moves = chase(chaser, self._ticks)
            scores[f"chase_{top_deg}"] = score(chaser, moves, self.track)
        one_axis = replace(self.mount.bare(), one_axis_at_a_time=True)
        moves = plan_pass(one_axis, self._ticks).moves
        scores["one_axis"] = score(one_axis, moves, self.track)
        return scores

    def samples(self) -> Iterator[Fields]:
        """Yield a row a second: where the satellite is, where the mount is, and the error."""
        columns = zip(self.track.rows(), self.flown.rows(), self.errors_deg.tolist(), strict=True)
        for ideal, actual, error_deg in columns:
            time_s, ideal_azimuth_deg, ideal_elevation_deg = ideal
            _, actual_azimuth_deg, actual_elevation_deg = actual
            yield {
                "norad": self.pass_.norad,
                "time_s": time_s,
                "ideal_azimuth_deg": ideal_azimuth_deg,
                "ideal_elevation_deg": ideal_elevation_deg,
                "actual_azimuth_deg": actual_azimuth_deg,
                "actual_elevation_deg": actual_elevation_deg,
                "error_deg": error_deg,
            }
