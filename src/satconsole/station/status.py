"""What the Station publishes. Snapshots never change, so any thread may hold one."""

from collections.abc import Callable
from typing import Any, Literal, Protocol

import msgspec

from satconsole.common.times import countdown
from satconsole.devices.rotators.aiming import Habits
from satconsole.devices.rotators.protocol import AxisName
from satconsole.devices.supervisor import FAILED_STATES, LinkStatus
from satconsole.orbits.passes import Pass
from satconsole.pointing.mount import Position
from satconsole.station.timetable import Entry, Slot
from satconsole.tuning.frequency import dial_digits
from satconsole.tuning.transponder import Transponder
from satconsole.tuning.tuner import Correction

Phase = Literal["IDLE", "WAITING", "TRACKING", "PARKING"]


class Event(msgspec.Struct, frozen=True):
    time_s: float
    event: str
    message: str
    details: dict[str, Any] = {}

    @property
    def is_trouble(self) -> bool:
        return self.event in ("error", "warning") or (
            self.event == "device" and self.details["state"] in FAILED_STATES
        )


class Emit(Protocol):
    def __call__(self, event: str, message: str, /, **details: Any) -> None: ...


Listener = Callable[[Event], None]


class RotatorStatus(msgspec.Struct, frozen=True):
    commanded_deg: Position | None
    measured_deg: Position | None
    error_deg: float | None  # between the measured boresight and the satellite
    moving: bool
    nudge_deg: Position
    strategy: str
    fault: str
    warning: str
    learnt: dict[AxisName, Habits] = {}


class RadioStatus(msgspec.Struct, frozen=True):
    downlink_hz: int | None  # as the radio shows them
    uplink_hz: int | None
    transmitting: bool
    dial_turning: bool
    signal_db: float | None
    signal_reference: str  # S9, or full scale for an SDR


class TuningStatus(msgspec.Struct, frozen=True):
    transponder: Transponder
    downlink_hz: float  # at the satellite
    uplink_hz: float | None
    corrected_downlink_hz: float | None  # at the antenna
    corrected_uplink_hz: float | None
    uplink_trim_hz: float
    receive_offset_hz: float
    tone_hz: float | None
    follow_dial: bool
    lock_links: bool
    correct: Correction
    warning: str


class ScheduleStatus(msgspec.Struct, frozen=True):
    armed: bool = False
    entries: tuple[Entry, ...] = ()
    slots: tuple[Slot, ...] = ()


class Status(msgspec.Struct, frozen=True, kw_only=True):
    time_s: float
    state: Phase | Literal["FAULT"] = "IDLE"
    phase: Phase = "IDLE"  # goes on beneath a fault: one device failing does not stop the other
    norad: int | None = None
    name: str | None = None
    current_pass: Pass | None = None
    countdown_s: float | None = None  # to AOS, to LOS, or to the end of a move
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    range_km: float | None = None
    range_rate_km_s: float | None = None
    rotator: RotatorStatus | None = None
    radio: RadioStatus | None = None
    tuning: TuningStatus | None = None
    links: tuple[LinkStatus, ...] = ()
    schedule: ScheduleStatus = ScheduleStatus()
    clock_speed: float = 1.0
    mode: Literal["live", "rehearsal", "simulation", "demo"] = "live"

    def countdown_text(self, elapsed_s: float = 0.0) -> str:
        if self.countdown_s is None:
            return ""
        until = {"WAITING": "AOS", "TRACKING": "LOS", "PARKING": "parked"}.get(
            self.phase, "in position"
        )
        return f"{until} in {countdown(self.countdown_s - elapsed_s)}"

    def describe(self) -> str:
        parts = [f"{self.state} {self.name or ''}".strip(), self.countdown_text()]
        if self.azimuth_deg is not None:
            parts.append(f"satellite {self.azimuth_deg:.1f}° {self.elevation_deg:.1f}°")
        if self.rotator:
            measured = self.rotator.measured_deg
            parts.append(
                f"antenna {measured[0]:g}° {measured[1]:g}°"
                if measured
                else "antenna position unknown"
            )
            parts += [
                f"{name} {habits.describe()}"
                for name, habits in self.rotator.learnt.items()
                if habits.describe()
            ]
            parts.append(self.rotator.fault)
        if self.tuning:
            links = (
                ("RX", self.tuning.corrected_downlink_hz),
                ("TX", self.tuning.corrected_uplink_hz),
            )
            parts += [
                *(f"{label} {dial_digits(hz)}" for label, hz in links if hz),
                self.tuning.warning,
            ]
        parts += [f"{link.device} {link.state}" for link in self.links]
        parts.append("schedule armed" * self.schedule.armed)
        return ", ".join(filter(None, parts))
