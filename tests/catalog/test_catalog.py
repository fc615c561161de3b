import pytest
from msgspec.structs import replace

from satconsole.catalog.catalog import Catalog
from satconsole.common.errors import InputError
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
