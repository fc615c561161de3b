"""The satellites and transponders in use, found by number or by name."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import msgspec

from satconsole.catalog import well_known
from satconsole.common.errors import InputError
from satconsole.common.text import plain
from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body, Satellite
from satconsole.orbits.elements import Elements
from satconsole.orbits.sun_moon import MOON, SUN
from satconsole.tuning.transponder import Transponder

TransponderTable = Mapping[int, Sequence[Transponder]]
_MOST_CANDIDATES = 10
_LARGEST_DELAY_S = 1800.0
_LUMINARIES: dict[int, Body] = {SUN.norad: SUN, MOON.norad: MOON}


class Timing(msgspec.Struct, frozen=True):
    """A correction by hand. It belongs to one element set, and lapses when another comes."""

    epoch_s: float
    late_s: float


def name_key(name: str) -> str:
    """`AO-07`, `ao7` and `AO 7` all become `ao 7`."""
    return " ".join(
        word.lstrip("0") or "0" for word in re.findall(r"\d+|[^\W\d_]+", name.casefold())
    )


def newest(element_sets: Iterable[Elements]) -> dict[int, Elements]:
    """One set for each satellite: the latest epoch, under a real name if any of its sets has one."""
    chosen: dict[int, Elements] = {}
    for elements in element_sets:
        if rival := chosen.get(elements.norad):
            loser, elements = sorted((rival, elements), key=lambda each: each.epoch_s)
            if elements.name == str(elements.norad):
                elements = msgspec.structs.replace(elements, name=loser.name)
        chosen[elements.norad] = elements
    return chosen


def stale_warning(body: Body, time_s: float) -> str:
    days = abs(time_s - body.epoch_s) / DAY_S
    return f"The elements of {body.name} are stale, {days:.0f} days from their epoch. Run `satconsole update`."


class Catalog:
    """Unchanging once made, so threads may share it. New elements make a new one."""

    def __init__(
        self,
        element_sets: Iterable[Elements],
        transponder_tables: Sequence[TransponderTable] = (well_known.TRANSPONDERS,),
        timings: Mapping[int, Timing] | None = None,
        names: Mapping[str, int] | None = None,
    ) -> None:
        """An earlier table of transponders wins over a later one."""
        self.elements = newest(element_sets)
        self._tables, self._timings = transponder_tables, timings or {}
        self._designators = {
            name_key(name): norad
            for name, norad in {**(names or {}), **well_known.DESIGNATORS}.items()
        }
        self._satellites: dict[int, Satellite] = {}

    def __contains__(self, norad: int) -> bool:
        return norad in self.elements or norad in _LUMINARIES

    def name(self, norad: int) -> str:
        return (_LUMINARIES.get(norad) or self.elements[norad]).name

    def body(self, norad: int) -> Body:
        return _LUMINARIES.get(norad) or self.satellite(norad)

    def satellite(self, norad: int) -> Satellite:
        if norad not in self._satellites:
            elements = self.elements[norad]
            if late_s := self.late_s(norad):
                elements = msgspec.structs.replace(elements, epoch_s=elements.epoch_s + late_s)
            self._satellites[norad] = Satellite(elements)
        return self._satellites[norad]

    def late_s(self, norad: int) -> float:
        timing = self._timings.get(norad)
        return (
            timing.late_s
            if timing
            and norad in self.elements
            and abs(timing.epoch_s - self.elements[norad].epoch_s) < 0.01
            else 0.0
        )

    def timing_for(self, query: str, late_s: float) -> tuple[int, Timing]:
        body = self.find(query)
        if body.norad not in self.elements or abs(late_s) > _LARGEST_DELAY_S:
            raise InputError(
                f"Only a satellite can run early or late, and by at most {_LARGEST_DELAY_S:g} s."
            )
        return body.norad, Timing(self.elements[body.norad].epoch_s, late_s)

    def with_timing(self, norad: int, timing: Timing) -> "Catalog":
        return Catalog(
            self.elements.values(),
            self._tables,
            {**self._timings, norad: timing},
            self._designators,
        )

    def satellites(self) -> list[Satellite]:
        return [self.satellite(norad) for norad in self.elements]

    def find(self, query: str) -> Body:
        matches = self.matches(query)
        if len(matches) == 1:
            return self.body(matches[0])
        if matches:
            raise InputError(
                f"'{plain(query)}' could be {self._listed(matches)}. Give the number or the full name."
            )
        self.require_elements()
        similar = self._similar(name_key(query))
        hint = (
            f"Did you mean {self._listed(similar)}?"
            if similar
            else "`satconsole list` shows what is loaded."
        )
        raise InputError(f"No satellite is called '{plain(query)}'. {hint}")

    def require_elements(self) -> None:
        if not self.elements:
            raise InputError(
                "No elements are loaded. Run `satconsole update`, or give a file with --elements."
            )

    def search(self, text: str) -> list[int]:
        """Every satellite whose name, number or usual designator holds the text."""
        wanted = name_key(text).replace(" ", "")
        return (
            [norad for norad, haystack in self._haystacks.items() if wanted in haystack]
            if wanted
            else list(self.elements)
        )

    @cached_property
    def _haystacks(self) -> dict[int, str]:
        designators = {norad: key for key, norad in self._designators.items()}
        return {
            norad: f"{name_key(each.name)}|{norad}|{designators.get(norad, '')}".replace(" ", "")
            for norad, each in self.elements.items()
        }

    def matches(self, query: str, exactly: bool = False) -> list[int]:
        """The best kind of match: number, whole name, designator or alias, then (unless `exactly`) whole words."""
        key = name_key(query)
        if luminaries := [
            norad
            for norad, body in _LUMINARIES.items()
            if query.strip().title() in (body.name, str(norad))
        ]:
            return luminaries
        if query.strip().isdecimal():
            return [int(key)] if len(key) < 10 and int(key) in self.elements else []
        if not key:
            return []
        word = max(key.split(), key=len)
        plausible = [
            each
            for each in self.elements.values()
            if word in f"{each.name} {each.designator}".casefold()
        ]
        return (
            [each.norad for each in plausible if name_key(each.name) == key]
            or [norad for norad in [self._designators.get(key, -1)] if norad in self.elements]
            or [each.norad for each in plausible if key in _aliases(each)]
            or [
                each.norad
                for each in plausible
                if not exactly and f" {key} " in f" {name_key(each.name)} "
            ]
        )

    def transponders(self, norad: int) -> list[Transponder]:
        chosen: list[Transponder] = []
        for table in self._tables:
            better = list(chosen)
            chosen += [
                each
                for each in table.get(norad, ())
                if not any(_same(each, other) for other in better)
            ]
        return chosen

    def _similar(self, key: str) -> list[int]:
        names = {alias: each.norad for each in self.elements.values() for alias in _aliases(each)}
        names |= {
            alias: norad for alias, norad in self._designators.items() if norad in self.elements
        }
        near = [alias for alias in names if key and key in alias] or difflib.get_close_matches(
            key, names, cutoff=0.7
        )
        return list(dict.fromkeys(names[alias] for alias in near))

    def _listed(self, norads: Sequence[int]) -> str:
        shown = ", ".join(
            f"{self.elements[norad].name} [{norad}]" for norad in norads[:_MOST_CANDIDATES]
        )
        return shown + (
            f" and {len(norads) - _MOST_CANDIDATES} more" if len(norads) > _MOST_CANDIDATES else ""
        )


def _aliases(elements: Elements) -> list[str]:
    return [
        key
        for part in (*re.split(r"[()&\[\]]", elements.name), elements.designator)
        if (key := name_key(part))
    ]


def _same(first: Transponder, second: Transponder) -> bool:
    return name_key(first.name) == name_key(second.name) or (
        (first.downlink_hz, first.uplink_hz, first.downlink_mode)
        == (second.downlink_hz, second.uplink_hz, second.downlink_mode)
    )


def find_transponder(
    query: str, transponders: Sequence[Transponder], satellite_name: str
) -> Transponder:
    """By its name, by words of its name, or by its place in the list, counted from 1."""
    key = name_key(query)
    matches = (
        [each for each in transponders if name_key(each.name) == key][:1]
        or [each for place, each in enumerate(transponders, 1) if str(place) == key]
        or [each for each in transponders if f" {key} " in f" {name_key(each.name)} "]
    )
    if len(matches) == 1:
        return matches[0]
    if not transponders:
        raise InputError(
            f"No transponder is known for {satellite_name}. Use `tune`, or add one to the config."
        )
    names = ", ".join(f"'{each.name}'" for each in matches or transponders)
    raise InputError(
        f"{satellite_name} has {'more than one' if matches else 'no'} transponder '{plain(query)}'. "
        f"Choose from {names}."
    )
