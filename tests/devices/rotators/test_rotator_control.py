"""The mount under a live Station: every controller, limits, lost links and failing mechanics."""

import asyncio

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from satconsole.devices.simulators.gs232 import Gs232Simulator
from satconsole.devices.simulators.mast import Mast
from satconsole.devices.simulators.models import ROTATORS
from satconsole.devices.simulators.rc2800 import Rc2800Simulator
from satconsole.pointing.course import Position
from satconsole.pointing.mount import Mount
from tests.support.bench import ROTATOR, SOUTH_STOP, Bench
from tests.support.data import DEMO_ELEMENTS, HARD_CASES
from tests.support.oracle import Oracle

OVERLAP = "azimuth_range_deg = [0, 450]\nelevation_range_deg = [0, 180]\n"
PORT = "tcp://simulated:1"
CASE_H = {"elements": HARD_CASES, "qth": "49.5,11"}


def bench_with(model, mount=OVERLAP, **circumstances):
    protocol, make = ROTATORS[model]
    bench = Bench(f'[rotator]\nprotocol = "{protocol}"\nport = "{PORT}"\n{mount}', **circumstances)
    bench.plug(PORT, make(bench.mast))
    return bench


def error_now_deg(bench):
    return Oracle(DEMO_ELEMENTS, 24278, bench.site).pointing_error_deg(
        bench.clock.now_s(), bench.mast.position
    )


def worst_error_deg(bench):
    async def scenario():
        bench.do("track FO-29")
        samples = await bench.sample_pass(lambda: bench.mast.position, 2)
        assert not bench.told("error")
        return samples

    worst_deg = (
        Oracle(DEMO_ELEMENTS, 24278, bench.site).pointing_error_deg(*bench.run(scenario)).max()
    )
    assert bench.mast.refused == 0
    return worst_deg


def replace_mast(bench, start=None, dialect="gs232b", **truth):
    bench.mast = Mast(
        Mount(**{"azimuth_range_deg": (0, 450), "elevation_range_deg": (0, 180)} | truth),
        bench.clock.now_s,
        start,
    )
    bench.plug("rotator", Gs232Simulator(bench.mast, dialect))


@pytest.mark.parametrize("model", ROTATORS)
@pytest.mark.slow
def test_every_controller_holds_a_high_pass(model):
    bench = bench_with(model)
    assert worst_error_deg(bench) < 2.5
    assert [event.details["reason"] for event in bench.told("plan")] == ["new pass"]


@pytest.mark.slow
def test_azimuth_and_elevation_on_different_controllers():
    bench = Bench(
        f'[rotator]\n{OVERLAP}[rotator.azimuth]\nprotocol = "gs232a"\nport = "az"\n'
        "[rotator.elevation]\nprotocol = "
        '"rc2800"\nport = "el"'
    )
    bench.plug("az", Gs232Simulator(bench.mast))
    bench.plug("el", Rc2800Simulator(bench.mast, boxes="E"))
    assert worst_error_deg(bench) < 2.5
    assert {data[:1] for _, data in bench.received["az"]} == {b"M", b"C", b"S"}


@pytest.mark.slow
def test_one_axis_at_a_time_never_runs_both_motors():
    bench = Bench(ROTATOR + "one_axis_at_a_time = true")

    async def scenario():
        bench.do("point 90 60")
        both = 0
        while bench.station.tracker.is_moving:
            before = bench.mast.position
            await asyncio.sleep(0.1)
            both += all(now != then for now, then in zip(bench.mast.position, before, strict=True))
        return both

    assert bench.run(scenario) <= 1 and bench.mast.position == (90, 60)
    assert (
        worst_error_deg(
            Bench(ROTATOR + OVERLAP + "one_axis_at_a_time = true", start="2018-01-22T06:21")
        )
        < 2.5
    )


@settings(max_examples=25)
@given(
    st.sampled_from(sorted(ROTATORS)),
    st.tuples(st.floats(-180, 40), st.floats(200, 260), st.floats(0, 30), st.floats(60, 180)),
    st.lists(st.tuples(st.floats(-1e4, 1e4), st.floats(-1e4, 1e4)), min_size=1, max_size=5),
)
def test_no_target_ever_leaves_the_limits(model, limits, targets):
    bench = bench_with(
        model,
        "azimuth_range_deg = [{:.2f}, {:.2f}]\nelevation_range_deg = [{:.2f}, {:.2f}]".format(
            *limits
        ),
    )

    async def scenario():
        for target in targets:
            bench.station.devices.rotator.move(Position(*target))  # below every check but the last
            await asyncio.sleep(2)
            assert bench.station.devices.rotator.commanded
        return bench.mast.refused

    assert bench.run(scenario) == 0


