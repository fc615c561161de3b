"""Everything a command works from: the options given, and the config, elements and clock they lead to."""

import contextlib
from collections.abc import Callable, Iterable
from datetime import tzinfo
from functools import cached_property
from pathlib import Path
from stat import S_ISREG

from satconsole.catalog import well_known
from satconsole.catalog.catalog import Catalog, TransponderTable, stale_warning
from satconsole.catalog.element_files import read_element_file
from satconsole.catalog.store import Store, by_satellite
from satconsole.catalog.updates import Updater
from satconsole.common.errors import InputError
from satconsole.common.terminal import needs_ascii
from satconsole.common.times import parse_time
from satconsole.config.locations import Locations
from satconsole.config.options import Options
from satconsole.config.reading import load_config
from satconsole.config.schema import Config, find_zone
from satconsole.environment import demo
from satconsole.environment.clock import Clock, OffsetClock, SimulatedClock
from satconsole.orbits.bodies import Body
from satconsole.orbits.coordinates import parse_place
from satconsole.orbits.site import Site

_MOST_PROBLEMS_SHOWN = 20


class Environment:
    """Each part is loaded when first asked for, and may be set beforehand instead."""

    def __init__(
        self, options: Options, warn: Callable[[str], None] = lambda message: None
    ) -> None:
        self.options, self.warn = options, warn
        self.locations = Locations.find(options.profile)
        self.config_path = options.config or self.locations.config
        self.store = Store(self.locations.data_folder)
        self.keeps_state = not options.demo

    @cached_property
    def config(self) -> Config:
        if self.options.demo:
            return demo.config(self.site, self.catalog)
        return (
            load_config(self.config_path)
            if self.options.config or self.config_path.exists()
            else Config()
        )

    @property
    def is_ascii(self) -> bool:
        return self.options.ascii or needs_ascii()

    @property
    def has_site(self) -> bool:
        return bool(self.options.qth or self.options.demo or self.config.station.site())

    @cached_property
    def site(self) -> Site:
        if self.options.qth:
            refraction = not self.options.demo and self.config.station.refraction
            return Site(*parse_place(self.options.qth), refraction=refraction)
        if site := demo.SITE if self.options.demo else self.config.station.site():
            return site
        raise InputError(
            "The station's position is not set. Give --qth=LAT,LON or a locator, or run `satconsole` to write "
            f"{self.config_path}."
        )

    @cached_property
    def zone(self) -> tzinfo | None:
        return find_zone(self.options.zone or self.config.station.time_zone)

    @cached_property
    def catalog(self) -> Catalog:
        return self._read_catalog(self.report)

    def reload_catalog(self) -> Catalog:
        """Quietly: a console may own the terminal by now."""
        self.catalog = self._read_catalog(lambda problems: None)
        return self.catalog

    def catalog_stamp(self) -> object:
        """Changes when a file behind the catalogue does."""
        stamps = []
        for path in [] if self.options.demo else [*self.options.elements, *self.store.files]:
            with contextlib.suppress(OSError):
                if S_ISREG((found := path.stat()).st_mode):  # a pipe cannot be read twice
                    stamps.append((found.st_ino, found.st_mtime_ns, found.st_size))
        return stamps

    def updater(self) -> Updater:
        # The services count real hours, whatever our clock is set to.
        return Updater(self.store, self.config.updates, Clock().now_s)

    @cached_property
    def may_download(self) -> bool:
        """Unasked, in the background."""
        return (
            self.config.updates.automatic
            and self.clock.is_real
            and not (self.options.elements or self.options.demo)
        )

    def _read_catalog(self, report: Callable[[list[str]], None]) -> Catalog:
        paths = self.options.elements or ([demo.ELEMENTS] if self.options.demo else [])
        element_sets = [] if paths else self.store.elements(self.config.updates.elements)
        for loaded in map(read_element_file, paths):
            element_sets += loaded.records
            report(loaded.problems)
        return (
            Catalog(element_sets)
            if self.options.demo
            else Catalog(
                element_sets, self._transponder_tables(), self.store.timings(), self.store.names()
            )
        )

    def _transponder_tables(self) -> list[TransponderTable]:
        own = by_satellite((each.norad, each.completed()) for each in self.config.transponders)
        downloaded = self.store.downloaded_transponders(self.config.updates.transponders)
        return [own, self.store.own_transponders(), well_known.TRANSPONDERS, *downloaded]

    @cached_property
    def clock(self) -> Clock:
        options = self.options
        start_s = parse_time(options.time) if options.time else None
        if start_s is None and options.demo:
            start_s = demo.first_pass(self.site, self.catalog).start_s - demo.LEAD_S
        if options.speed == 1:
            return Clock() if start_s is None else OffsetClock(start_s)
        if self.config.real_ports:
            raise InputError(
                "--speed needs simulated devices: real ones cannot keep up. Use --demo, or leave it out."
            )
        return SimulatedClock(Clock().now_s() if start_s is None else start_s, options.speed)

    @cached_property
    def start_s(self) -> float:
        """The instant a one-off command is about: with --time, exactly that."""
        return parse_time(self.options.time) if self.options.time else self.clock.now_s()

    def loaded_catalog(self) -> Catalog:
        self.catalog.require_elements()
        return self.catalog

    def bodies(self, names: Iterable[str]) -> list[Body]:
        """The satellites that were asked for, each once, with a warning about any that cannot be trusted."""
        bodies = list(dict.fromkeys(self.catalog.find(name) for name in names))
        for body in bodies:
            if body.has_decayed(self.start_s):
                self.warn(f"{body.name} has decayed, going by its elements.")
            elif body.is_stale(self.start_s):
                self.warn(stale_warning(body, self.start_s))
        return bodies

    def first_selection(self, tracked: int | None) -> int | None:
        """The satellite the console opens on, if there is an obvious one."""
        if tracked is not None and tracked in self.catalog:
            return tracked
        return demo.first_pass(self.site, self.catalog).norad if self.options.demo else None

    def floor_deg(self, asked_deg: float | None = None) -> float:
        return self.config.station.min_elevation_deg if asked_deg is None else asked_deg

    def state_file(self, name: str) -> Path | None:
        return self.locations.state(name) if self.keeps_state else None

    def report(self, problems: list[str]) -> None:
        for problem in problems[:_MOST_PROBLEMS_SHOWN]:
            self.warn(f"Skipped {problem}.")
        if len(problems) > _MOST_PROBLEMS_SHOWN:
            self.warn(f"Skipped {len(problems) - _MOST_PROBLEMS_SHOWN} more.")
