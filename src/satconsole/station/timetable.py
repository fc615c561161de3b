"""Which passes to work, and why the others are left. No I/O."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import msgspec

from satconsole.catalog.catalog import Catalog
from satconsole.common.documents import Instant, Versioned
from satconsole.common.times import local
from satconsole.orbits.passes import Pass, whole_passes
from satconsole.orbits.site import Site
from satconsole.pointing.motion import sample_track, score
from satconsole.pointing.mount import Mount, Position
from satconsole.pointing.planner import Plan, plan_from

_SAME_PASS_SLACK_S = 120.0  # new elements move a pass a little
_TOLERATED_LOSS_S = 2
_AMPLE_LEAD_S = 1800


class Entry(msgspec.Struct, frozen=True):
    norad: int
    min_peak_deg: float = 0.0
    transponder: str | None = None


class PassChoice(msgspec.Struct, frozen=True):
    """To take or skip the one pass around this time."""

    norad: int
    time_s: Instant
    take: bool

    @classmethod
    def of(cls, pass_: Pass, take: bool = True) -> Self:
        return cls(pass_.norad, pass_.tca_s, take)

    def is_about(self, pass_: Pass) -> bool:
        earliest_s = pass_.start_s - _SAME_PASS_SLACK_S
        latest_s = pass_.end_s + _SAME_PASS_SLACK_S
        return pass_.norad == self.norad and earliest_s <= self.time_s <= latest_s


class Schedule(Versioned, kw_only=True):
    """What the operator asked for, as it is stored."""

    armed_s: Instant | None = None  # since when; None while paused
    entries: tuple[Entry, ...] = ()  # highest priority first
    requests: tuple[PassChoice, ...] = ()


class Slot(msgspec.Struct, frozen=True):
    pass_: Pass = msgspec.field(name="pass")
    skipped: str = ""  # the reason; empty for a pass that will be worked
    transponder: str | None = None


@dataclass(frozen=True, kw_only=True)
class Timetabler:
    """Turns a schedule into slots. It shares nothing that changes, so it may run on any thread."""

    schedule: Schedule
    catalog: Catalog
    site: Site
    floor_deg: float
    mount: Mount | None

    def slots(self, start_s: float, end_s: float) -> list[Slot]:
        """Passes taken one by one come first, then each satellite's in order of priority."""
        entries = {entry.norad: entry for entry in self.schedule.entries}
        ranks = {norad: rank for rank, norad in enumerate(entries)}

        def precedence(pass_: Pass) -> tuple[bool, int, float]:
            is_taken = self._is_taken(pass_)
            return not is_taken, ranks.get(pass_.norad, len(ranks)), pass_.start_s

        slots: list[Slot] = []
        for pass_ in sorted(self._passes(start_s, end_s), key=precedence):
            entry = entries.get(pass_.norad)
            if entry is None and not self._is_taken(pass_):
                continue
            worked = [slot.pass_ for slot in slots if not slot.skipped]
            reason = self._reason_to_skip(pass_, entry, worked)
            slots.append(Slot(pass_, reason, entry.transponder if entry else None))
        return sorted(slots, key=lambda slot: slot.pass_.start_s)

    def _passes(self, start_s: float, end_s: float) -> list[Pass]:
        norads = [entry.norad for entry in self.schedule.entries]
        norads += [choice.norad for choice in self.schedule.requests]
        passes: list[Pass] = []
        for norad in dict.fromkeys(norads):
            if norad in self.catalog:
                body = self.catalog.body(norad)
                passes += whole_passes(body, self.site, start_s, end_s, self.floor_deg)
        return passes

    def _choice(self, pass_: Pass) -> PassChoice | None:
        for choice in reversed(self.schedule.requests):  # the latest word counts
            if choice.is_about(pass_):
                return choice
        return None

    def _is_taken(self, pass_: Pass) -> bool:
        choice = self._choice(pass_)
        return choice is not None and choice.take

    def _reason_to_skip(self, pass_: Pass, entry: Entry | None, worked: Sequence[Pass]) -> str:
        choice = self._choice(pass_)
        if choice and not choice.take:
            return "skipped on request"
        if pass_.los_s is None:
            return "it never sets; follow it with `track`"
        peak_deg = pass_.max_elevation_deg
        if entry and not choice and peak_deg < entry.min_peak_deg:
            return f"peaks at {peak_deg:.0f}°, below the {entry.min_peak_deg:g}° asked for"
        return self._conflict(pass_, worked)

    def _conflict(self, pass_: Pass, worked: Sequence[Pass]) -> str:
        ample_gap_s = self.mount.worst_slew_s if self.mount else 0
        for rival in worked:
            first, second = sorted((pass_, rival), key=lambda each: each.start_s)
            gap_s = second.start_s - first.end_s
            if gap_s >= ample_gap_s:
                continue
            peak_time = local(rival.tca_s, layout="%H:%M %Z")
            winner = f"{rival.name} (peak at {peak_time}), which has priority"
            if gap_s < 0:
                return f"overlaps {winner}"
            if self.mount and self._seconds_lost(first, second, self.mount) > _TOLERATED_LOSS_S:
                return f"{gap_s:.0f} s is too short to slew between this and {winner}"
        return ""

    def _seconds_lost(self, first: Pass, second: Pass, mount: Mount) -> int:
        """Return the time outside the beam in the second pass that coming from the first costs."""

        def plan(pass_: Pass, from_s: float, start: Position | None) -> Plan:
            body = self.catalog.body(pass_.norad)
            return plan_from(mount, body, self.site, pass_, now_s=from_s, start=start)

        ends_at = plan(first, first.end_s - _AMPLE_LEAD_S, None).moves[-1].target
        caught_up_s = min(second.end_s, second.start_s + mount.worst_slew_s)
        body = self.catalog.body(second.norad)
        track = sample_track(body, self.site, second.start_s, caught_up_s)
        rushed_plan = plan(second, first.end_s, ends_at)
        leisurely_plan = plan(second, second.start_s - _AMPLE_LEAD_S, None)
        rushed = score(mount, rushed_plan.moves, track, ends_at)
        at_leisure = score(mount, leisurely_plan.moves, track)
        return rushed.seconds_outside_beam - at_leisure.seconds_outside_beam