@pytest.mark.slow
def test_a_mechanical_range_holds_for_waiting_flip_and_park():
    bench = Bench(ROTATOR + "elevation_range_deg = [25, 155]")
    elevations_deg = [move[2] for move in bench.run_script("track FO-29; wait los; park").moves()]
    assert (min(elevations_deg), max(elevations_deg)) == (25, 155)


@pytest.mark.parametrize(
    ("setting", "wire_deg"), [("", (240, 241)), ("wire_offset_deg = 180", (60, 61))]
)
def test_a_south_stop_waits_on_the_negative_side(data, setting, wire_deg):
    bench = Bench(SOUTH_STOP + setting, start="2019-07-21T19:40", **CASE_H).run_script(
        "track CASE-H; wait 2min"
    )
    assert bench.moves()[0][1] in wire_deg and bench.mast.position == pytest.approx(
        (-119.5, 0), abs=0.6
    )


def test_the_bearing_of_a_south_stop_is_never_sent_since_it_names_both_ends():
    bench = Bench(SOUTH_STOP).run_script("point -180 0; status; point 180 0; status")
    assert [event.details["rotator"].measured_deg for event in bench.told("status")] == [
        (-179, 0),
        (179, 0),
    ]
    assert 180 not in [move[1] for move in bench.moves()]


def test_offsets_are_added_to_the_target():
    assert Bench(ROTATOR + "azimuth_offset_deg = 3\nelevation_offset_deg = -2").run_script(
        "point 100 20"
    ).moves()[0][1:] == (103, 18)


def test_offsets_hold_through_a_pass_over_the_top():
    bench = Bench(ROTATOR + OVERLAP + "azimuth_offset_deg = 7\nelevation_offset_deg = -4")
    bench.run_script("track FO-29; wait until 2018-01-22T06:38")
    azimuth_deg, elevation_deg = bench.mast.position
    assert elevation_deg > 90
    assert (
        Oracle(DEMO_ELEMENTS, 24278, bench.site).pointing_error_deg(
            bench.clock.now_s(), (azimuth_deg - 7, elevation_deg + 4)
        )
        < 2
    )


def test_a_nudge_shifts_the_antenna_without_ending_the_pass():
    script = "track FO-29; wait aos; wait 60s; {}; wait 30s; status"
    plain, nudged = (
        Bench(SOUTH_STOP).run_script(script.format(command))
        for command in ("status", "nudge 2 1; nudge 1 1")
    )
    assert nudged.mast.position == pytest.approx(
        (plain.mast.position[0] + 3, plain.mast.position[1] + 2)
    )
    assert nudged.told("status")[0].details["state"] == "TRACKING"


def test_tracking_resumes_after_an_absent_then_failing_then_silent_controller():
    bench = Bench(SOUTH_STOP)
    bench.unplug("rotator")
    controller = bench.simulators["rotator"]

    async def outage(seconds, mend, state):
        await asyncio.sleep(seconds)
        assert (
            bench.station.status().links[0].state == state
            and bench.station.status().rotator.measured_deg is None
        )
        mend()
        await asyncio.sleep(70)
        assert bench.station.status().state == "TRACKING" and error_now_deg(bench) < 2

    async def scenario():
        bench.do("track FO-29")
        await outage(120, bench.unplugged.clear, "down")
        bench.unplug("rotator")
        await outage(20, bench.unplugged.clear, "down")
        controller.powered = False
        await outage(90, lambda: setattr(controller, "powered", True), "silent")

    bench.run(scenario)
    assert not bench.told("error") and len(bench.told("plan")) == 4


def test_tracking_goes_on_when_only_reading_fails():
    bench = Bench(SOUTH_STOP)
    receive = bench.simulators["rotator"].receive
    bench.simulators["rotator"].receive = lambda data: receive(data)[:0]
    assert worst_error_deg(bench) < 3
    assert "Position unknown" in bench.told("device")[0].message


def test_a_target_missed_by_a_booting_controller_is_sent_again():
    bench = Bench(ROTATOR)
    receive, booted_s = bench.simulators["rotator"].receive, bench.clock.now_s() + 5
    bench.simulators["rotator"].receive = lambda data: (
        b"" if data[:1] == b"W" and bench.clock.now_s() < booted_s else receive(data)
    )
    assert bench.run_script("point 50 20").mast.position == (50, 20) and not bench.told("error")


