"""Plans a whole pass for a mount."""

import bisect
from dataclasses import dataclass

import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body
from satconsole.orbits.passes import Pass
from satconsole.orbits.site import Site
from satconsole.pointing.corridor import Corridor, best_elevations_deg
from satconsole.pointing.motion import Move, Track, errors_deg, fly, sample_track
from satconsole.pointing.mount import Mount, Position, separation_deg
from satconsole.pointing.moves import choose_moves
from satconsole.pointing.objective import OUTSIDE_BEAM

LONGEST_PLAN_S = DAY_S
_MAX_TICKS = 2400
_LONGEST_TICK_S = 60.0
_SHORTFALL_S = 1.5


@dataclass(frozen=True)
class Plan:
    moves: list[Move]  # the first goes to the waiting position
    strategy: str
    expected: Track  # the mount's angles through the pass

    def due(self, time_s: float) -> int:
        """The index of the move in force."""
        return max(0, bisect.bisect_right(self.moves, time_s, key=lambda move: move.time_s) - 1)

    def position_at(self, time_s: float) -> Position:
        return Position(
            *(
                float(np.interp(time_s, self.expected.times_s, angles))
                for angles in self.expected[1:]
            )
        )


def plan_pass(
    mount: Mount, track: Track, start: Position | None = None, lead_s: float | None = None
) -> Plan:
    """Plan a track that is sampled at the mount's command interval.

    The first move is sent `lead_s` before the track begins, from `start` if that is known.
    """
    lead_s = (
        mount.worst_slew_s + mount.latency_s + mount.command_interval_s
        if lead_s is None
        else lead_s
    )
    travel_s = max(0.0, lead_s - mount.latency_s)
    track = _thinned(track, mount)

    def attempt(corridor: Corridor) -> tuple[float, Plan]:
        moves = choose_moves(corridor, start, travel_s)
        flown = fly(mount, moves, track.times_s, start)
        cost = corridor.objective.cost(errors_deg(mount, flown, track)) @ corridor.sweep.durations_s
        return float(cost), Plan(moves, _strategy(mount, flown, track), flown)

    corridor = Corridor(mount, track, start, travel_s)
    azimuths_deg, promised = (
        corridor.sweep.angles_deg[corridor.sweep.path],
        corridor.sweep.cost_to_go[0, corridor.sweep.path[0]],
    )
    attempts = [attempt(corridor)]
    # The corridor takes the elevation motor to keep up. Where it did not, settle elevation first instead:
    # to suit the azimuths just found, or upright, or flipped.
    if attempts[0][0] > promised + _SHORTFALL_S * OUTSIDE_BEAM:
        upright_deg = track.azimuth_deg + mount.azimuth_offset_deg
        for guide_deg in [azimuths_deg, upright_deg] + [upright_deg + 180] * (
            mount.elevation_range_deg[1] > 90
        ):
            elevations_deg = best_elevations_deg(mount, track, guide_deg, start, travel_s)
            attempts.append(attempt(Corridor(mount, track, start, travel_s, elevations_deg)))
    return min(attempts, key=lambda each: each[0])[1]


def plan_from(
    mount: Mount, body: Body, site: Site, pass_: Pass, now_s: float, start: Position | None
) -> Plan:
    """Plan what is left of a pass, up to a day of it, for a mount that is at `start` now."""
    begin_s = max(pass_.start_s, now_s + mount.latency_s + 1)
    track = sample_track(
        body, site, begin_s, min(pass_.end_s, begin_s + LONGEST_PLAN_S), mount.command_interval_s
    )
    return plan_pass(mount, track, start, begin_s - now_s)


def _thinned(track: Track, mount: Mount) -> Track:
    """Bound the work on a long pass: keep samples where the satellite moves, drop them where it hangs."""
    if len(track.times_s) <= _MAX_TICKS:
        return track
    moved_deg = separation_deg(*track.take(slice(1, None))[1:], *track.take(slice(None, -1))[1:])
    ticks = np.r_[
        0,
        np.cumsum(
            moved_deg / (mount.beamwidth_deg / 60) + np.diff(track.times_s) / _LONGEST_TICK_S
        ),
    ]
    _, first = np.unique(np.floor(ticks * min(1, _MAX_TICKS / ticks[-1])), return_index=True)
    return track.take(np.union1d(first, len(ticks) - 1))


def _strategy(mount: Mount, flown: Track, track: Track) -> str:
    """A name for what the optimisation came up with."""
    lost = errors_deg(mount, flown, track) > mount.beamwidth_deg / 2
    turned_deg = np.diff(flown.azimuth_deg)
    flipped = flown.elevation_deg - mount.elevation_offset_deg > 90
    # Near the zenith even a quick turn goes the satellite's way, and is at most half a circle.
    behind_deg = np.ptp(flown.azimuth_deg - np.unwrap(track.azimuth_deg, period=360))
    if not flipped.any() and behind_deg > 270 and abs(turned_deg[lost[1:]].sum()) > 90:
        return "unwind"
    if flipped[0] != flipped[-1] or (flipped.any() and not flipped.all() and lost.any()):
        return "over the top"
    if flipped[0]:
        return "flipped"
    low_deg, high_deg = mount.azimuth_range_deg
    first_turn_deg = 0 if low_deg <= 0 and high_deg >= 360 else low_deg
    in_overlap = (
        flown.azimuth_deg.min() < first_turn_deg or flown.azimuth_deg.max() > first_turn_deg + 360
    )
    return "overlap" if in_overlap else "normal"
