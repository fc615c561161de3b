"""What the console is looking at. Panels read this; actions change it."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace

from satconsole.catalog.groups import GROUPS_FILE, Groups
from satconsole.common.errors import InputError
from satconsole.common.export import Fields
from satconsole.common.times import local
from satconsole.environment.environment import Environment
from satconsole.orbits.passes import Pass
from satconsole.orbits.site import Site
from satconsole.orbits.sun_moon import MOON, SUN
from satconsole.service.handle import StationHandle
from satconsole.station.events import Concern, Event, Happening, Notice
from satconsole.station.radio_desk import tuning_status
from satconsole.station.records.preferences import PREFERENCES_FILE, Preferences
from satconsole.station.records.stored import DirectWriter, Stored
from satconsole.station.status import Status, TuningStatus
from satconsole.station.timetable import PassChoice, Slot
from satconsole.tui.drawing.projection import MAX_ZOOM, Viewport
from satconsole.tui.drawing.theme import ColourTheme, starting_theme
from satconsole.tui.state.console_state import CONSOLE_FILE, ConsoleState
from satconsole.tui.state.listing import COLUMNS, DEFAULT_COLUMNS, Listing
from satconsole.tui.state.sky import Sky
from satconsole.tui.state.view_time import ViewTime
from satconsole.tui.view import View
from satconsole.tuning.tuner import Tuner

ALL = "All"
TIMELINE_HOURS = 12
LARGEST_PASS_GROUP = 500
_EVENTS_KEPT = 200
_LOW_BANDWIDTH_STEP_S = 10
_FILE_CHECK_S = 3.0


class ConsoleModel:
    def __init__(
        self, environment: Environment, station: StationHandle, on_ready: Callable[[], object]
    ) -> None:
        self.environment, self.station, console = environment, station, environment.config.console
        self.events: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        writer = DirectWriter(lambda message: self.add_event(Concern(message)))
        self.remembered = Stored(environment.state_file(CONSOLE_FILE), ConsoleState, writer)
        self.groups = Stored(
            environment.store.folder / GROUPS_FILE if environment.keeps_state else None,
            Groups,
            writer,
        )
        self.preferences = Stored(
            environment.state_file(PREFERENCES_FILE), Preferences, writer
        ).value  # the Station writes it
        self.theme = starting_theme(
            console.theme, self.remembered.value.theme, environment.locations.themes_folder
        )
        self.is_low_bandwidth = console.low_bandwidth or environment.options.low_bandwidth

        self.time = ViewTime(station.now_s)
        self.sky = Sky(environment.catalog, environment.site, environment.floor_deg(), on_ready)
        self.listing = Listing(self.sky)
        self.view = View.TRACK
        self.viewport = Viewport()
        self.is_searching = self.follows_satellite = self.shows_contours = False
        self.lists_group_passes = self.tabulates_pass = False
        self.orbits = 1
        self.other_site: Site | None = None
        self._chosen_pass: Pass | None = None
        self._stamp, self._checked_s, self._files_changed = (
            environment.catalog_stamp(),
            time.monotonic(),
            False,
        )
        self.selected = self.selected_before_search = environment.first_selection(self.status.norad)
        self.advance()
        self.apply_list_settings()
        self.show_group(keep_selection=True)

    @property
    def status(self) -> Status:
        return self.station.status

    @property
    def selected_name(self) -> str:
        return "" if self.selected is None else self.sky.catalog.name(self.selected)

    @property
    def selected_facts(self) -> Fields | None:
        """None until worked out, and for a decayed satellite."""
        facts = (
            None if self.selected is None else self.sky.close_up(self.selected).get(self.selected)
        )
        return facts if facts and not facts["decayed"] else None

    def advance(self) -> None:
        step_s = _LOW_BANDWIDTH_STEP_S if self.is_low_bandwidth and self.time.is_live else 1
        self.sky.move_to(self.time.now_s() // step_s * step_s)
        if time.monotonic() > self._checked_s + _FILE_CHECK_S:
            stamp, self._checked_s = self.environment.catalog_stamp(), time.monotonic()
            self._stamp, self._files_changed = stamp, self._files_changed or stamp != self._stamp
        if self._files_changed:
            self.sky.search.get(
                "catalog", "files", str(self._stamp), self.environment.reload_catalog
            )
        if self.environment.catalog is not self.sky.catalog:
            self.sky.use(self.environment.catalog)
            self.show_group(keep_selection=True)

    def take_events(self) -> bool:
        """Whether there were any."""
        self.events += (news := self.station.take_events())
        return bool(news)

    def tell(self, message: str) -> None:
        self.add_event(Notice(message))

    def add_event(self, what: Happening) -> None:
        self.take_events()
        self.events.append(Event(self.station.now_s(), what))

    def clock_text(self, time_s: float, layout: str = "%H:%M:%S %Z") -> str:
        return local(time_s, self.environment.zone, layout)

    def move_selection(self, rows: int) -> None:
        if norads := self.listing.norads():
            place = norads.index(self.selected) + rows if self.selected in norads else 0
            self.selected = norads[min(max(place, 0), len(norads) - 1)]

    def all_groups(self) -> dict[str, list[int]]:
        built_in = {ALL: list(self.sky.catalog.elements), "Sun and Moon": [SUN.norad, MOON.norad]}
        return built_in | dict(sorted(self.groups.value.groups.items()))

    def show_group(self, keep_selection: bool = False) -> None:
        groups = self.all_groups()
        self.group_name = (
            self.remembered.value.group if self.remembered.value.group in groups else ALL
        )
        self.listing.show(groups[self.group_name])
        self.sky.prepare_search()
        if self.selected is None or self.selected not in (
            self.sky.catalog if keep_selection else self.listing.group.norads
        ):
            self.selected = next(iter(self.listing.norads()), None)

    def toggle_membership(self, group: str) -> None:
        if (norad := self.selected) is None or group == ALL:
            raise InputError("Select a satellite, and a group other than All.")
        joins = norad not in self.groups.value.groups.get(group, ())
        self.groups.edit(lambda saved: saved.put(group, norad, joins))
        self.tell(f"{self.selected_name} is {'now' if joins else 'no longer'} in {group}.")
        if group == self.group_name:
            self.show_group(keep_selection=True)

    def choose_group(self, name: str) -> None:
        def remember(state: ConsoleState) -> None:
            state.group = name

        self.remembered.edit(remember)
        self.listing.search("")
        self.show_group()

    def choose_theme(self, name: str) -> None:
        def remember(state: ConsoleState) -> None:
            state.theme = name

        self.theme = ColourTheme(name, self.environment.locations.themes_folder)
        self.remembered.edit(remember)

    def sort_by(self, key: str) -> None:
        """Sort the list by a column. Choosing the same column again reverses it."""
        descending = key == self.listing.sort_key and not self.listing.descending

        def remember(state: ConsoleState) -> None:
            state.sort_key = key
            state.descending = descending

        self.remembered.edit(remember)
        self.apply_list_settings()

    def toggle_column(self, key: str) -> None:
        columns = [shown for shown in self.listing.columns if shown != key]
        if key not in self.listing.columns:
            columns.insert(0, key)  # those at the end are dropped when there is no room

        def remember(state: ConsoleState) -> None:
            state.columns = columns

        self.remembered.edit(remember)
        self.apply_list_settings()

    def apply_list_settings(self) -> None:
        saved, listing = self.remembered.value, self.listing
        listing.columns = [
            key
            for key in (DEFAULT_COLUMNS if saved.columns is None else saved.columns)
            if key in COLUMNS
        ]
        listing.sort_key, listing.descending = (
            saved.sort_key if saved.sort_key in COLUMNS else "name",
            saved.descending,
        )

    def zoom(self, factor: float) -> None:
        """From the whole world, it closes in on the station."""
        viewport, site = self.viewport, self.sky.site
        if viewport.zoom == 1 and factor > 1:
            viewport = replace(
                viewport, latitude_deg=site.latitude_deg, longitude_deg=site.longitude_deg
            )
        self.viewport = replace(viewport, zoom=min(max(viewport.zoom * factor, 1), MAX_ZOOM))

    def passes(self) -> list[Pass] | None:
        """Of the selected satellite."""
        return [] if self.selected is None else self.sky.passes(self.selected)

    @property
    def shows_group_passes(self) -> bool:
        return self.view is View.SCHEDULE or (self.view is View.PASSES and self.lists_group_passes)

    def listed_passes(self) -> list[Pass] | None:
        if not self.shows_group_passes:
            return self.passes()
        if len(self.listing.group.norads) > LARGEST_PASS_GROUP:
            return []
        found, now_s = self.sky.group_passes("group", self.listing.group, 24), self.sky.time_s
        until_s = now_s + 3600 * (TIMELINE_HOURS if self.view is View.SCHEDULE else 24)
        return found and [each for each in found if each.end_s > now_s and each.start_s < until_s]

    def shown_pass(self) -> Pass | None:
        """The one under the cursor where there is a cursor, and otherwise the selected satellite's next."""
        passes = self.listed_passes() or []
        own = [each for each in passes if each.norad == self.selected]
        if (
            self.view in (View.PASSES, View.SCHEDULE)
            and (chosen := self._chosen_pass)
            and chosen.norad == self.selected
        ):
            return min(own or passes, key=lambda each: abs(each.tca_s - chosen.tca_s), default=None)
        return next(iter(own or passes), None)

    def choose_pass(self, pass_: Pass) -> None:
        self._chosen_pass, self.selected = pass_, pass_.norad

    def timeline_rows(self, passes: Sequence[Pass]) -> list[int]:
        with_passes = {each.norad for each in passes}
        return [norad for norad in self.listing.group.norads if norad in with_passes]

    def slot_for(self, pass_: Pass) -> Slot | None:
        about = PassChoice.of(pass_).is_about
        return next((slot for slot in self.status.schedule.slots if about(slot.pass_)), None)

    def tuning(self) -> TuningStatus | None:
        """What the radio is on, or else what it would be on for the selected satellite."""
        if self.status.tuning or self.selected is None:
            return self.status.tuning
        transponder = self.preferences.preferred(
            self.selected, self.sky.catalog.transponders(self.selected)
        )
        if not (transponder and (facts := self.selected_facts)):
            return None
        return tuning_status(
            Tuner(transponder, self.preferences.calibration(self.selected, transponder)),
            facts["range_rate_km_s"],
        )
