"""Which satellites the list holds, and in what order."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satconsole.common.export import Fields
from satconsole.common.times import countdown
from satconsole.orbits.passes import Pass
from satconsole.orbits.sun_moon import MOON, SUN
from satconsole.tui.state.sky import Members, Sky
from satconsole.tui.state.worker import Topic

_NEXT_EVENT_HOURS = 24


class ListColumn(NamedTuple):
    meaning: str
    title: str
    width: int
    layout: str | Callable[[Fields], str]
    sorted_by: str = ""  # another column, where this one is not a number


def _next_event(row: Fields) -> str:
    if row.get("decayed"):
        return "decayed"
    pass_: Pass | None = row["next"]
    if pass_ is None:
        return "-"
    if pass_.start_s > row["time_s"]:
        return f"↑{countdown(pass_.start_s - row['time_s'], coarse=True)}"
    return (
        "up" if pass_.los_s is None else f"↓{countdown(pass_.los_s - row['time_s'], coarse=True)}"
    )


COLUMNS = {
    "norad": ListColumn("Catalogue number", "NORAD", 6, "d"),
    "azimuth_deg": ListColumn("Azimuth", "Az", 3, ".0f"),
    "elevation_deg": ListColumn("Elevation", "El", 3, lambda row: str(round(row["elevation_deg"]))),
    "next": ListColumn("Time to the next AOS or LOS", "Next", 7, _next_event),
    "range_km": ListColumn("Range, km", "Range", 6, ".0f"),
    "range_rate_km_s": ListColumn("Range rate, km/s", "Rate", 5, "+.2f"),
    "latitude_deg": ListColumn("Latitude", "Lat", 5, ".1f"),
    "longitude_deg": ListColumn("Longitude", "Lon", 6, ".1f"),
    "altitude_km": ListColumn("Altitude, km", "Alt", 6, ".0f"),
    "locator": ListColumn("Locator", "Loc", 6, "", sorted_by="longitude_deg"),
    "footprint_km": ListColumn("Footprint, km", "Footpr", 6, ".0f"),
    "speed_km_s": ListColumn("Speed, km/s", "Speed", 5, ".2f"),
    "right_ascension_deg": ListColumn("Right ascension", "RA", 5, ".1f"),
    "declination_deg": ListColumn("Declination", "Dec", 5, ".1f"),
    "doppler_hz": ListColumn("Doppler at 100 MHz, Hz", "Dopp", 5, "+.0f"),
    "path_loss_db": ListColumn("Path loss at 100 MHz, dB", "Loss", 5, ".1f"),
    "delay_ms": ListColumn("Delay, ms", "Delay", 5, ".1f"),
    "orbit": ListColumn("Orbit number", "Orbit", 6, "d"),
    "phase_deg": ListColumn("Phase (mean anomaly)", "Phase", 5, ".0f"),
    "sunlit": ListColumn("Sunlight", "Sun", 4, lambda row: "lit" if row["sunlit"] else "dark"),
    "age_days": ListColumn(
        "Element age, days (! is stale)",
        "Age",
        6,
        lambda row: f"{row['age_days']:.1f}{'!' if row['stale'] else ''}",
    ),
}
DEFAULT_COLUMNS = (
    "azimuth_deg",
    "elevation_deg",
    "next",
    "range_km",
    "age_days",
    "range_rate_km_s",
    "altitude_km",
    "norad",
)


def cell(key: str, row: Fields) -> str:
    if key not in row or (row[key] is None and key != "next"):
        return ""
    layout = COLUMNS[key].layout
    return format(row[key], layout) if isinstance(layout, str) else layout(row)


class Listing:
    def __init__(self, sky: Sky) -> None:
        self._sky = sky
        self.columns = list(DEFAULT_COLUMNS)
        self.sort_key, self.descending = "name", False
        self.is_sorting = False
        self.query = ""
        self.group = Members(
            ()
        )  # what the map and the pass tables show; a search changes only the list
        self._listed = self._on_screen = self.group
        self._name_ranks: tuple[object, dict[int, int]] = None, {}
        self._order: tuple[object, list[int]] = None, []
        self._next: dict[Topic, tuple[object, float, dict[int, Pass]]] = {}

    def show(self, norads: list[int]) -> None:
        self.group = Members(
            self._by_name([norad for norad in norads if norad in self._sky.catalog])
        )
        self.search(self.query)

    def search(self, query: str) -> None:
        self.query = query
        self._listed = self.group
        if wanted := query.strip().casefold():
            # Only by their whole names, or they would come before every satellite that starts alike.
            luminaries = [body.norad for body in (SUN, MOON) if body.name.casefold() == wanted]
            self._listed = Members(self._by_name(luminaries + self._sky.catalog.search(query)))

    def norads(self) -> list[int]:
        """In name order until the worker has the values to sort by. Search results stay in name order."""
        sorts = self.sort_key not in ("name", "norad") and self._listed is self.group
        source: object = None
        if sorts:
            source = (
                self._next_passes("sorting", self.group)
                if self.sort_key == "next"
                else self._sky.overview(self.group)
            )
        self.is_sorting = sorts and source is None
        state = self._listed, self.sort_key, self.descending, id(source)
        if self._order[0] != state:
            self._order, self._sorted_from = (
                (state, self._sorted(source)),
                source,
            )  # keeps its id in use
        return self._order[1]

    def rows(self, norads: list[int]) -> list[Fields]:
        catalog = self._sky.catalog
        if set(norads) != set(self._on_screen.norads):
            self._on_screen = Members(norads)
        facts = self._sky.facts("rows", norads)
        small = self._listed is self.group and len(self.group.norads) <= 200
        passes = (
            self._next_passes("sorting", self.group)
            if small
            else self._next_passes("on screen", self._on_screen)
        )
        rows = [
            facts.get(norad) or {"norad": norad, "name": catalog.name(norad)} for norad in norads
        ]
        return [
            row | {"next": passes.get(row["norad"])}
            if passes is not None and "time_s" in row
            else row
            for row in rows
        ]

    def _sorted(self, source: object) -> list[int]:
        norads, sky = list(self._listed.norads), self._sky
        if self.sort_key == "norad":
            norads.sort()
        elif isinstance(source, dict):
            norads.sort(key=lambda norad: source[norad].start_s if norad in source else math.inf)
        elif source and (overview := sky.overview(self.group)):
            values = overview.columns[COLUMNS[self.sort_key].sorted_by or self.sort_key]
            order: list[int] = overview.norads[
                np.argsort(-values if self.descending else values, kind="stable")
            ].tolist()
            return order
        return norads[::-1] if self.descending else norads

    def _by_name(self, norads: list[int]) -> list[int]:
        catalog = self._sky.catalog
        if self._name_ranks[0] is not catalog:
            ordered = sorted(
                catalog.elements, key=lambda norad: catalog.elements[norad].name.casefold()
            )
            self._name_ranks = catalog, {norad: rank for rank, norad in enumerate(ordered)}
        ranks = self._name_ranks[1]
        return sorted(norads, key=lambda norad: ranks.get(norad, -1))

    def _next_passes(self, topic: Topic, members: Members) -> dict[int, Pass] | None:
        """Each satellite's pass in progress or next pass, sifted again only when one ends."""
        passes, time_s = self._sky.group_passes(topic, members, _NEXT_EVENT_HOURS), self._sky.time_s
        if passes is None:
            return None
        sifted, sifted_s, first = self._next.get(topic, (None, 0.0, {}))
        # A large group has a pass ending every second, so it is sifted less often.
        if sifted is not passes or not 0 <= time_s - sifted_s < 1 + len(passes) / 2000:
            first = {each.norad: each for each in reversed(passes) if each.end_s > time_s}
            self._next[topic] = passes, time_s, first
        return first
