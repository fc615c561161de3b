"""Records each pass as it is flown."""

import functools
import math
from pathlib import Path
from typing import TYPE_CHECKING

from satconsole.common.times import HOUR_S
from satconsole.station.records.journal_files import (
    End,
    Fault,
    Header,
    Record,
    Sample,
    append,
    pass_path,
)
from satconsole.station.records.stored import DiskWorker
from satconsole.station.status import Event

if TYPE_CHECKING:
    from satconsole.station.station import Station

_RECORDS_PER_WRITE = 10
_MOST_FAULTS = 200


def _rounded(value: float | None) -> float | None:
    return None if value is None or math.isnan(value) else round(value, 2)


class Journal:
    def __init__(self, station: "Station", folder: Path, disk: DiskWorker) -> None:
        self._station, self._folder, self._disk = station, folder, disk
        self._open: tuple[Path, Header] | None = None
        self._unwritten: list[Record] = []
        self._faults = 0
        self._sampled_s = 0.0

    def __call__(self, event: Event) -> None:
        station = self._station
        if event.event == "aos" and station.tracker.current_pass:
            status = station.status()
            header = Header(
                start_s=event.time_s,
                pass_=station.tracker.current_pass,
                station=str(station.site),
                mode=station.mode,
            )
            self._open, self._faults, self._sampled_s = (
                (pass_path(self._folder, header), header),
                0,
                -math.inf,
            )
            standing = [link.detail for link in status.links if link.has_failed] + [
                status.rotator.fault if status.rotator else ""
            ]
            self._unwritten = [Fault(event.time_s, message) for message in standing if message]
            self._write()
        elif self._open and event.event == "los":
            self._unwritten.append(End(event.time_s, event.details["reason"]))
            self._write()
            self._open = None
        elif self._open and event.is_trouble and self._faults < _MOST_FAULTS:
            self._faults += 1
            self._unwritten.append(Fault(event.time_s, event.message))

    def step(self, now_s: float) -> float:
        """A sample a second, and after the first hour ever fewer, so that an endless pass stays small."""
        if not self._open:
            return math.inf
        interval_s = max(1.0, (now_s - self._open[1].start_s) / HOUR_S)
        if abs(now_s - self._sampled_s) > interval_s - 1e-3:
            self._sampled_s = now_s
            self._unwritten.append(self._sample())
            if len(self._unwritten) >= _RECORDS_PER_WRITE:
                self._write()
        return self._sampled_s + interval_s

    def _sample(self) -> Sample:
        status, steering = self._station.status(), self._station.tracker.steering
        planned = (
            steering.plan.position_at(status.time_s) if steering and steering.plan else (None, None)
        )
        measured = (status.rotator and status.rotator.measured_deg) or (None, None)
        angles_deg = (
            status.azimuth_deg,
            status.elevation_deg,
            *planned,
            *measured,
            status.rotator.error_deg if status.rotator else None,
        )
        sample = Sample(round(status.time_s, 3), *map(_rounded, angles_deg))  # type: ignore[arg-type]
        if radio := status.radio:
            sample.downlink_hz, sample.uplink_hz, sample.signal_db = (
                radio.downlink_hz,
                radio.uplink_hz,
                _rounded(radio.signal_db),
            )
        sample.transponder = status.tuning.transponder.name if status.tuning else None
        return sample

    def _write(self) -> None:
        assert self._open
        records, self._unwritten = self._unwritten, []
        self._disk.submit(
            functools.partial(
                append, *self._open, records, self._station.config.journal.max_mb * 1e6
            )
        )
