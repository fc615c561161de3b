"""Days unattended, with bad links, restarts, wrong clocks, damaged files and stops."""

import asyncio
import collections
import gc
import random
import sys

import pytest

from satconsole.orbits.passes import find_passes
from tests.support.bench import RADIO, ROTATOR, Bench
from tests.support.data import DEMO_ELEMENTS
from tests.support.oracle import Oracle
from tests.support.soak import Soak
from tests.support.soak_verdict import Verdict

pytestmark = pytest.mark.slow

WEEK_S, RECOVERY_S = 7 * 86400, 130
MOUNT = (
    ROTATOR
    + "azimuth_range_deg = [-180, 180]\nelevation_range_deg = [5, 175]\nbeamwidth_deg = 20\n"
)


async def sabotage(bench, port, chance, troubled_until_s):
    simulator = bench.simulators[port]
    receive = simulator.receive
    while True:
        await asyncio.sleep(chance.expovariate(1 / 2400))
        kind, troubled_until_s[port] = chance.choice(["drop", "garbage", "silence"]), float("inf")
        if kind == "drop":
            bench.unplug(port)
        elif kind == "garbage":
            simulator.receive = lambda data: (
                chance.randbytes(chance.randrange(30)) + receive(data)[chance.randrange(4) :]
            )
        else:
            simulator.powered = False
        await asyncio.sleep(chance.uniform(2, 120))
        bench.unplugged.discard(port)
        simulator.receive, simulator.powered, troubled_until_s[port] = (
            receive,
            True,
            bench.clock.now_s() + RECOVERY_S,
        )


def test_a_week_of_bad_links():
    bench = Bench(MOUNT + RADIO, start="2018-01-21T12:00")
    start_s, troubled_until_s = bench.clock.now_s(), {"rotator": 0, "radio": 0}
    wanted = [
        each
        for each in find_passes(
            [bench.environment.catalog.find("SO-50")], bench.site, start_s, start_s + WEEK_S
        )
        if each.max_elevation_deg >= 30
    ]
    oracle, counts, blocks = Oracle(DEMO_ELEMENTS, 27607, bench.site), collections.Counter(), []

    def forget_recordings():
        counts.update((event.event, event.details.get("state")) for event in bench.events)
        for recorded in (bench.events, *bench.received.values()):
            recorded.clear()

    async def check(pass_):
        for moment in range(1, 10):
            await asyncio.sleep(
                pass_.aos_s + moment / 10 * (pass_.los_s - pass_.aos_s) - bench.clock.now_s()
            )
            now_s = bench.clock.now_s()
            assert bench.station.status().phase == "TRACKING"
            if now_s > troubled_until_s["rotator"]:
                assert oracle.pointing_error_deg(now_s, bench.mast.position) <= 10
                counts["pointing checked"] += 1
            if now_s > troubled_until_s["radio"]:
                assert (
                    abs(bench.radio.main.frequency_hz - oracle.downlink_hz(436.795e6, now_s)) < 300
                )
                counts["tuning checked"] += 1

    async def scenario():
        saboteurs = [
            asyncio.create_task(sabotage(bench, port, random.Random(port), troubled_until_s))
            for port in troubled_until_s
        ]
        bench.do("auto SO-50 min=30")
        for pass_ in wanted:
            await check(pass_)
            forget_recordings()
            gc.collect()
            blocks.append(sys.getallocatedblocks())
        await asyncio.sleep(start_s + WEEK_S - bench.clock.now_s())
        assert not any(saboteur.done() for saboteur in saboteurs)

    bench.run(scenario)
    forget_recordings()
    assert (
        len(wanted) > 12
        and counts["aos", None] == counts["los", None] == len(wanted)
        and counts["error", None] == 0
    )
    assert min(counts["pointing checked"], counts["tuning checked"], counts["device", "down"]) > 100
    assert bench.mast.refused == 0 and not bench.radio.keyed_by_computer
    assert blocks[-1] - blocks[len(blocks) // 3] < 1500


def test_two_days_of_mishaps_leave_nothing_unsafe_or_unexplained(home):
    soak = Soak(home, days=2, mount_name="g5500-worn", seed=0, hours_between_mishaps=3).run()
    verdict = Verdict(soak)
    assert verdict.wrongs == []
    assert len(soak.mishaps) == 8
    assert verdict.counts["flown"] >= 5
    assert verdict.counts["passes"] - verdict.counts["flown"] >= 5

    soak.told = [told for told in soak.told if told.event.event == "track"]
    assert any("lost in silence" in wrong for wrong in Verdict(soak).wrongs)
