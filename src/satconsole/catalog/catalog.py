"""The satellites and transponders in use, found by number or by name."""

import difflib
import math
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
_MOST_NORAD_DIGITS = 9
_LEAST_SIMILARITY = 0.7  # on difflib's scale, where 1 is identical
_LARGEST_DELAY_S = 1800.0
_SAME_EPOCH_S = 0.01
_FURTHEST_EPOCH_S = 2 * DAY_S
_LUMINARIES: dict[int, Body] = {
    SUN.norad: SUN,
    MOON.norad: MOON,
}


class Timing(msgspec.Struct, frozen=True):
    """A correction by hand. It belongs to one element set, and lapses when another comes."""

    epoch_s: float
    late_s: float


def name_key(name: str) -> str:
    """Return the form in which names are compared: `AO-07`, `ao7` and `AO 7` all become `ao 7`."""
    numbers_and_words = re.findall(r"\d+|[^\W\d_]+", name.casefold())
    return " ".join(each.lstrip("0") or "0" for each in numbers_and_words)


def newest(element_sets: Iterable[Elements]) -> dict[int, Elements]:
    """Return the set with the latest epoch for each satellite. The later one given wins a tie."""
    chosen: dict[int, Elements] = {}
    for elements in element_sets:
        rival = chosen.get(elements.norad)
        if rival is None:
            chosen[elements.norad] = elements
        elif elements.epoch_s < rival.epoch_s:
            chosen[elements.norad] = _with_real_name(rival, loser=elements)
        else:
            chosen[elements.norad] = _with_real_name(elements, loser=rival)
    return chosen


def _with_real_name(winner: Elements, loser: Elements) -> Elements:
    # A set that came without a name is called by its number.
    if winner.name == str(winner.norad):
        return msgspec.structs.replace(winner, name=loser.name)
    return winner


def stale_warning(body: Body, time_s: float) -> str:
    days = abs(time_s - body.epoch_s) / DAY_S
    return (
        f"The elements of {body.name} are stale, {days:.0f} days from their epoch. "
        "Run `satconsole update`."
    )


def vanished_warning(elements: Elements) -> str:
    return (
        f"{elements.name} ({elements.norad}) is no longer in any source of elements. "
        "Its last ones are kept, and will grow stale: import new ones, or look for a new number."
    )