def test_a_jammed_mount_is_stopped_and_stays_stopped_until_told_otherwise():
    bench = Bench(SOUTH_STOP)

    async def scenario():
        bench.do("track FO-29")
        await bench.until("2018-01-22T06:32")
        bench.mast.jam()
        await asyncio.sleep(60)
        assert (
            bench.station.status().state == "FAULT"
            and "does not move" in bench.told("error")[0].message
        )
        bench.mast.jam(False)
        moves = len(bench.moves())
        await asyncio.sleep(60)
        assert len(bench.moves()) == moves and not bench.mast.is_moving
        bench.do("track FO-29")
        await asyncio.sleep(60)
        assert bench.station.status().state == "TRACKING" and error_now_deg(bench) < 2

    bench.run(scenario)


def test_a_mount_that_runs_away_is_stopped():
    bench = Bench(ROTATOR)
    replace_mast(bench, Position(200, 0))
    bench.mast.azimuth.has_crossed_wires = True
    bench.run_script("point 100 0; wait 60s")
    assert "moves away" in bench.told("error")[0].message and bench.mast.position.azimuth_deg < 225


def test_the_hand_controller_is_no_runaway_once_the_move_is_done():
    bench = Bench(ROTATOR)

    async def scenario():
        await bench.script("point 20 10")
        bench.mast.go_to(200, 50)
        await asyncio.sleep(60)

    bench.run(scenario)
    assert bench.mast.position == (200, 50) and not bench.told("error")


@pytest.mark.parametrize("target_deg", [370, 400, 440])
def test_a_controller_that_folds_the_overlap_is_not_blamed(target_deg):
    bench = Bench(ROTATOR + OVERLAP)
    replace_mast(bench, Position(400, 0), "k3ng")
    bench.run_script(f"point {target_deg} 0; status")
    assert bench.told("status")[0].details["rotator"].measured_deg == (
        target_deg,
        0,
    ) and not bench.told("error")


def test_a_south_stop_with_overlap_goes_to_the_turn_that_was_asked_for():
    bench = Bench(ROTATOR + "azimuth_range_deg = [-180, 270]").run_script(
        "point 170 0; point -160 0"
    )
    assert bench.mast.position == (-160, 0) and not bench.told("error")


@pytest.mark.parametrize(
    "mount", ["azimuth_range_deg = [-180, 540]", "step_deg = 0.1", "elevation_range_deg = [-5, 90]"]
)
def test_any_mount_can_be_simulated(mount):
    bench = Bench(f'[rotator]\nprotocol = "simulated"\n{mount}').run_script(
        "point 350 0; point -170.3 0; status"
    )
    wanted = bench.environment.config.rotator.aimed_at(-170.3, 0)
    assert bench.told("status")[0].details["rotator"].measured_deg == pytest.approx(wanted, abs=0.5)


@pytest.mark.slow
def test_a_mount_slower_than_its_config_is_replanned_for():
    bench = Bench(SOUTH_STOP, start="2018-01-22T06:27")
    replace_mast(
        bench, azimuth_range_deg=(-180, 180), azimuth_speed_deg_s=1.5, elevation_speed_deg_s=1.5
    )
    bench.run_script("track FO-29; wait 150s")
    reasons = [event.details["reason"] for event in bench.told("plan")]
    assert reasons[:2] == ["joining mid-pass", "the mount fell behind"] and error_now_deg(bench) < 3


def test_a_move_that_waited_for_a_dead_link_is_dropped():
    bench = Bench(ROTATOR)
    bench.unplug("rotator")

    async def scenario():
        bench.do("point 100 40")
        await asyncio.sleep(3600)
        bench.unplugged.clear()
        await asyncio.sleep(60)

    bench.run(scenario)
    assert bench.moves() == [] and "dropped" in bench.told("error")[0].message


def test_only_the_newest_of_many_targets_is_sent():
    bench = Bench(ROTATOR)

    async def scenario():
        for azimuth_deg in range(50):
            bench.do(f"point {azimuth_deg} 5")
        await asyncio.sleep(1)

    bench.run(scenario)
    assert [move[1:] for move in bench.moves()] == [(49, 5)]


@pytest.mark.slow
def test_a_geostationary_satellite_is_held_for_days(data):
    bench = Bench(
        ROTATOR + "read_position = false", elements=HARD_CASES, qth="0,100", start="2021-02-13"
    )
    bench.run_script("track CASE-E; wait 30h; status")
    assert (
        Oracle(HARD_CASES, 47321, bench.site).pointing_error_deg(
            bench.clock.now_s(), bench.mast.position
        )
        < 2
    )
    assert [event.event for event in bench.told("aos", "los", "status")] == ["aos", "status", "los"]
