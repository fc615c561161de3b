import pytest
from msgspec.structs import replace

from satconsole.catalog.catalog import Catalog
from satconsole.catalog.satnogs import read_satnogs
from satconsole.catalog.store import by_satellite
from satconsole.catalog.well_known import TRANSPONDERS
from satconsole.common.errors import InputError
from tests.support.bench import environment
from tests.support.data import AMATEUR, catalog


@pytest.mark.parametrize(
    ("query", "norad"),
    [
        ("AO-7", 7530), ("ao-07", 7530), ("OSCAR 7 (AO-7)", 7530), ("oscar 7", 7530),
        ("07530", 7530),
        ("1974-089B", 7530),
        ("ISS", 25544), ("zarya", 25544), ("RS44", 44909), ("QO-100", 43700), ("AO-91", 43017),
        ("es'hail 2", 43700),
    ],
)  # fmt: skip
def test_names_and_designators(data, query, norad):
    assert catalog(AMATEUR).find(query).norad == norad


def test_part_of_a_designator_never_picks_a_satellite():
    with pytest.raises(InputError, match="Did you mean SO-50"):
        catalog().find("SO-5")


def test_the_newest_epoch_wins_in_any_order_and_keeps_a_real_name():
    old = catalog().elements[25544]
    new = replace(old, name="25544", epoch_s=old.epoch_s + 1)
    for order in ([old, new], [new, old]):
        assert Catalog(order).elements == {25544: replace(new, name="ISS")}


@pytest.mark.parametrize(("norad", "fresh_days", "stale_days"), [(25544, 4, 6), (7530, 13, 15)])
def test_low_orbits_go_stale_sooner(norad, fresh_days, stale_days):
    elements = catalog().elements[norad]
    assert [
        elements.is_stale(elements.epoch_s + 86400 * days)
        for days in (fresh_days, stale_days, -stale_days)
    ] == [
        False,
        True,
        True,
    ]


@pytest.fixture
def satnogs(data):
    loaded = read_satnogs((data / "satnogs/transmitters-2026-08.json").read_text(), "satnogs")
    assert [problem.split(": ")[1][:8] for problem in loaded.problems] == [
        "2200 Hz ",
        "21320 Hz",
    ]  # typed in other units
    return by_satellite(loaded.records)


def test_satnogs_transmitters(satnogs):
    linear = satnogs[44909][0]
    assert (linear.passband_hz, linear.uplink_for(435.61e6)) == ((435.61e6, 435.67e6), 145.995e6)
    assert (linear.downlink_mode, linear.uplink_mode) == ("USB", "LSB")
    assert [each.tone_hz for each in satnogs[27607] + satnogs[43017] if each.uplink_hz] == [
        67.0,
        None,
    ]
    assert len(satnogs) >= 1630 and all(
        len({each.name for each in table}) == len(table) for table in satnogs.values()
    )


def test_the_built_in_frequencies_agree_with_satnogs(satnogs):
    compared = 0
    for norad, (ours, *_) in TRANSPONDERS.items():
        if theirs := [each for each in satnogs.get(norad, ()) if each.uplink_hz and ours.uplink_hz]:
            compared += 1
            assert any(
                each.covers(ours.downlink_hz)
                and each.uplink_for(ours.downlink_hz) == ours.uplink_hz
                for each in theirs
            ), norad
    assert compared >= 12


def test_the_users_own_transponders_win():
    own = """[[transponders]]
        norad = 27607
        name = "FM voice"
        downlink_hz = 436.8e6
        uplink_hz = 145.85e6
        tone_hz = 74.4"""
    [only] = environment(own).catalog.transponders(27607)
    assert (only.downlink_hz, only.tone_hz, only.uplink_mode) == (436.8e6, 74.4, "FM")
