"""`missing` in version 1 of `elements.json` must open in every release. Never edit the sample."""

import shutil
from pathlib import Path

import pytest

from satconsole.catalog.store import Store


def test_a_satellite_that_its_source_has_dropped(home):
    shutil.copytree(Path(__file__).parent / "elements-1-missing", home / "data")
    stored = Store(home / "data", pytest.fail).elements(["https://elements.example/amateur"])
    assert [each.norad for each in stored.element_sets] == [24278, 25544]
    assert stored.vanished == {24278}
