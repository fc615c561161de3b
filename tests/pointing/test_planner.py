import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.pointing import MOUNTS, real_tracks
from satconsole.common.times import from_iso
from satconsole.orbits.passes import next_pass
from satconsole.orbits.site import Site
from satconsole.pointing.chase import chase
from satconsole.pointing.course import Move, Position
from satconsole.pointing.motion import Track, fly, sample_track, score
from satconsole.pointing.mount import Mount
from satconsole.pointing.planner import plan_pass
from satconsole.pointing.study import PassStudy
from tests.support.data import catalog, hard_case
from tests.support.oracle import angle_between

FULL_SKY = (0, 180)


def study(letter, after, site=None, **mount):
    body, site = hard_case(letter), site or Site(49.5, 11)
    return PassStudy(
        Mount(**mount),
        body,
        site,
        next_pass(body, site, from_iso(after)),
        (from_iso(after), from_iso(after) + 86400),
    )


def stepped_errors_deg(mount, moves, track):
    """The motion model again, the slow and obvious way."""
    position, errors, due = list(moves[0].target), [], dict(moves)
    target = moves[0].target
    for time_s, *sky in zip(*track, strict=True):
        errors.append(angle_between(*position, *sky))
        target = due.get(time_s, target)
        for axis, speed in enumerate((mount.azimuth_speed_deg_s, mount.elevation_speed_deg_s)):
            position[axis] += np.clip(target[axis] - position[axis], -speed, speed)
    return np.array(errors)


def overhead_track(heading_deg, miss_km, seconds=240):
    """A straight flight at 500 km, passing `miss_km` to the side."""
    along_km, turn = 7.5 * np.arange(-seconds / 2, seconds / 2), np.radians(heading_deg)
    north, east = (
        along_km * np.cos(turn) - miss_km * np.sin(turn),
        along_km * np.sin(turn) + miss_km * np.cos(turn),
    )
    return Track(
        np.arange(float(seconds)),
        np.degrees(np.arctan2(east, north)) % 360,
        np.degrees(np.arctan2(500, np.hypot(north, east))),
    )


@pytest.mark.parametrize(
    ("mount", "most_seconds"), list(zip(MOUNTS, (15, 0, 151, 157, 0), strict=True)), ids=str
)
@pytest.mark.slow
def test_real_passes_stay_in_the_beam(data, mount, most_seconds):
    tracks = real_tracks()
    scores = [score(mount, plan_pass(mount, track).moves, track) for track in tracks]
    assert len(tracks) == 77 and sum(each.seconds_outside_beam for each in scores) <= most_seconds
    assert mount.beamwidth_deg < 30 or max(each.moves for each in scores) <= 40


@settings(max_examples=40)
@given(
    st.floats(0, 360), st.floats(-400, 400),
    st.sampled_from([(0, 360), (-180, 180), (0, 450), (-180, 540), (30, 300)]),
    st.sampled_from([(0, 90), (0, 180), (25, 155)]), st.sampled_from([2, 4.5, 6]),
    st.sampled_from([5, 10, 30]),
)  # fmt: skip
@pytest.mark.slow
def test_any_plan_keeps_to_the_limits_is_scored_truly_and_is_no_worse_than_chasing(
    heading_deg, miss_km, azimuths, elevations, speed, beam
):
    mount = Mount(
        azimuth_range_deg=azimuths,
        elevation_range_deg=elevations,
        azimuth_speed_deg_s=speed,
        beamwidth_deg=beam,
    )
    track = overhead_track(heading_deg, miss_km)
    moves = plan_pass(mount, track).moves
    for azimuth_deg, elevation_deg in (move.target for move in moves):
        assert (
            azimuths[0] <= azimuth_deg <= azimuths[1]
            and elevations[0] <= elevation_deg <= elevations[1]
        )
        assert azimuth_deg.is_integer() and elevation_deg.is_integer()
    errors_deg, planned = stepped_errors_deg(mount, moves, track), score(mount, moves, track)
    assert (planned.max_error_deg, planned.seconds_outside_beam) == (
        pytest.approx(errors_deg.max(), abs=1e-4),
        (errors_deg > beam / 2).sum(),
    )
    assert (
        planned.seconds_outside_beam
        <= score(mount, chase(mount, track), track).seconds_outside_beam
    )


def test_the_plan_matches_an_exhaustive_search_on_a_small_problem():
    mount, track = (
        Mount(azimuth_range_deg=(-180, 180), azimuth_speed_deg_s=2, beamwidth_deg=10),
        overhead_track(10, 20, seconds=90),
    )
    azimuths, elevations = np.meshgrid(np.arange(-180.0, 181), np.arange(91.0))
    fewest = np.zeros(azimuths.shape)
    for _, *sky in zip(*track, strict=True):
        padded = np.pad(fewest, ((4, 4), (2, 2)), mode="edge")
        fewest = np.min(
            [
                padded[row : row + 91, column : column + 361]
                for row, column in itertools.product(range(9), range(5))
            ],
            axis=0,
        )
        fewest += (
            angle_between(azimuths, elevations, *(np.full(azimuths.shape, angle) for angle in sky))
            > 5
        )
    assert (
        0 < fewest.min() >= score(mount, plan_pass(mount, track).moves, track).seconds_outside_beam
    )


