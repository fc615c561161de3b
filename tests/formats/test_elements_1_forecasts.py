"""Series and `forecasts` in version 1 must open in every release. Never edit the samples."""

import shutil
from pathlib import Path

import pytest
from msgspec.structs import replace

from satconsole.catalog.store import Store

URL = "https://elements.example/iss"
LONG_AFTER_S = 2e9


@pytest.fixture
def store(home):
    shutil.copytree(Path(__file__).parent / "elements-1-forecasts", home / "data")
    return Store(home / "data", pytest.fail)


def test_a_downloaded_series(store):
    assert [each.norad for each in store.elements([URL]).element_sets] == [25544, 25544, 24278]


def test_an_imported_forecast_still_gives_way(store):
    [forecast] = store.elements([]).element_sets
    correction = replace(forecast, epoch_s=forecast.epoch_s - 60)
    store.import_elements([correction], now_s=LONG_AFTER_S)
    assert store.elements([]).element_sets == [correction]


def test_a_transponders_other_names(store):
    [transponder] = store.own_transponders()[24278]
    assert transponder.names == ("435.880 USB", "435.880 FM")
