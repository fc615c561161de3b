"""Gathers the present state of a Station's parts into a Status."""

import math
from dataclasses import dataclass

from msgspec.structs import replace

from satconsole.common.setbacks import Setbacks
from satconsole.devices.manager import Devices
from satconsole.devices.reports import LinkStatus
from satconsole.devices.rotators.rotator import Rotator
from satconsole.orbits.bodies import Body
from satconsole.pointing.course import Position
from satconsole.station.contact_desk import ContactDesk
from satconsole.station.events import Severity, link_severity
from satconsole.station.radio_desk import RadioDesk
from satconsole.station.records.mount_memory import beam_warning
from satconsole.station.scheduler import Scheduler
from satconsole.station.status import RotatorStatus, StationMode, Status
from satconsole.station.stops import Stops
from satconsole.station.surroundings import Surroundings
from satconsole.station.tracker import Tracker


@dataclass(frozen=True, kw_only=True)
class Snapshots:
    surroundings: Surroundings
    devices: Devices
    tracker: Tracker
    desk: RadioDesk
    contacts: ContactDesk
    scheduler: Scheduler
    stops: Stops
    setbacks: Setbacks
    mode: StationMode

    def take(self) -> Status:
        clock = self.surroundings.clock
        now_s = clock.now_s()
        links = tuple(device.link_status for device in self.devices.named())
        status = Status(
            time_s=now_s,
            state="FAULT" if self._is_faulty(links) else self.tracker.phase,
            phase=self.tracker.phase,
            current_pass=self.tracker.current_pass,
            countdown_s=self.tracker.countdown_s(now_s),
            radio=self.desk.radio_status(),
            tuning=self.desk.present_tuning(),
            links=links,
            schedule=self.scheduler.status,
            clock_speed=clock.speed if math.isfinite(clock.speed) else 0.0,
            mode=self.mode,
            faults=self.setbacks.faults,
            contact_satellite=self.contacts.satellite_to_log(now_s),
        )
        if self.tracker.body:
            status = self._with_satellite(status, self.tracker.body)
        return replace(status, rotator=self._rotator_status(status))

    def _is_faulty(self, links: tuple[LinkStatus, ...]) -> bool:
        if self.devices.rotator and self.devices.rotator.fault:
            return True
        if self.stops.state == "unconfirmed" or self.setbacks.faults:
            return True
        is_idle = self.tracker.phase == "IDLE" and not self.tracker.is_moving
        if is_idle and self.desk.tuner is None:
            return False
        return any(link_severity(link) is Severity.ERROR for link in links)

    def _with_satellite(self, status: Status, body: Body) -> Status:
        look = self.surroundings.site.look(body.states(status.time_s))
        return replace(
            status,
            norad=body.norad,
            name=body.name,
            short_name=body.short_name,
            azimuth_deg=look.azimuth_deg.item(),
            elevation_deg=look.elevation_deg.item(),
            range_km=look.range_km.item(),
            range_rate_km_s=look.range_rate_km_s.item(),
        )

    def _rotator_status(self, status: Status) -> RotatorStatus | None:
        rotator = self.devices.rotator
        steering = self.tracker.steering
        if rotator is None or steering is None:
            return None
        may_run_on = self.stops.state is not None and rotator.may_be_moving
        return RotatorStatus(
            commanded_deg=rotator.commanded,
            measured_deg=rotator.measured,
            error_deg=_pointing_error_deg(rotator, status),
            moving=not rotator.has_arrived or may_run_on,
            nudge_deg=steering.nudge_deg,
            strategy=steering.plan.strategy if steering.plan else "",
            fault=rotator.fault,
            warning=" ".join(rotator_warnings(rotator)),
            learnt=rotator.habits,
            stop=self.stops.state,
            offset_deg=Position(
                rotator.settings.azimuth_offset_deg, rotator.settings.elevation_offset_deg
            ),
        )


def rotator_warnings(rotator: Rotator) -> list[str]:
    warnings = [controller.mismatch for controller in rotator.controllers]
    warnings.append(beam_warning(rotator.habits, rotator.settings.beamwidth_deg))
    return [warning for warning in warnings if warning]


def _pointing_error_deg(rotator: Rotator, status: Status) -> float | None:
    measured = rotator.measured
    if measured is None or status.phase != "TRACKING":
        return None
    if status.azimuth_deg is None or status.elevation_deg is None:
        return None
    satellite = Position(status.azimuth_deg, status.elevation_deg)
    return float(rotator.settings.error_deg(*measured, *satellite))
