"""Which passes to work, and why the others are left. No I/O."""

from collections.abc import Sequence

import msgspec

from satconsole.catalog.catalog import Catalog
from satconsole.common.files import Versioned
from satconsole.common.times import local
from satconsole.orbits.passes import Pass, whole_passes
from satconsole.orbits.site import Site
from satconsole.pointing.motion import sample_track, score
from satconsole.pointing.mount import Mount
from satconsole.pointing.planner import plan_from

_SAME_PASS_SLACK_S = 120.0  # new elements move a pass a little
_TOLERATED_LOSS_S = 2


class Entry(msgspec.Struct, frozen=True):
    norad: int
    min_peak_deg: float = 0.0
    transponder: str | None = None


class PassChoice(msgspec.Struct, frozen=True):
    """To take or skip the one pass around this time."""

    norad: int
    time_s: float
    take: bool

    def is_about(self, pass_: Pass) -> bool:
        return (
            pass_.norad == self.norad
            and pass_.start_s - _SAME_PASS_SLACK_S
            <= self.time_s
            <= pass_.end_s + _SAME_PASS_SLACK_S
        )


class Schedule(Versioned, kw_only=True):
    armed_s: float | None = None  # since when; None while paused
    entries: tuple[Entry, ...] = ()  # highest priority first
    requests: tuple[PassChoice, ...] = ()


class Slot(msgspec.Struct, frozen=True):
    pass_: Pass = msgspec.field(name="pass")
    skipped: str = ""  # the reason; empty for a pass that will be worked
    transponder: str | None = None


def make_timetable(
    schedule: Schedule,
    catalog: Catalog,
    site: Site,
    floor_deg: float,
    mount: Mount | None,
    start_s: float,
    end_s: float,
) -> list[Slot]:
    """Passes taken by request come first, then each satellite's in order of priority."""
    entries = {entry.norad: entry for entry in schedule.entries}
    ranks = {norad: rank for rank, norad in enumerate(entries)}
    norads = dict.fromkeys([*entries, *(request.norad for request in schedule.requests)])
    passes = [
        each
        for norad in norads
        if norad in catalog
        for each in whole_passes(catalog.body(norad), site, start_s, end_s, floor_deg)
    ]
    asked = {
        each: request.take
        for each in passes
        for request in schedule.requests
        if request.is_about(each)
    }
    slots: list[Slot] = []
    for pass_ in sorted(
        passes,
        key=lambda each: (not asked.get(each), ranks.get(each.norad, len(ranks)), each.start_s),
    ):
        if (entry := entries.get(pass_.norad)) is None and not asked.get(pass_):
            continue
        if asked.get(pass_) is False:
            reason = "skipped on request"
        elif pass_.los_s is None:
            reason = "it never sets; follow it with `track`"
        elif entry and not asked.get(pass_) and pass_.max_elevation_deg < entry.min_peak_deg:
            reason = f"peaks at {pass_.max_elevation_deg:.0f}°, below the {entry.min_peak_deg:g}° asked for"
        else:
            reason = _conflict(
                pass_, [slot.pass_ for slot in slots if not slot.skipped], catalog, site, mount
            )
        slots.append(Slot(pass_, reason, entry.transponder if entry else None))
    return sorted(slots, key=lambda slot: slot.pass_.start_s)


def _conflict(
    pass_: Pass, taken: Sequence[Pass], catalog: Catalog, site: Site, mount: Mount | None
) -> str:
    for rival in taken:
        first, second = sorted((pass_, rival), key=lambda each: each.start_s)
        gap_s = second.start_s - first.end_s
        if gap_s >= (mount.worst_slew_s if mount else 0):
            continue
        winner = (
            f"{rival.name} (peak at {local(rival.tca_s, layout='%H:%M %Z')}), which has priority"
        )
        if gap_s < 0:
            return f"overlaps {winner}"
        if mount and _seconds_lost(first, second, catalog, site, mount) > _TOLERATED_LOSS_S:
            return f"{gap_s:.0f} s is too short to slew between this and {winner}"
    return ""


def _seconds_lost(first: Pass, second: Pass, catalog: Catalog, site: Site, mount: Mount) -> int:
    """Time outside the beam in the second pass, because the mount comes from the first."""
    ends_at = (
        plan_from(mount, catalog.body(first.norad), site, first, first.end_s - 1800, None)
        .moves[-1]
        .target
    )
    body = catalog.body(second.norad)
    track = sample_track(
        body, site, second.start_s, min(second.end_s, second.start_s + mount.worst_slew_s)
    )
    rushed = score(
        mount, plan_from(mount, body, site, second, first.end_s, ends_at).moves, track, ends_at
    )
    at_leisure = score(
        mount, plan_from(mount, body, site, second, second.start_s - 1800, None).moves, track
    )
    return rushed.seconds_outside_beam - at_leisure.seconds_outside_beam