@pytest.mark.parametrize("top_deg", [90, 180])
@pytest.mark.parametrize("miss_km", [-200, -60, 15, 120])
@pytest.mark.slow
def test_a_slow_elevation_motor_is_planned_for(top_deg, miss_km):
    mount = Mount(
        elevation_range_deg=(0, top_deg), azimuth_speed_deg_s=1.5, elevation_speed_deg_s=0.5
    )
    track = overhead_track(100, miss_km, seconds=500)
    planned, chased = (
        score(mount, moves, track) for moves in (plan_pass(mount, track).moves, chase(mount, track))
    )
    assert planned.seconds_outside_beam <= chased.seconds_outside_beam


def test_the_overlap_is_used_instead_of_unwinding(data):
    found = study("H", "2019-07-21T08:10", azimuth_range_deg=(0, 450))
    assert (found.flown.azimuth_deg[0], found.flown.azimuth_deg[-1]) == pytest.approx(
        (364.8, 241.5), abs=1.7
    )
    assert (found.plan.strategy, found.score.seconds_outside_beam) == ("overlap", 0)


def test_a_pass_through_the_stop_is_flipped_if_the_mount_can(data):
    found = study("H", "2019-07-21T16:10", elevation_range_deg=FULL_SKY)
    assert (found.plan.strategy, found.score.seconds_outside_beam) == ("flipped", 0)


def test_otherwise_it_waits_at_the_stop(data):
    found = study("H", "2019-07-21T16:10")
    assert (found.plan.strategy, found.flown.azimuth_deg[-1], found.score.max_error_deg) == (
        "normal",
        0,
        pytest.approx(7.4, abs=0.2),
    )


@pytest.mark.parametrize("beam_deg", [3, 10, 30])
def test_a_zenith_pass_goes_over_the_top(data, beam_deg):
    found = study(
        "D",
        "2024-09-04T23:50",
        Site(48.66, 34.89),
        elevation_range_deg=FULL_SKY,
        beamwidth_deg=beam_deg,
    )
    assert (found.plan.strategy, found.score.seconds_outside_beam) == (
        "over the top",
        0,
    ) and np.ptp(found.flown.azimuth_deg) < 30


def test_a_long_way_through_the_stop_unwinds_once():
    plan = plan_pass(Mount(), overhead_track(90, -700, seconds=600))
    assert plan.strategy == "unwind" and np.ptp(plan.expected.azimuth_deg) > 300


def test_joining_mid_pass_starts_from_where_the_mount_is():
    mount, track, start = (
        Mount(elevation_range_deg=FULL_SKY),
        overhead_track(200, 300),
        Position(240, 170),
    )
    moves = plan_pass(mount, track, start, lead_s=1).moves
    flown = fly(mount, moves, track.times_s, start)
    assert flown.elevation_deg.min() > 90, "flipped is nearer"
    assert score(mount, moves, track, start).seconds_outside_beam <= (240 - 182) / 4.5


def test_a_start_in_whole_degrees_does_not_round_the_flight():
    flown = fly(Mount(), [Move(0, Position(90, 0))], np.arange(4.0), start=Position(0, 0))
    assert flown.azimuth_deg.tolist() == [0, 4.5, 9, 13.5]


def test_latency_sends_every_move_that_much_earlier():
    track = overhead_track(200, 300)
    prompt, late = (plan_pass(Mount(latency_s=latency_s), track).moves for latency_s in (0, 0.5))
    assert [(time_s - 0.5, target) for time_s, target in prompt[1:]] == late[1:]


def test_a_wider_tolerance_saves_moves_and_is_kept():
    track = overhead_track(200, 600)
    mounts = [Mount(tolerance_deg=tolerance_deg, beamwidth_deg=20) for tolerance_deg in (1, 4)]
    tight, loose = (score(mount, plan_pass(mount, track).moves, track) for mount in mounts)
    assert tight.max_error_deg <= 1 and loose.max_error_deg <= 4 and loose.moves < tight.moves / 3


@pytest.mark.parametrize(("beam_deg", "most_deg"), [(30, 13), (10, 3), (5, 5 / 6)])
def test_a_tolerance_of_half_the_beam_still_leaves_a_margin(beam_deg, most_deg):
    mount = Mount(beamwidth_deg=beam_deg, tolerance_deg=beam_deg / 2)
    track = overhead_track(200, 600)
    assert score(mount, plan_pass(mount, track).moves, track).max_error_deg <= most_deg


def test_an_azimuth_only_mount_follows_in_azimuth():
    body, site = catalog().find("FO-29"), Site(47.665, 9.447)
    pass_ = next_pass(body, site, from_iso("2018-01-22T08:00"))
    mount, track = (
        Mount(elevation_range_deg=(10, 10), beamwidth_deg=30),
        sample_track(body, site, pass_.aos_s, pass_.los_s),
    )
    moves = plan_pass(mount, track).moves
    assert {move.target.elevation_deg for move in moves} == {10}
    assert score(mount, moves, track).seconds_outside_beam == 0 and len(moves) < 30


@pytest.mark.parametrize(
    ("letter", "after", "site"),
    [("B", "2024-12-08", Site(53, 5)), ("E", "2021-02-13", Site(0, 100))],
)
def test_passes_of_half_a_day_and_without_end(data, letter, after, site):
    found = study(letter, after, site, azimuth_range_deg=(-180, 540))
    assert len(found.track.times_s) > 40_000 and len(found.plan.expected.times_s) <= 2402
    assert found.score.max_error_deg < 2 and found.score.moves < 150
