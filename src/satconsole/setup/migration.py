"""Takes over what another tracker knew. Each step reports what it took, and what it left."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from satconsole.catalog.gpredict import ConfigTable, Gpredict
from satconsole.catalog.groups import GROUPS_FILE, Groups
from satconsole.catalog.satpc32 import SatPc32
from satconsole.common.errors import InputError
from satconsole.common.files import editing_document
from satconsole.common.text import counted
from satconsole.config.editing import edited_config, save_config
from satconsole.config.reading import convert
from satconsole.config.schema import Config
from satconsole.devices.settings import ControllerSettings, RadioSettings
from satconsole.environment.environment import Environment

# Settings of the old station or device that would be wrong beside the imported ones.
_DISPLACED = {
    "station": ("locator",),
    "rotator": (*ControllerSettings.__struct_fields__, "azimuth", "elevation", "park_deg"),
    "radio": RadioSettings.__struct_fields__,
}


class Note(NamedTuple):
    taken: bool
    message: str


def take_over_gpredict(found: Gpredict, environment: Environment) -> Iterator[Note]:
    """The first station, rotator and radio go in the config; every other one becomes a profile."""
    offered = {"station": found.stations, "rotator": found.rotators, "radio": found.radios}
    usable: dict[str, dict[str, ConfigTable]] = {kind: {} for kind in offered}
    for kind, tables in offered.items():
        for name, table in tables.items():
            try:
                convert({kind: table}, Config, f"The {kind} '{name}'")
                usable[kind][name] = table
            except InputError as error:
                yield Note(False, str(error).rstrip("."))
    first = {kind: next(iter(tables.items())) for kind, tables in usable.items() if tables}
    defaults = {kind: table for kind, (_, table) in first.items()}
    if first:
        names = ", ".join(f"{kind} '{name}'" for kind, (name, _) in first.items())
        yield Note(True, f"{names}, into {_write(environment.config_path, defaults)}")
    profiles = {environment.options.profile}
    for kind, tables in usable.items():
        for name, table in list(tables.items())[1:]:
            profile = re.sub(r"[^\w-]+", "-", name).strip("-")[:30] or kind
            profile = f"{profile}-{len(profiles)}" if profile in profiles else profile
            profiles.add(profile)
            path = replace(environment.locations, profile=profile).config
            yield Note(
                True,
                f"{kind} '{name}', as --profile {profile} in {_write(path, defaults | {kind: table})}",
            )
    if usable["rotator"]:
        yield Note(
            False,
            "beamwidth and rotator speeds, which Gpredict does not know; set them in [rotator]",
        )
    yield from _take_over_satellites(found, environment)
    yield from (Note(False, message) for message in found.left_out)


def _write(path: Path, tables: dict[str, ConfigTable]) -> str:
    changes: dict[str, dict[str, Any]] = {
        kind: dict.fromkeys(key for key in _DISPLACED[kind] if key not in table) | table
        for kind, table in tables.items()
    }
    backup = save_config(path, edited_config(path, changes)[0])
    return f"{path} (the old one is kept as {backup.name})" if backup else str(path)


def _take_over_satellites(found: Gpredict, environment: Environment) -> Iterator[Note]:
    if found.elements:
        environment.store.import_elements(found.elements)
        yield Note(True, counted(len(found.elements), "element set"))
    if found.transponders:
        environment.store.import_transponders(found.transponders)
        yield Note(True, counted(len(found.transponders), "transponder"))
    if found.groups:
        with editing_document(environment.store.folder / GROUPS_FILE, Groups) as stored:
            for name, norads in found.groups.items():
                for norad in norads:
                    stored.put(name, norad, True)
        catalog = environment.reload_catalog()
        for name, norads in found.groups.items():
            missing = sum(norad not in catalog for norad in norads)
            waiting = (
                f"; {missing} have no elements yet: run `satconsole update`, with their source in [updates]"
                * bool(missing)
            )
            yield Note(True, f"module '{name}', as a group of {len(norads)}{waiting}")


def take_over_satpc32(found: SatPc32, environment: Environment) -> Iterator[Note]:
    environment.store.import_transponders(found.transponders)
    environment.store.import_names(found.names)
    satellites = counted(len({norad for norad, _ in found.transponders}), "satellite")
    with_tones = sum(bool(each.tone_hz) for _, each in found.transponders)
    yield Note(
        True,
        f"{counted(len(found.transponders), 'transponder')} of {satellites}, {with_tones} with a tone",
    )
    yield Note(True, counted(len(found.names), "satellite name"))
    yield from (Note(False, message) for message in found.left_out)
