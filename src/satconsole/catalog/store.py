"""The local store: what was downloaded, by source, and apart from that what the user imported."""

import collections
from collections.abc import Iterable, Sequence
from pathlib import Path

import msgspec

from satconsole.catalog.catalog import Timing, TransponderTable, newest
from satconsole.common.files import Versioned, editing_document, load_document
from satconsole.orbits.elements import Elements
from satconsole.tuning.transponder import Transponder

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
    """Names are made unique within a satellite, because trims and preferences go by name."""
    table: dict[int, list[Transponder]] = collections.defaultdict(list)
    uses: collections.Counter[tuple[int, str]] = collections.Counter()
    for norad, transponder in records:
        uses[norad, transponder.name] += 1
        if (count := uses[norad, transponder.name]) > 1:
            transponder = msgspec.structs.replace(transponder, name=f"{transponder.name} ({count})")
        table[norad].append(transponder)
    return dict(table)


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.files = self._elements, self._transponders, self._imported = [
            folder / name for name in ("elements.json", "transponders.json", "imported.json")
        ]

    def elements(self, urls: Sequence[str]) -> list[Elements]:
        """Imported sets come last, so that they win a tie."""
        sources = load_document(self._elements, _DownloadedElements).sources
        return [each for url in urls for each in sources.get(url, ())] + load_document(
            self._imported, _Imported
        ).elements

    def own_transponders(self) -> TransponderTable:
        return load_document(self._imported, _Imported).transponders

    def timings(self) -> dict[int, Timing]:
        return load_document(self._imported, _Imported).timings

    def names(self) -> dict[str, int]:
        return load_document(self._imported, _Imported).names

    def import_names(self, names: dict[str, int]) -> None:
        with editing_document(self._imported, _Imported) as stored:
            stored.names |= names

    def set_timing(self, norad: int, timing: Timing) -> None:
        with editing_document(self._imported, _Imported) as stored:
            stored.timings[norad] = timing

    def downloaded_transponders(self, urls: Sequence[str]) -> list[TransponderTable]:
        sources = load_document(self._transponders, _DownloadedTransponders).sources
        return [sources[url] for url in (*urls, _IMPORTED_SATNOGS) if url in sources]

    def replace_elements(self, url: str, element_sets: list[Elements]) -> None:
        with editing_document(self._elements, _DownloadedElements) as stored:
            # A mirror that serves yesterday's file must not take us back a day.
            served = {each.norad for each in element_sets}
            kept = [each for each in stored.sources.get(url, ()) if each.norad in served]
            stored.sources[url] = list(newest([*kept, *element_sets]).values())

    def replace_transponders(self, url: str, records: Iterable[tuple[int, Transponder]]) -> None:
        with editing_document(self._transponders, _DownloadedTransponders) as stored:
            stored.sources[url] = by_satellite(records)

    def import_elements(self, element_sets: Iterable[Elements]) -> None:
        with editing_document(self._imported, _Imported) as stored:
            stored.elements = list(newest([*stored.elements, *element_sets]).values())

    def import_satnogs(self, records: Iterable[tuple[int, Transponder]]) -> None:
        with editing_document(self._transponders, _DownloadedTransponders) as stored:
            stored.sources.setdefault(_IMPORTED_SATNOGS, {}).update(by_satellite(records))

    def import_transponders(self, records: Iterable[tuple[int, Transponder]]) -> None:
        """The user's own. One of the same name is replaced."""
        with editing_document(self._imported, _Imported) as stored:
            for norad, new in by_satellite(records).items():
                names = {each.name for each in new}
                stored.transponders[norad] = new + [
                    each for each in stored.transponders.get(norad, ()) if each.name not in names
                ]

    def forget_imported(self, norad: int) -> bool:
        with editing_document(self._imported, _Imported) as stored:
            kept = [each for each in stored.elements if each.norad != norad]
            had_elements, stored.elements = len(kept) < len(stored.elements), kept
            return bool(stored.transponders.pop(norad, None)) or had_elements
