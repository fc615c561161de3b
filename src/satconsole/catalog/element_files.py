"""Reads a file of elements."""

from pathlib import Path

from satconsole.catalog.records import Loaded
from satconsole.catalog.tle import read_tle
from satconsole.common.errors import InputError
from satconsole.common.files import read_text
from satconsole.orbits.elements import Elements


def read_element_file(path: Path) -> Loaded[Elements]:
    loaded = read_tle(read_text(path), str(path))
    if not loaded.records:
        raise InputError(f"{path} holds no element sets. Give a file of two-line elements.")
    return loaded
