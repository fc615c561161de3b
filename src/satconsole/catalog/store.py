"""The local store: what was downloaded, by source, and apart from that what was imported."""

import collections
from collections.abc import Iterable, Sequence
from pathlib import Path

import msgspec

from satconsole.catalog.catalog import Timing, TransponderTable, newest
from satconsole.common.files import Versioned, editing_document, load_document
from satconsole.orbits.elements import Elements
from satconsole.tuning.transponder import Transponder

# A SatNOGS list that was imported from a file is kept among the downloads, under this source.
_IMPORTED_SATNOGS = "imported"


class _DownloadedElements(Versioned, kw_only=True):
    sources: dict[str, list[Elements]] = msgspec.field(default_factory=dict)


class _DownloadedTransponders(Versioned, kw_only=True):
    sources: dict[str, dict[int, list[Transponder]]] = msgspec.field(default_factory=dict)


class _Imported(Versioned, kw_only=True):
    elements: list[Elements] = msgspec.field(default_factory=list)
    transponders: dict[int, list[Transponder]] = msgspec.field(default_factory=dict)
    timings: dict[int, Timing] = msgspec.field(default_factory=dict)
    names: dict[str, int] = msgspec.field(default_factory=dict)


def by_satellite(records: Iterable[tuple[int, Transponder]]) -> dict[int, list[Transponder]]:
    """Group transponders by satellite.

    Names are made unique within a satellite, because trims and preferences go by name.
    """
    table: dict[int, list[Transponder]] = collections.defaultdict(list)
    uses: collections.Counter[tuple[int, str]] = collections.Counter()
    for norad, transponder in records:
        uses[norad, transponder.name] += 1
        count = uses[norad, transponder.name]
        if count > 1:
            transponder = msgspec.structs.replace(transponder, name=f"{transponder.name} ({count})")
        table[norad].append(transponder)
    return dict(table)


class Store:
    """A store keeps nothing in memory: every call reads its files, which other processes share."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._elements_file = folder / "elements.json"
        self._transponders_file = folder / "transponders.json"
        self._imported_file = folder / "imported.json"
        self.files = [self._elements_file, self._transponders_file, self._imported_file]

    def elements(self, urls: Sequence[str]) -> list[Elements]:
        """Return the sets from these sources, then the imported ones, so that those win a tie."""
        sources = load_document(self._elements_file, _DownloadedElements).sources
        element_sets: list[Elements] = []
        for url in urls:
            element_sets += sources.get(url, [])
        element_sets += load_document(self._imported_file, _Imported).elements
        return element_sets

    def own_transponders(self) -> TransponderTable:
        return load_document(self._imported_file, _Imported).transponders

    def timings(self) -> dict[int, Timing]:
        return load_document(self._imported_file, _Imported).timings

    def names(self) -> dict[str, int]:
        return load_document(self._imported_file, _Imported).names

    def import_names(self, names: dict[str, int]) -> None:
        with editing_document(self._imported_file, _Imported) as stored:
            stored.names |= names

    def set_timing(self, norad: int, timing: Timing) -> None:
        with editing_document(self._imported_file, _Imported) as stored:
            stored.timings[norad] = timing

    def downloaded_transponders(self, urls: Sequence[str]) -> list[TransponderTable]:
        sources = load_document(self._transponders_file, _DownloadedTransponders).sources
        wanted = [*urls, _IMPORTED_SATNOGS]
        return [sources[source] for source in wanted if source in sources]

    def replace_elements(self, url: str, element_sets: list[Elements]) -> None:
        with editing_document(self._elements_file, _DownloadedElements) as stored:
            # A mirror that serves yesterday's file must not take us back a day.
            served = {each.norad for each in element_sets}
            kept = [each for each in stored.sources.get(url, []) if each.norad in served]
            stored.sources[url] = list(newest(kept + element_sets).values())

    def replace_transponders(self, url: str, records: Iterable[tuple[int, Transponder]]) -> None:
        with editing_document(self._transponders_file, _DownloadedTransponders) as stored:
            stored.sources[url] = by_satellite(records)

    def import_elements(self, element_sets: Iterable[Elements]) -> None:
        with editing_document(self._imported_file, _Imported) as stored:
            old_and_new = stored.elements + list(element_sets)
            stored.elements = list(newest(old_and_new).values())

    def import_satnogs(self, records: Iterable[tuple[int, Transponder]]) -> None:
        with editing_document(self._transponders_file, _DownloadedTransponders) as stored:
            table = stored.sources.setdefault(_IMPORTED_SATNOGS, {})
            table.update(by_satellite(records))

    def import_transponders(self, records: Iterable[tuple[int, Transponder]]) -> None:
        """Add to the user's own transponders. One of the same name is replaced."""
        with editing_document(self._imported_file, _Imported) as stored:
            for norad, new in by_satellite(records).items():
                new_names = {each.name for each in new}
                old = stored.transponders.get(norad, [])
                kept = [each for each in old if each.name not in new_names]
                stored.transponders[norad] = new + kept

    def forget_imported(self, norad: int) -> bool:
        """Remove a satellite's imported elements and transponders. Return whether it had any."""
        with editing_document(self._imported_file, _Imported) as stored:
            had_elements = any(each.norad == norad for each in stored.elements)
            stored.elements = [each for each in stored.elements if each.norad != norad]
            transponders = stored.transponders.pop(norad, [])
            return had_elements or bool(transponders)
