"""What `config.toml` may hold."""

import zoneinfo
from datetime import UTC, tzinfo
from typing import Annotated

import msgspec

from satconsole.catalog.updates import UpdateSettings
from satconsole.common.errors import InputError
from satconsole.common.text import plain
from satconsole.devices.settings import RadioSettings, RotatorSettings
from satconsole.orbits.coordinates import locator_centre, parse_latitude, parse_longitude
from satconsole.orbits.site import Site
from satconsole.tuning.link_budget import BudgetSettings
from satconsole.tuning.transponder import Transponder, matching_mode

CONFIG_VERSION = 1
Elevation = Annotated[float, msgspec.Meta(ge=-10, le=90)]
_HorizonPoint = tuple[Annotated[float, msgspec.Meta(ge=0, le=360)], Elevation]


class Section(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


def find_zone(name: str) -> tzinfo | None:
    """None stands for the computer's own zone."""
    if name.lower() in ("utc", "local"):
        return UTC if name.lower() == "utc" else None
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"The time zone {name!r} is unknown. Give UTC, local, or a name like Europe/Berlin."
        ) from None


class StationSettings(Section, frozen=True, kw_only=True):
    name: str = ""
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
        try:
            self.site()
            find_zone(self.time_zone)
        except InputError as error:
            raise ValueError(str(error).rstrip(".")) from None

    def site(self) -> Site | None:
        """Coordinates win over a locator, being finer."""
        place = locator_centre(self.locator) if self.locator else None
        if self.latitude is not None:
            latitude, longitude = (
                each if isinstance(each, str) else f"{each:.9f}"
                for each in (self.latitude, self.longitude or 0.0)
            )
            place = parse_latitude(latitude), parse_longitude(longitude)
        return place and Site(
            *place, self.altitude_m, plain(self.name), self.refraction, self.horizon_deg
        )


class OwnTransponder(Transponder, frozen=True, kw_only=True, forbid_unknown_fields=True):
    norad: int

    def __post_init__(self) -> None:
        self.check()

    def completed(self) -> Transponder:
        """With what follows from the rest filled in."""
        fields = {key: getattr(self, key) for key in Transponder.__struct_fields__}
        linear = self.uplink_hz is not None and (
            self.linear or self.inverting or self.passband_hz is not None
        )
        downlink_mode = self.downlink_mode or ("USB" if linear else "FM" if self.tone_hz else None)
        uplink_mode = self.uplink_mode or matching_mode(downlink_mode, self.inverting)
        fields.update(
            name=plain(self.name),
            linear=linear,
            downlink_mode=downlink_mode,
            uplink_mode=uplink_mode,
        )
        return Transponder(**fields)


class HookSettings(Section, frozen=True, kw_only=True):
    """Text is a line for the shell; a list is a program and its arguments."""

    aos: str | tuple[str, ...] = ""
    los: str | tuple[str, ...] = ""
    timeout_s: Annotated[float, msgspec.Meta(gt=0, le=3600)] = 30.0


class JournalSettings(Section, frozen=True, kw_only=True):
    max_mb: Annotated[float, msgspec.Meta(ge=0, le=10_000)] = 50.0  # 0 keeps no journal


class ConsoleSettings(Section, frozen=True, kw_only=True):
    theme: str = ""  # by default the one last chosen in the console
    low_bandwidth: bool = False
    keys: dict[str, str | tuple[str, ...]] = msgspec.field(default_factory=dict)


class Config(Section, frozen=True, kw_only=True):
    version: int = CONFIG_VERSION
    station: StationSettings = msgspec.field(default_factory=StationSettings)
    rotator: RotatorSettings | None = None
    radio: RadioSettings | None = None
    transponders: tuple[OwnTransponder, ...] = ()
    console: ConsoleSettings = msgspec.field(default_factory=ConsoleSettings)
    link: BudgetSettings = BudgetSettings()
    hooks: HookSettings = HookSettings()
    journal: JournalSettings = JournalSettings()
    updates: UpdateSettings = msgspec.field(default_factory=UpdateSettings)

    @property
    def real_ports(self) -> list[str]:
        controllers = self.rotator.controllers().values() if self.rotator else ()
        rigs = self.radio.rigs().values() if self.radio else ()
        return [each.port for each in controllers if each.protocol != "simulated"] + [
            each.port for each in rigs if each.protocol != "simulated"
        ]
