"""What the panels show of the sky. Each method returns at once, with None until a worker has the answer."""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from satconsole.catalog.catalog import Catalog
from satconsole.common.export import Fields
from satconsole.common.times import DAY_S, HOUR_S
from satconsole.orbits.bodies import Body, Satellite
from satconsole.orbits.earth import Floats, Integers, subpoint
from satconsole.orbits.mutual import Window, mutual_windows
from satconsole.orbits.passes import Pass, find_passes, next_pass, whole_passes
from satconsole.orbits.site import Look, Site
from satconsole.orbits.sun_moon import MOON, SUN
from satconsole.pointing.mount import Mount
from satconsole.pointing.study import PassStudy
from satconsole.tui.state.worker import Topic, Worker
from satconsole.tuning.observation import Columns, Observer

_BODIES_A_SECOND = 400  # a larger group is worked out less often than once a second
_PASS_DAYS = 3
_PATH_POINTS = 240


class Overview(NamedTuple):
    norads: Integers
    columns: Columns


class PassPath(NamedTuple):
    pass_: Pass
    times_s: Floats
    look: Look


class Sky:
    def __init__(
        self, catalog: Catalog, site: Site, floor_deg: float, on_ready: Callable[[], object]
    ) -> None:
        self.catalog, self.site, self.floor_deg = catalog, site, floor_deg
        self.time_s = 0.0
        # Work on a whole catalogue takes seconds, and must not hold up the selected satellite.
        self.quick, self.bulk, self.search = self._workers = [Worker(on_ready) for _ in range(3)]
        self._moving: dict[Topic, Callable[[], object]] = {}
        self._observers: dict[Topic, tuple[object, Observer]] = {}

    @property
    def is_idle(self) -> bool:
        return all(worker.is_idle for worker in self._workers)

    def close(self) -> None:
        for worker in self._workers:
            worker.close()

    def move_to(self, time_s: float) -> None:
        """Asks again for what moves with time, so that the panels redraw once, when all of it is ready."""
        self.time_s = time_s
        with self.quick.holding():
            for ask in list(self._moving.values()):
                ask()

    def use(self, catalog: Catalog) -> None:
        self.catalog, self._moving = catalog, {}

    def prepare_search(self) -> None:
        """The first search builds an index, which a key should not have to wait for."""
        self.bulk.get("index", self.catalog, None, functools.partial(self.catalog.search, "a"))

    def facts(self, topic: Topic, norads: Sequence[int]) -> dict[int, Fields]:
        """Everything `where` knows, for a few bodies; while scrolling, perhaps for the ones before."""
        catalog, time_s, wanted = self.catalog, self.time_s, tuple(norads)
        self._moving[topic] = lambda: self.facts(topic, wanted)

        def compute() -> dict[int, Fields]:
            observer = self._observer(topic, catalog, wanted)
            return {
                row["norad"]: row
                for row in observer.records(np.arange(len(wanted)), np.full(len(wanted), time_s))
            }

        return self.quick.get(topic, catalog, (wanted, time_s), compute) or {}

    def close_up(self, norad: int | None) -> dict[int, Fields]:
        """The selected body, the Sun and the Moon."""
        return self.facts("close-up", [SUN.norad, MOON.norad, *([] if norad is None else [norad])])

    def overview(self, group: "Members") -> Overview | None:
        catalog, time_s = self.catalog, self.time_s
        self._moving["overview"] = lambda: self.overview(group)
        interval_s = len(group.norads) // _BODIES_A_SECOND

        def compute() -> Overview:
            return Overview(
                np.array(group.norads, np.intp),
                self._observer("overview", catalog, group.norads).all_at(time_s),
            )

        worker, moment = (self.bulk, time_s // interval_s) if interval_s else (self.quick, time_s)
        return worker.get("overview", (catalog, group), moment, compute)

    def ground_track(self, norad: int, orbits: int) -> tuple[Floats, Floats] | None:
        """Latitudes and longitudes, from a little behind the satellite onwards."""
        body = self.catalog.body(norad)
        period_s = min(body.elements.period_s, 2 * DAY_S) if isinstance(body, Satellite) else 0
        step_s = period_s / 180 or HOUR_S
        first = math.floor(self.time_s / step_s) - 10  # a fixed grid keeps the drawn line still

        def compute() -> tuple[Floats, Floats]:
            states = body.states(
                step_s * np.arange(first, first + (180 * orbits + 11 if period_s and orbits else 0))
            )
            return subpoint(states.position_km, states.times_s)[:2]

        return self.quick.get("ground track", (body, orbits), first, compute)

    def passes(self, norad: int) -> list[Pass] | None:
        body, start_s = self.catalog.body(norad), self._hour_s()

        def compute() -> list[Pass]:
            found = whole_passes(
                body, self.site, start_s, start_s + _PASS_DAYS * DAY_S, self.floor_deg
            )
            return found or [
                each for each in [next_pass(body, self.site, start_s, self.floor_deg)] if each
            ]

        return self._coming(self.quick.get("passes", body, start_s, compute))

    def group_passes(self, topic: Topic, group: "Members", hours: float) -> list[Pass] | None:
        catalog, start_s = self.catalog, self._hour_s()

        def compute() -> list[Pass]:
            bodies = [catalog.body(norad) for norad in group.norads]
            return list(
                find_passes(
                    bodies, self.site, start_s, start_s + (hours + 1) * HOUR_S, self.floor_deg
                )
            )

        worker = self.search if len(group.norads) > _BODIES_A_SECOND else self.quick
        return worker.get(topic, (catalog, group), (start_s, hours), compute)

    def path(self, pass_: Pass | None) -> PassPath | None:
        if pass_ is None or pass_.norad not in self.catalog:
            return None
        body, span_s = self.catalog.body(pass_.norad), self._shown_span_s(pass_)

        def compute() -> PassPath:
            times_s = np.linspace(*span_s, _PATH_POINTS)
            return PassPath(pass_, times_s, self.site.look(body.states(times_s)))

        return self.quick.get("path", (body, pass_), span_s, compute)

    def mutual(self, norad: int, other: Site) -> list[Window]:
        body, start_s = self.catalog.body(norad), self._hour_s()
        compute = functools.partial(
            mutual_windows,
            body,
            self.site,
            other,
            start_s,
            start_s + _PASS_DAYS * DAY_S,
            self.floor_deg,
        )
        return self.quick.get("mutual", (body, other), start_s, compute) or []

    def study(self, pass_: Pass, mount: Mount) -> PassStudy | None:
        body, span_s = self.catalog.body(pass_.norad), self._shown_span_s(pass_)
        return self.bulk.get(
            "study", (body, pass_), span_s, lambda: PassStudy(mount, body, self.site, pass_, span_s)
        )

    def _shown_span_s(self, pass_: Pass) -> tuple[float, float]:
        """Of a pass longer than a day, the day nearest to now."""
        start_s = max(pass_.start_s, min(self._hour_s(), pass_.end_s - DAY_S))
        return start_s, min(pass_.end_s, start_s + DAY_S)

    def _hour_s(self) -> float:
        return self.time_s // HOUR_S * HOUR_S

    def _coming(self, passes: list[Pass] | None) -> list[Pass] | None:
        return None if passes is None else [each for each in passes if each.end_s > self.time_s]

    def _observer(self, topic: Topic, catalog: Catalog, norads: tuple[int, ...]) -> Observer:
        key, observer = self._observers.get(topic, (None, None))
        if observer is None or key != (catalog, norads):
            bodies: list[Body] = [catalog.body(norad) for norad in norads]
            observer = Observer(bodies, self.site)
            self._observers[topic] = (catalog, norads), observer
        return observer


class Members:
    """A list of satellites that is compared by identity, which is quick however long it is."""

    def __init__(self, norads: Sequence[int]) -> None:
        self.norads = tuple(norads)
