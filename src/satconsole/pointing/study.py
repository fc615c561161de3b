"""One pass on one mount, worked out on paper."""

from collections.abc import Iterator
from functools import cached_property

from msgspec.structs import replace

from satconsole.common.export import Fields
from satconsole.orbits.bodies import Body
from satconsole.orbits.earth import Floats
from satconsole.orbits.passes import Pass
from satconsole.orbits.site import Site
from satconsole.pointing.chase import chase
from satconsole.pointing.motion import Score, Track, errors_deg, fly, sample_track, score
from satconsole.pointing.mount import Mount
from satconsole.pointing.planner import LONGEST_PLAN_S, plan_pass


class PassStudy:
    def __init__(
        self, mount: Mount, body: Body, site: Site, pass_: Pass, window_s: tuple[float, float]
    ) -> None:
        """A pass with no end, or longer than a day, is studied within the window, for a day at most."""
        self.mount, self.pass_ = mount, pass_
        start_s, end_s = pass_.start_s, pass_.end_s
        if end_s - start_s > LONGEST_PLAN_S:
            start_s = max(start_s, window_s[0])
            end_s = min(end_s, window_s[1], start_s + LONGEST_PLAN_S)
        self.track = sample_track(body, site, start_s, end_s)
        self._ticks = sample_track(body, site, start_s, end_s, mount.command_interval_s)
        self.plan = plan_pass(mount, self._ticks)
        self.score = score(mount, self.plan.moves, self.track)

    @cached_property
    def flown(self) -> Track:
        return fly(self.mount, self.plan.moves, self.track.times_s)

    @cached_property
    def errors_deg(self) -> Floats:
        return errors_deg(self.mount, self.flown, self.track)

    def summary(self) -> str:
        score = self.score
        outcome = (
            f"worst {score.max_error_deg:.1f}°, {score.seconds_outside_beam} s outside the beam"
        )
        return f"{self.plan.strategy}, {score.moves} moves, {outcome}"

    def commands(self) -> list[tuple[float, float, float]]:
        origin_s = self.pass_.aos_s or float(self.track.times_s[0])
        return [(round(move.time_s - origin_s, 3), *move.target) for move in self.plan.moves]

    def alternatives(self) -> dict[str, Score]:
        scores = {}
        for top_deg in (90, 180):
            mount = replace(
                self.mount.bare(),
                elevation_range_deg=(min(self.mount.elevation_range_deg[0], top_deg), top_deg),
            )
            scores[f"chase_{top_deg}"] = score(mount, chase(mount, self._ticks), self.track)
        mount = replace(self.mount.bare(), one_axis_at_a_time=True)
        return scores | {"one_axis": score(mount, plan_pass(mount, self._ticks).moves, self.track)}

    def samples(self) -> Iterator[Fields]:
        keys = (
            "time_s",
            "ideal_azimuth_deg",
            "ideal_elevation_deg",
            "actual_azimuth_deg",
            "actual_elevation_deg",
            "error_deg",
        )
        for values in zip(
            *(column.tolist() for column in (*self.track, *self.flown[1:], self.errors_deg)),
            strict=True,
        ):
            yield {"norad": self.pass_.norad, **dict(zip(keys, values, strict=True))}
