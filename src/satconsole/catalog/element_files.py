"""Reads elements in any format, told by content and never by file name."""

import re
from collections.abc import Callable
from pathlib import Path

from satconsole.catalog import omm
from satconsole.catalog.records import Loaded
from satconsole.catalog.tle import read_tle
from satconsole.common.errors import InputError
from satconsole.common.files import read_text
from satconsole.common.text import excerpt
from satconsole.orbits.elements import Elements

_Reader = Callable[[str, str], Loaded[Elements]]

_SNIFFED_CHARACTERS = 200_000
_MOST_PROBLEMS_QUOTED = 5
# CSV comes last, because its pattern also fits JSON or XML that is written on one line.
_OMM_READERS = (
    (r"<(?:\w+:)?MEAN_MOTION[\s>]", omm.read_xml),
    (r'"MEAN_MOTION"\s*:', omm.read_json),
    (r"MEAN_MOTION[ \t]*=", omm.read_kvn),
    (r"NORAD.CAT.ID.{0,2000}MEAN.MOTION|MEAN.MOTION.{0,2000}NORAD.CAT.ID", omm.read_csv),
)


def read_elements(text: str, source: str) -> Loaded[Elements]:
    """Read the element sets in a text. Raises InputError unless at least one is good."""
    if "<!ENTITY" in text:
        raise InputError(
            f"{source} is XML with entity declarations, which can exhaust memory. "
            "Use the provider's own file."
        )
    read = _reader_for(text)
    loaded = read(text, source)
    if loaded.records:
        return loaded
    if loaded.problems:
        quoted = "\n".join(loaded.problems[:_MOST_PROBLEMS_QUOTED])
        raise InputError(f"{source} holds no usable element set:\n{quoted}")
    raise InputError(
        f"{source} holds no element sets; it says: {excerpt(text)}. "
        "Give TLE, or OMM as JSON, CSV, XML or KVN."
    )


def _reader_for(text: str) -> _Reader:
    head = text[:_SNIFFED_CHARACTERS].upper()
    for pattern, reader in _OMM_READERS:
        if re.search(pattern, head):
            return reader
    return read_tle


def read_element_file(path: Path) -> Loaded[Elements]:
    return read_elements(read_text(path), str(path))
