"""What `config.toml` may hold."""

from typing import Annotated

import msgspec

from satconsole.catalog.names import check_aliases
from satconsole.catalog.updates import UpdateSettings
from satconsole.common.errors import InputError
from satconsole.common.text import plain
from satconsole.config.zones import find_zone
from satconsole.contacts.contact import is_callsign
from satconsole.contacts.settings import LogbookSettings
from satconsole.devices.settings import RadioSettings, RotatorSettings
from satconsole.orbits.coordinates import locator_centre, parse_latitude, parse_longitude
from satconsole.orbits.elements import MAX_NORAD
from satconsole.orbits.site import Site
from satconsole.tuning.link_budget import BudgetSettings
from satconsole.tuning.transponder import Mode, Transponder, matching_mode

CONFIG_VERSION = 1

Elevation = Annotated[float, msgspec.Meta(ge=-10, le=90)]
_Azimuth = Annotated[float, msgspec.Meta(ge=0, le=360)]
_Norad = Annotated[int, msgspec.Meta(ge=0, le=MAX_NORAD)]
_HorizonPoint = tuple[_Azimuth, Elevation]


class Section(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of the config. An unknown key is an error, so that a typo is never ignored."""


class StationSettings(Section, frozen=True, kw_only=True):
    name: str = ""
    callsign: str = ""
    latitude: float | str | None = None
    longitude: float | str | None = None
    locator: str | None = None
    altitude_m: Annotated[float, msgspec.Meta(ge=-500, le=50_000)] = 0.0
    refraction: bool = False
    min_elevation_deg: Elevation = 0.0
    horizon_deg: Annotated[tuple[_HorizonPoint, ...], msgspec.Meta(max_length=720)] = ()
    time_zone: str = "UTC"

    def __post_init__(self) -> None:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("give both `latitude` and `longitude`, or a `locator`")
        if self.callsign and not is_callsign(self.callsign.upper()):
            raise ValueError('`callsign` must be one like "DL1ABC" or "HB9/DL1ABC/P"')
        try:
            self.site()
            find_zone(self.time_zone)
        except InputError as error:
            # Only a ValueError is reported with the name of its table.
            raise ValueError(str(error).rstrip(".")) from None

    def site(self) -> Site | None:
        """Return the station's site, if it is set. Coordinates win over a locator, being finer."""
        place = None
        if self.locator:  # read even beside coordinates, so that a bad one is reported
            place = locator_centre(self.locator)
        if self.latitude is not None and self.longitude is not None:
            place = (
                parse_latitude(_angle_text(self.latitude)),
                parse_longitude(_angle_text(self.longitude)),
            )
        if place is None:
            return None
        latitude_deg, longitude_deg = place
        return Site(
            latitude_deg=latitude_deg,
            longitude_deg=longitude_deg,
            altitude_m=self.altitude_m,
            name=plain(self.name),
            refraction=self.refraction,
            horizon_deg=self.horizon_deg,
        )


def _angle_text(angle: float | str) -> str:
    """Write a number as text, so that it is checked like an angle that was given as text."""
    if isinstance(angle, str):
        return angle
    return f"{angle:.9f}"


class OwnTransponder(Transponder, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One of the user's own [[transponders]]."""

    norad: int

    def __post_init__(self) -> None:
        self.check()

    def completed(self) -> Transponder:
        """Return a plain Transponder, with what follows from the given keys filled in."""
        fields = {key: getattr(self, key) for key in Transponder.__struct_fields__}
        looks_linear = self.linear or self.inverting or self.passband_hz is not None
        linear = self.uplink_hz is not None and looks_linear
        downlink_mode = self.downlink_mode or self._implied_downlink_mode(linear)
        uplink_mode = self.uplink_mode or matching_mode(downlink_mode, self.inverting)
        fields.update(
            name=plain(self.name),
            linear=linear,
            downlink_mode=downlink_mode,
            uplink_mode=uplink_mode,
        )
        return Transponder(**fields)

    def _implied_downlink_mode(self, linear: bool) -> Mode | None:
        if linear:
            return "USB"
        if self.tone_hz:
            return "FM"
        return None


class HookSettings(Section, frozen=True, kw_only=True):
    """A hook given as text is a line for the shell; a list is a program and its arguments."""

    aos: str | tuple[str, ...] = ""
    los: str | tuple[str, ...] = ""
    timeout_s: Annotated[float, msgspec.Meta(gt=0, le=3600)] = 30.0


class JournalSettings(Section, frozen=True, kw_only=True):
    max_mb: Annotated[float, msgspec.Meta(ge=0, le=10_000)] = 50.0  # 0 keeps no journal


class ConsoleSettings(Section, frozen=True, kw_only=True):
    theme: str = ""  # by default the one last chosen in the console
    low_bandwidth: bool = False
    keys: dict[str, str | tuple[str, ...]] = msgspec.field(default_factory=dict)
    bell_before_aos_s: Annotated[float, msgspec.Meta(ge=0, le=3600)] = 0.0  # 0 rings none
    frugal_output: bool = True  # false uses Textual's own output driver


class Config(Section, frozen=True, kw_only=True):
    version: int = CONFIG_VERSION
    station: StationSettings = msgspec.field(default_factory=StationSettings)
    rotator: RotatorSettings | None = None
    radio: RadioSettings | None = None
    transponders: tuple[OwnTransponder, ...] = ()
    aliases: dict[str, _Norad] = msgspec.field(default_factory=dict)
    console: ConsoleSettings = msgspec.field(default_factory=ConsoleSettings)
    link: BudgetSettings = BudgetSettings()
    hooks: HookSettings = HookSettings()
    journal: JournalSettings = JournalSettings()
    logbook: LogbookSettings | None = None
    updates: UpdateSettings = msgspec.field(default_factory=UpdateSettings)

    def __post_init__(self) -> None:
        check_aliases(self.aliases)

    @property
    def real_ports(self) -> list[str]:
        """The ports of all devices that are not simulated."""
        ports = []
        if self.rotator:
            for controller in self.rotator.controllers().values():
                if controller.protocol != "simulated":
                    ports.append(controller.port)
        if self.radio:
            for rig in self.radio.rigs().values():
                if rig.protocol != "simulated":
                    ports.append(rig.port)
        return ports