class Catalog:
    """A catalogue never changes once made, so threads may share it. New elements make a new one."""

    def __init__(
        self,
        element_sets: Iterable[Elements],
        transponder_tables: Sequence[TransponderTable] = (well_known.TRANSPONDERS,),
        timings: Mapping[int, Timing] | None = None,
        names: Mapping[str, int] | None = None,
        vanished: frozenset[int] = frozenset(),
    ) -> None:
        """An earlier table of transponders wins over a later one."""
        self.elements = newest(element_sets)
        self.vanished = vanished  # no source has these any more; their last elements are kept
        self._transponder_tables = transponder_tables
        self._timings = timings or {}
        all_names = dict(names or {}) | well_known.DESIGNATORS
        self._norad_by_key = {name_key(name): norad for name, norad in all_names.items()}
        self._satellites: dict[int, Satellite] = {}

    def __contains__(self, norad: int) -> bool:
        return norad in self.elements or norad in _LUMINARIES

    def name(self, norad: int) -> str:
        if norad in _LUMINARIES:
            return _LUMINARIES[norad].name
        return self.elements[norad].name

    def body(self, norad: int) -> Body:
        if norad in _LUMINARIES:
            return _LUMINARIES[norad]
        return self.satellite(norad)

    def satellite(self, norad: int) -> Satellite:
        if norad not in self._satellites:
            elements = self.elements[norad]
            late_s = self.late_s(norad)
            if late_s:
                elements = msgspec.structs.replace(elements, epoch_s=elements.epoch_s + late_s)
            self._satellites[norad] = Satellite(elements)
        return self._satellites[norad]

    def late_s(self, norad: int) -> float:
        """Return the satellite's timing correction, or 0 if it has none or that has lapsed."""
        timing = self._timings.get(norad)
        if timing is None or norad not in self.elements:
            return 0.0
        if abs(timing.epoch_s - self.elements[norad].epoch_s) < _SAME_EPOCH_S:
            return timing.late_s
        return 0.0

    def timing_for(self, query: str, late_s: float) -> tuple[int, Timing]:
        body = self.find(query)
        if body.norad not in self.elements or abs(late_s) > _LARGEST_DELAY_S:
            raise InputError(
                f"Only a satellite can run early or late, and by at most {_LARGEST_DELAY_S:g} s."
            )
        timing = Timing(epoch_s=self.elements[body.norad].epoch_s, late_s=late_s)
        return body.norad, timing

    def with_timing(self, norad: int, timing: Timing) -> "Catalog":
        return Catalog(
            self.elements.values(),
            transponder_tables=self._transponder_tables,
            timings={**self._timings, norad: timing},
            names=self._norad_by_key,
            vanished=self.vanished,
        )

    def keeping(self, norads: Iterable[int], older: "Catalog") -> "Catalog":
        """Return this catalogue with any of these satellites that only the older one has."""
        lost = {norad for norad in norads if norad in older.elements and norad not in self}
        if not lost:
            return self
        return Catalog(
            [*self.elements.values(), *(older.elements[norad] for norad in lost)],
            transponder_tables=self._transponder_tables,
            timings=self._timings,
            names=self._norad_by_key,
            vanished=self.vanished | lost,
        )

    def is_far_ahead_of(self, time_s: float) -> bool:
        """Return whether most elements were made days after this time, so it cannot be now."""
        return self._typical_epoch_s > time_s + _FURTHEST_EPOCH_S

    @cached_property
    def _typical_epoch_s(self) -> float:
        epochs_s = sorted(each.epoch_s for each in self.elements.values())
        if not epochs_s:
            return -math.inf
        return epochs_s[(len(epochs_s) - 1) // 2]

    def satellites(self) -> list[Satellite]:
        return [self.satellite(norad) for norad in self.elements]

    def find(self, query: str) -> Body:
        """Return the one body that the query means. Raises InputError for none or several."""
        matches = self.matches(query)
        if len(matches) == 1:
            return self.body(matches[0])
        if matches:
            raise InputError(
                f"'{plain(query)}' could be {self._listed(matches)}. "
                "Give the number or the full name."
            )
        self.require_elements()
        similar = self._similar(name_key(query))
        hint = "`satconsole list` shows what is loaded."
        if similar:
            hint = f"Did you mean {self._listed(similar)}?"
        raise InputError(f"No satellite is called '{plain(query)}'. {hint}")

    def require_elements(self) -> None:
        if not self.elements:
            raise InputError(
                "No elements are loaded. Run `satconsole update`, or give a file with --elements."
            )

    def search(self, text: str) -> list[int]:
        """Return every satellite whose name, number or usual designator holds the text."""
        wanted = name_key(text).replace(" ", "")
        if not wanted:
            return list(self.elements)
        return [norad for norad, haystack in self._haystacks.items() if wanted in haystack]

    @cached_property
    def _haystacks(self) -> dict[int, str]:
        key_by_norad = {norad: key for key, norad in self._norad_by_key.items()}
        haystacks = {}
        for norad, elements in self.elements.items():
            usual_key = key_by_norad.get(norad, "")
            haystacks[norad] = f"{name_key(elements.name)}|{norad}|{usual_key}".replace(" ", "")
        return haystacks

    def matches(self, query: str, exactly: bool = False) -> list[int]:
        """Return the bodies that match the query in the best way that any does.

        From best to worst: the Sun or Moon, a number, a whole name, a usual designator, an alias
        and, unless `exactly`, whole words of a name.
        """
        query = query.strip()
        for norad, body in _LUMINARIES.items():
            if query.title() in (body.name, str(norad)):
                return [norad]
        key = name_key(query)
        if query.isdecimal():
            if len(key) <= _MOST_NORAD_DIGITS and int(key) in self.elements:
                return [int(key)]
            return []
        if not key:
            return []
        return self._matches_by_name(key, exactly)

    def _matches_by_name(self, key: str, exactly: bool) -> list[int]:
        # Making a key of every name in a large catalogue is slow, so a cheap test goes first.
        longest_word = max(key.split(), key=len)
        plausible = [
            each
            for each in self.elements.values()
            if longest_word in f"{each.name} {each.designator}".casefold()
        ]

        by_whole_name = [each.norad for each in plausible if name_key(each.name) == key]
        if by_whole_name:
            return by_whole_name

        designated = self._norad_by_key.get(key)
        if designated is not None and designated in self.elements:
            return [designated]

        by_alias = [each.norad for each in plausible if key in _aliases(each)]
        if by_alias or exactly:
            return by_alias

        return [each.norad for each in plausible if _has_words(each.name, key)]

    def transponders(self, norad: int) -> list[Transponder]:
        """Return the transponders of all tables, except those that repeat an earlier table's."""
        chosen: list[Transponder] = []
        for table in self._transponder_tables:
            from_earlier_tables = list(chosen)
            for transponder in table.get(norad, ()):
                if not any(_same(transponder, other) for other in from_earlier_tables):
                    chosen.append(transponder)
        return chosen

    def _similar(self, key: str) -> list[int]:
        """Return the satellites with an alias that holds the key, or else is spelled like it."""
        norad_by_alias = {}
        for elements in self.elements.values():
            for alias in _aliases(elements):
                norad_by_alias[alias] = elements.norad
        for alias, norad in self._norad_by_key.items():
            if norad in self.elements:
                norad_by_alias[alias] = norad

        near = [alias for alias in norad_by_alias if key and key in alias]
        if not near:
            near = difflib.get_close_matches(key, norad_by_alias, cutoff=_LEAST_SIMILARITY)
        return list(dict.fromkeys(norad_by_alias[alias] for alias in near))

    def _listed(self, norads: Sequence[int]) -> str:
        shown = norads[:_MOST_CANDIDATES]
        text = ", ".join(f"{self.elements[norad].name} [{norad}]" for norad in shown)
        if len(norads) > len(shown):
            text += f" and {len(norads) - len(shown)} more"
        return text


def _aliases(elements: Elements) -> list[str]:
    """Return keys for the launch designator and for each part of a name like `ISS (ZARYA)`."""
    parts = re.split(r"[()&\[\]]", elements.name)
    parts.append(elements.designator)
    keys = [name_key(part) for part in parts]
    return [key for key in keys if key]


def _has_words(name: str, key: str) -> bool:
    return f" {key} " in f" {name_key(name)} "


def _same(first: Transponder, second: Transponder) -> bool:
    if name_key(first.name) == name_key(second.name):
        return True
    return (
        first.downlink_hz == second.downlink_hz
        and first.uplink_hz == second.uplink_hz
        and first.downlink_mode == second.downlink_mode
    )


def find_transponder(
    query: str, transponders: Sequence[Transponder], satellite_name: str
) -> Transponder:
    """Find a transponder by its name, its place in the list (from 1), or words of its name."""
    if not transponders:
        raise InputError(
            f"No transponder is known for {satellite_name}. Use `tune`, or add one to the config."
        )
    key = name_key(query)
    for transponder in transponders:
        if name_key(transponder.name) == key:
            return transponder
    for place, transponder in enumerate(transponders, 1):
        if str(place) == key:
            return transponder

    matches = [each for each in transponders if _has_words(each.name, key)]
    if len(matches) == 1:
        return matches[0]
    how_many = "more than one" if matches else "no"
    names = ", ".join(f"'{each.name}'" for each in matches or transponders)
    raise InputError(
        f"{satellite_name} has {how_many} transponder '{plain(query)}'. Choose from {names}."
    )
