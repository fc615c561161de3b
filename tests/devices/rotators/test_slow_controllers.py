"""A controller that is slow stays connected, and never delays a stop."""

import asyncio

import pytest

from satconsole.devices.simulators.mounts import MOUNTS
from tests.support.data import DEMO_ELEMENTS
from tests.support.mounts import PORT, bench_on, complaints
from tests.support.oracle import Oracle

THROUGH_ROTCTLD = MOUNTS["g5500"]._replace(controller="rotctld")


@pytest.mark.parametrize("read_s", [0, 5])
@pytest.mark.slow
def test_a_rotctld_that_takes_10_s_over_a_move_holds_a_wide_beam(read_s):
    bench = bench_on(
        THROUGH_ROTCTLD, "beamwidth_deg = 30\ncommand_interval_s = 15", start="2018-01-22T08:09"
    )
    delays_s = {b"P": 10, b"S": 10, b"p": read_s}
    bench.simulators[PORT].reply_delay_s = lambda request: delays_s.get(request[:1], 0)

    async def scenario():
        bench.do("track FO-29")
        samples = await bench.sample_pass(lambda: bench.mast.position, 5)
        await bench.script("park")
        return samples

    assert (
        Oracle(DEMO_ELEMENTS, 24278, bench.site).pointing_error_deg(*bench.run(scenario)).max() < 15
    )
    assert complaints(bench) == []


@pytest.mark.parametrize(
    ("delay_s", "settings"), [(0.4, ""), (0.8, ""), (1.5, ""), (3, ""), (8, "timeout_s = 10")]
)
def test_late_replies_are_waited_for(delay_s, settings):
    bench = bench_on("g5500", settings, flaws={"reply_delay_s": delay_s}).run_script("point 100 40")
    assert bench.told("arrived")[0].message == "The antenna is in position"
    assert complaints(bench) == []


def test_a_configured_timeout_is_not_stretched():
    bench = bench_on("g5500", "timeout_s = 0.2", flaws={"reply_delay_s": 0.4}).run_script(
        "wait 10s"
    )
    assert "raise `timeout_s`" in complaints(bench)[0]


def test_a_stop_does_not_wait_for_an_answer_that_is_owed():
    bench = bench_on("ideal", "timeout_s = 30")

    async def scenario():
        bench.do("point 140 0")
        await asyncio.sleep(5)
        bench.simulators[PORT].reply_delay_s = lambda request: 25
        await asyncio.sleep(2)
        bench.do("stop")
        await asyncio.sleep(0.1)
        assert not bench.mast.is_moving

    bench.run(scenario)
