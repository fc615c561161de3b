"""Gathers a Station's present state into a Status."""

import math
from typing import TYPE_CHECKING

from satconsole.devices.rotators.rotator import Rotator
from satconsole.pointing.mount import Position
from satconsole.station.radio_desk import tuning_status
from satconsole.station.records.mount_memory import beam_warning
from satconsole.station.status import RotatorStatus, Status

if TYPE_CHECKING:
    from satconsole.station.station import Station


def snapshot(station: "Station") -> Status:
    now_s, tracker = station.clock.now_s(), station.tracker
    body, rotator = tracker.body, station.devices.rotator
    look = station.site.look(body.states(now_s)) if body else None
    sky = Position(float(look.azimuth_deg[0]), float(look.elevation_deg[0])) if look else None
    links = tuple(device.link_status for device in station.devices.named())
    needs_devices = tracker.phase != "IDLE" or tracker.is_moving or station.desk.tuner
    faulty = (rotator and rotator.fault) or (
        needs_devices and any(link.state in ("down", "refusing") for link in links)
    )
    return Status(
        time_s=now_s,
        state="FAULT" if faulty else tracker.phase,
        phase=tracker.phase,
        norad=body.norad if body else None,
        name=body.name if body else None,
        current_pass=tracker.current_pass,
        countdown_s=tracker.countdown_s(now_s),
        azimuth_deg=sky.azimuth_deg if sky else None,
        elevation_deg=sky.elevation_deg if sky else None,
        range_km=float(look.range_km[0]) if look else None,
        range_rate_km_s=float(look.range_rate_km_s[0]) if look else None,
        rotator=rotator_status(station, sky),
        radio=station.desk.radio_status(),
        tuning=tuning_status(station.desk.tuner, tracker.range_rate_km_s(0))
        if station.desk.tuner
        else None,
        links=links,
        schedule=station.scheduler.status,
        clock_speed=station.clock.speed if math.isfinite(station.clock.speed) else 0.0,
        mode=station.mode,
    )


def rotator_status(station: "Station", sky: Position | None) -> RotatorStatus | None:
    rotator, steering = station.devices.rotator, station.tracker.steering
    if not (rotator and steering):
        return None
    measured, tracking = rotator.measured, station.tracker.phase == "TRACKING"
    return RotatorStatus(
        commanded_deg=rotator.commanded,
        measured_deg=measured,
        error_deg=float(rotator.settings.error_deg(*measured, *sky))
        if measured and sky and tracking
        else None,
        moving=not rotator.has_arrived,
        nudge_deg=steering.nudge_deg,
        strategy=steering.plan.strategy if steering.plan else "",
        fault=rotator.fault,
        warning=" ".join(rotator_warnings(rotator)),
        learnt=rotator.habits,
    )


def rotator_warnings(rotator: Rotator) -> list[str]:
    warnings = [controller.mismatch for controller in rotator.controllers]
    warnings.append(beam_warning(rotator.habits, rotator.settings.beamwidth_deg))
    return [warning for warning in warnings if warning]
