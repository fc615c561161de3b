"""Checks a station without moving or setting anything."""

import asyncio
import contextlib
import os
import subprocess
from collections.abc import Iterator
from typing import Literal

import msgspec
from serial.tools import list_ports

from satconsole.common.errors import SatconsoleError
from satconsole.common.files import load_document
from satconsole.common.text import counted, plain
from satconsole.common.times import DAY_S, local
from satconsole.config.schema import Config
from satconsole.devices.manager import Devices
from satconsole.devices.supervisor import LinkStatus
from satconsole.environment.environment import Environment
from satconsole.service.client import Connection, NotRunningError
from satconsole.station.records.mount_memory import (
    MOUNT_FILE,
    LearntMount,
    beam_warning,
    remembered_habits,
)
from satconsole.tuning.frequency import megahertz

_PROBE_S = 20.0


class Finding(msgspec.Struct, frozen=True):
    check: str
    result: Literal["ok", "warning", "failed"]
    message: str


def serial_ports() -> list[str]:
    """Names only: none is opened."""
    return [
        plain(f"{port.device} ({port.description})".removesuffix(" (n/a)"))
        for port in sorted(list_ports.comports())
    ]


def check_setup(environment: Environment) -> Iterator[Finding]:
    """The config must have loaded."""
    exists = environment.options.demo or environment.config_path.exists()
    yield Finding(
        "config",
        "ok" if exists else "warning",
        f"{environment.config_path} "
        + ("is valid." if exists else "does not exist. Run `satconsole` to write it."),
    )
    for name, check in (
        ("position", _position),
        ("clock", _clock),
        ("elements", _elements),
        ("folders", _folders),
    ):
        try:
            yield Finding(name, *check(environment))
        except SatconsoleError as error:
            yield Finding(name, "failed", str(error))
    yield from _learnt(environment)
    yield Finding("serial ports", "ok", ", ".join(serial_ports()) or "None found.")


def _learnt(environment: Environment) -> Iterator[Finding]:
    """What earlier runs found out about the rotator's drives."""
    path = environment.state_file(MOUNT_FILE)
    rotator = environment.config.rotator
    if path is None or rotator is None:
        return
    try:
        habits_by_axis = remembered_habits(load_document(path, LearntMount), rotator)
    except SatconsoleError as error:
        yield Finding("mount", "warning", str(error))
        return
    findings = [
        f"The {name} drive {habits.describe()}."
        for name, habits in habits_by_axis.items()
        if habits.describe()
    ]
    if warning := beam_warning(habits_by_axis, rotator.beamwidth_deg):
        yield Finding("mount", "warning", " ".join([*findings, warning]))
    elif findings:
        yield Finding("mount", "ok", " ".join([*findings, "Commands allow for that."]))


_Verdict = tuple[Literal["ok", "warning", "failed"], str]


def _position(environment: Environment) -> _Verdict:
    return "ok", str(environment.site)


def _clock(environment: Environment) -> _Verdict:
    now_s = environment.clock.now_s()
    remedy = "One second is up to a degree of pointing; run `sudo timedatectl set-ntp true`."
    epochs_s = sorted(each.epoch_s for each in environment.catalog.elements.values())
    if epochs_s and epochs_s[len(epochs_s) // 2] > now_s + 2 * DAY_S:
        return "failed", f"{local(now_s)} is days before the elements were made. {remedy}"
    try:
        asked = ["timedatectl", "show", "--property=NTPSynchronized", "--value"]
        synchronised = subprocess.run(
            asked, capture_output=True, text=True, timeout=5, check=False
        ).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        synchronised = ""
    if synchronised == "yes":
        return "ok", f"{local(now_s)}, synchronised."
    state = "not synchronised" if synchronised == "no" else "not known to be synchronised"
    return "warning", f"{local(now_s)}, {state}. {remedy}"


def _elements(environment: Environment) -> _Verdict:
    element_sets, now_s = environment.loaded_catalog().elements.values(), environment.clock.now_s()
    stale = sum(each.is_stale(now_s) for each in element_sets)
    median_days = sorted(each.age_days(now_s) for each in element_sets)[len(element_sets) // 2]
    summary = (
        f"{counted(len(element_sets), 'set')}, typically {median_days:.1f} days old, {stale} stale."
    )
    return (
        ("warning", f"{summary} Run `satconsole update`.")
        if stale > len(element_sets) / 4
        else ("ok", summary)
    )


def _folders(environment: Environment) -> _Verdict:
    folders = environment.locations.data_folder, environment.locations.state_folder
    for folder in folders:
        existing = next(each for each in (folder, *folder.parents) if each.exists())
        if not (existing.is_dir() and os.access(existing, os.W_OK)):
            return (
                "failed",
                f"Cannot write in {existing}. Correct its owner, or set SATCONSOLE_HOME.",
            )
    return "ok", "Data in {}, state in {}.".format(*folders)


def link_finding(link: LinkStatus, answer: str = "") -> Finding:
    if link.state == "connected":
        return Finding(link.device, "ok", answer or "Connected.")
    return Finding(link.device, "failed", link.detail or f"The link is {link.state}.")


def ask_running_station(environment: Environment) -> list[Finding]:
    """It holds the ports, so its word is taken for the devices. Empty if none is running."""
    try:
        with contextlib.closing(Connection(environment.locations)) as connection:
            status = connection.first_status()
    except NotRunningError:
        return []
    except SatconsoleError as error:
        return [Finding("station", "failed", str(error))]
    return [
        Finding("station", "ok", f"Running as process {connection.hello.pid}: {status.state}."),
        *map(link_finding, status.links),
    ]


async def probe_devices(config: Config) -> list[Finding]:
    """Connects as the Station does, which only reads, and leaves without even a stop."""
    devices, settled = Devices(config.rotator, config.radio), asyncio.Event()

    def note(_: object = None) -> None:
        if devices.are_tried:
            settled.set()

    for device in devices.named():
        device.on_link = note
        device.connect()
    note()
    waiting = asyncio.create_task(settled.wait())
    await asyncio.wait([waiting], timeout=_PROBE_S)
    waiting.cancel()
    findings = []
    for controller in devices.rotator.controllers if devices.rotator else ():
        angles = ", ".join(
            f"{axis} {angle_deg:g}°" for axis, angle_deg in controller.measured_deg.items()
        )
        findings.append(
            link_finding(
                controller.link_status,
                f"At {angles}." if angles else "Open; `read_position` is off.",
            )
        )
        findings += [Finding(controller.link_status.device, "warning", controller.mismatch)] * bool(
            controller.mismatch
        )
    for radio in devices.radios:
        findings.append(
            link_finding(
                radio.link_status,
                "".join(f"On {megahertz(hz)}." for hz in radio.frequencies_hz.values()),
            )
        )
    await asyncio.gather(*(device.disconnect() for device in devices.named()))
    await asyncio.sleep(0.1 if config.real_ports else 0)  # links finish closing
    return findings or [
        Finding("devices", "warning", "None is set up. Add [rotator] or [radio] to the config.")
    ]
