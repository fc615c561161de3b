"""What the console is looking at. Panels read this; actions change it."""

from collections import deque
from collections.abc import Callable

from satconsole.catalog.catalog import Catalog
from satconsole.common.export import Fields
from satconsole.common.terminal import needs_ascii
from satconsole.common.times import local
from satconsole.orbits.passes import Pass
from satconsole.station.environment import Environment
from satconsole.station.handle import StationHandle
from satconsole.station.preferences import Preferences
from satconsole.station.radio_desk import tuning_status
from satconsole.station.status import Event, Status, TuningStatus
from satconsole.tui.listing import Listing
from satconsole.tui.palette import Palette, default_theme
from satconsole.tui.projection import Viewport
from satconsole.tui.sky import Sky
from satconsole.tui.view_time import ViewTime
from satconsole.tuning.tuner import Tuner

_EVENTS_KEPT = 200


class Model:
    def __init__(self, environment: Environment, station: StationHandle, on_ready: Callable[[], object]) -> None:
        self.environment, self.station = environment, station
        self.is_ascii = environment.options.ascii or needs_ascii()
        self.palette = Palette(default_theme(), environment.locations.config_folder / "themes")
        self._first_stamp = environment.catalog_stamp()
        self.time = ViewTime(station.now_s)
        self.sky = Sky(environment.catalog, environment.site, environment.floor_deg(), on_ready)
        self.listing = Listing(self.sky)
        self.listing.show(list(environment.catalog.elements))
        self.preferences = Preferences()
        self.events: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        self.view = "track"
        self.viewport = Viewport()
        self.follows_satellite = self.shows_contours = False
        self.orbits = 1
        self.selected = environment.first_selection(self.status.norad) or next(iter(self.listing.norads()), None)
        self.advance()

    @property
    def status(self) -> Status:
        return self.station.status

    @property
    def selected_name(self) -> str:
        return "" if self.selected is None else self.sky.catalog.name(self.selected)

    @property
    def selected_facts(self) -> Fields | None:
        """None until worked out, and for a decayed satellite."""
        facts = self.sky.close_up(self.selected).get(self.selected or 0)
        return facts if facts and not facts["decayed"] else None

    def advance(self) -> None:
        self.sky.time_s = float(int(self.time.now_s()))
        stamp = self.environment.catalog_stamp()
        if stamp != self._first_stamp and (
            catalog := self.sky.search.get("catalog", "files", str(stamp), self.environment.reload_catalog)
        ):
            self._adopt(catalog)

    def _adopt(self, catalog: Catalog) -> None:
        if catalog is not self.sky.catalog:
            self.sky.catalog = catalog
            self.listing.show(list(catalog.elements))
            if self.selected is None or self.selected not in catalog:
                self.selected = next(iter(self.listing.norads()), None)

    def take_events(self) -> None:
        self.events += self.station.take_events()

    def tell(self, message: str, kind: str = "notice") -> None:
        self.events.append(Event(self.station.now_s(), kind, message))

    def clock_text(self, time_s: float, layout: str = "%H:%M:%S %Z") -> str:
        return local(time_s, self.environment.zone, layout)

    def move_selection(self, rows: int) -> None:
        if norads := self.listing.norads():
            place = norads.index(self.selected) + rows if self.selected in norads else 0
            self.selected = norads[min(max(place, 0), len(norads) - 1)]

    def passes(self) -> list[Pass] | None:
        return [] if self.selected is None else self.sky.passes(self.selected)

    def shown_pass(self) -> Pass | None:
        return next(iter(self.passes() or ()), None)

    def tuning(self) -> TuningStatus | None:
        """What the radio is on, or else what it would be on for the selected satellite."""
        if self.status.tuning or self.selected is None:
            return self.status.tuning
        transponder = self.preferences.preferred(self.selected, self.sky.catalog.transponders(self.selected))
        if not (transponder and (facts := self.selected_facts)):
            return None
        return tuning_status(
            Tuner(transponder, self.preferences.calibration(self.selected, transponder)), facts["range_rate_km_s"]
        )
