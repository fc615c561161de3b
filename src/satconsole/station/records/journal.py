"""Records each pass as it is flown."""

import functools
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from satconsole.common.times import HOUR_S, TIMER_SLACK_S
from satconsole.orbits.pass_ import Pass
from satconsole.orbits.site import Site
from satconsole.pointing.course import Position
from satconsole.station import events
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
from satconsole.station.status import Status

_RECORDS_PER_WRITE = 10
_MOST_FAULTS = 200


class _OpenPass(NamedTuple):
    path: Path
    header: Header


class Journal:
    def __init__(
        self,
        *,
        folder: Path,
        max_mb: float,
        site: Site,
        status: Callable[[], Status],
        planned_position: Callable[[float], Position | None],
        disk: DiskWorker,
    ) -> None:
        self._folder = folder
        self._limit_bytes = max_mb * 1e6
        self._site = site
        self._status = status
        self._planned_position = planned_position
        self._disk = disk
        self._open: _OpenPass | None = None
        self._unwritten: list[Record] = []
        self._faults = 0
        self._sampled_s = 0.0

    def note(self, event: events.Event) -> None:
        if isinstance(event.what, events.Aos):
            self._begin(event.what.pass_, event.time_s)
        elif self._open is None:
            return
        elif isinstance(event.what, events.Los):
            self._unwritten.append(End(event.time_s, event.what.reason))
            self._write(self._open)
            self._open = None
        elif isinstance(event.what, events.DownloadFailed):
            return  # the pass goes on as it would have
        elif event.is_trouble and self._faults < _MOST_FAULTS:
            self._faults += 1
            self._unwritten.append(Fault(event.time_s, event.message))

    def step(self, now_s: float) -> float:
        """Take a sample if one is due, and return the time at which the next is."""
        if self._open is None:
            return math.inf
        # One a second, and after the first hour ever fewer, so that an endless pass stays small.
        hours = (now_s - self._open.header.start_s) / HOUR_S
        interval_s = max(1.0, hours)
        if abs(now_s - self._sampled_s) > interval_s - TIMER_SLACK_S:
            self._sampled_s = now_s
            status = self._status()
            self._unwritten.append(sample_of(status, self._planned_position(status.time_s)))
            if len(self._unwritten) >= _RECORDS_PER_WRITE:
                self._write(self._open)
        return self._sampled_s + interval_s

    def _begin(self, pass_: Pass, time_s: float) -> None:
        status = self._status()
        header = Header(start_s=time_s, pass_=pass_, station=str(self._site), mode=status.mode)
        self._open = _OpenPass(pass_path(self._folder, header), header)
        self._faults = 0
        self._sampled_s = -math.inf
        standing = [link.detail for link in status.links if link.has_failed]
        if status.rotator:
            standing.append(status.rotator.fault)
        self._unwritten = [Fault(time_s, message) for message in standing if message]
        self._write(self._open)

    def _write(self, open_pass: _OpenPass) -> None:
        write = functools.partial(
            append,
            path=open_pass.path,
            header=open_pass.header,
            records=self._unwritten,
            limit_bytes=self._limit_bytes,
        )
        self._unwritten = []
        self._disk.submit(write)


def sample_of(status: Status, planned: Position | None) -> Sample:
    sample = Sample(
        time_s=round(status.time_s, 3),
        azimuth_deg=_rounded(status.azimuth_deg),
        elevation_deg=_rounded(status.elevation_deg),
    )
    if planned:
        sample.planned_azimuth_deg = _rounded(planned.azimuth_deg)
        sample.planned_elevation_deg = _rounded(planned.elevation_deg)
    if status.rotator and status.rotator.measured_deg:
        measured = status.rotator.measured_deg
        sample.measured_azimuth_deg = _rounded(measured.azimuth_deg)
        sample.measured_elevation_deg = _rounded(measured.elevation_deg)
        sample.error_deg = _rounded(status.rotator.error_deg)
    if status.radio:
        sample.downlink_hz = status.radio.downlink_hz
        sample.uplink_hz = status.radio.uplink_hz
        sample.signal_db = _rounded(status.radio.signal_db)
    if status.tuning:
        sample.transponder = status.tuning.transponder.name
    return sample


def _rounded(value: float | None) -> float | None:
    if value is None or math.isnan(value):
        return None
    return round(value, 2)
