"""Which satellites the list holds, and in what order."""

import math
from typing import NamedTuple

import numpy as np

from satconsole.catalog.catalog import Catalog
from satconsole.common.export import Fields
from satconsole.orbits.pass_ import Pass
from satconsole.tui.state.columns import COLUMNS, DEFAULT_COLUMNS
from satconsole.tui.state.sky import Members, Overview, Sky
from satconsole.tui.state.worker import Topic

_NEXT_EVENT_HOURS = 24
_LARGEST_SMALL_GROUP = 200  # of a larger one, only the rows on screen have their passes found
_PASSES_SIFTED_A_SECOND = 2000

_NextPasses = dict[int, Pass]
_SortValues = _NextPasses | Overview


class _Order(NamedTuple):
    """The list as last sorted, with all that the order depends on."""

    listed: Members
    sort_key: str
    descending: bool
    values: _SortValues | None
    norads: list[int]


class _Sifted(NamedTuple):
    passes: list[Pass]
    time_s: float
    next_passes: _NextPasses


class Listing:
    def __init__(self, sky: Sky) -> None:
        self._sky = sky
        self.columns = list(DEFAULT_COLUMNS)
        self.sort_key = "name"
        self.descending = False
        self.is_sorting = False  # waiting for the values to sort by
        self.query = ""
        self.group = Members(())  # what the map and the pass tables show
        self._listed = self.group  # the group, or else the matches of a search
        self._on_screen = self.group
        self._ranked_catalog: Catalog | None = None
        self._name_ranks: dict[int, int] = {}
        self._order: _Order | None = None
        self._sifted: dict[Topic, _Sifted] = {}

    def show(self, norads: list[int]) -> None:
        known = [norad for norad in norads if norad in self._sky.catalog]
        self.group = Members(self._by_name(known))
        self.search(self.query)

    def search(self, query: str) -> None:
        self.query = query
        if query.strip():
            self._listed = Members(self._by_name(self._sky.catalog.search(query)))
        else:
            self._listed = self.group

    def norads(self) -> list[int]:
        """Return the list in order.

        It is in name order until a worker has the values to sort by. The matches of a search are
        never sorted by such values.
        """
        needs_values = self.sort_key not in ("name", "norad") and self._listed is self.group
        values = None
        if needs_values:
            values = self._sort_values()
        self.is_sorting = needs_values and values is None
        if self._order is None or not self._still_holds(self._order, values):
            self._order = _Order(
                listed=self._listed,
                sort_key=self.sort_key,
                descending=self.descending,
                values=values,
                norads=self._sorted(values),
            )
        return self._order.norads

    def rows(self, norads: list[int], close_up: dict[int, Fields]) -> list[Fields]:
        """Return what is known of the rows on screen, which at first is only their names."""
        if set(norads) != set(self._on_screen.norads):
            self._on_screen = Members(norads)
        facts = self._sky.rows(norads) | close_up  # the close-up is the fresher
        if self._listed is self.group and len(self.group.norads) <= _LARGEST_SMALL_GROUP:
            passes = self._next_passes("next passes of the group", self.group)
        else:
            passes = self._next_passes("next passes on screen", self._on_screen)
        rows: list[Fields] = []
        for norad in norads:
            if norad not in facts:
                rows.append({"norad": norad, "short_name": self._sky.catalog.short_name(norad)})
            elif passes is None:
                rows.append(facts[norad])
            else:
                rows.append(facts[norad] | {"next": passes.get(norad)})
        return rows

    def _sort_values(self) -> _SortValues | None:
        if self.sort_key == "next":
            return self._next_passes("next passes of the group", self.group)
        return self._sky.overview(self.group)

    def _still_holds(self, order: _Order, values: _SortValues | None) -> bool:
        return (
            order.listed is self._listed
            and order.sort_key == self.sort_key
            and order.descending == self.descending
            and order.values is values
        )

    def _sorted(self, values: _SortValues | None) -> list[int]:
        if isinstance(values, Overview):
            return self._by_column(values)
        norads = list(self._listed.norads)
        if self.sort_key == "norad":
            norads.sort()
        elif values is not None:
            norads.sort(key=lambda norad: values[norad].start_s if norad in values else math.inf)
        if self.descending:
            norads.reverse()
        return norads

    def _by_column(self, overview: Overview) -> list[int]:
        values = overview.columns[COLUMNS[self.sort_key].sorted_by or self.sort_key]
        if self.descending:
            values = -values  # unlike reversing, this leaves the unknown values last
        order = np.argsort(values, kind="stable")
        norads: list[int] = overview.norads[order].tolist()
        return norads

    def _by_name(self, norads: list[int]) -> list[int]:
        catalog = self._sky.catalog
        if catalog is not self._ranked_catalog:
            ordered = sorted(
                catalog.elements, key=lambda norad: catalog.short_name(norad).casefold()
            )
            self._name_ranks = {norad: rank for rank, norad in enumerate(ordered)}
            self._ranked_catalog = catalog
        ranks = self._name_ranks
        return sorted(norads, key=lambda norad: ranks.get(norad, -1))  # the Sun and Moon go first

    def _next_passes(self, topic: Topic, members: Members) -> _NextPasses | None:
        """Return each satellite's pass in progress, or else its next."""
        passes = self._sky.group_passes(topic, members, _NEXT_EVENT_HOURS)
        if passes is None:
            return None
        time_s = self._sky.time_s
        sifted = self._sifted.get(topic)
        lasts_s = 1 + len(passes) / _PASSES_SIFTED_A_SECOND
        if sifted and sifted.passes is passes and 0 <= time_s - sifted.time_s < lasts_s:
            return sifted.next_passes
        # Backwards, so that a satellite's earliest pass is the one that stays.
        next_passes = {pass_.norad: pass_ for pass_ in reversed(passes) if pass_.end_s > time_s}
        self._sifted[topic] = _Sifted(passes, time_s, next_passes)
        return next_passes
