"""The journal on disk: a file for each pass, a JSON record on each line, only ever appended to."""

import contextlib
import math
import os
from dataclasses import dataclass, field
from pathlib import Path

import msgspec

from satconsole.common.errors import SatconsoleError
from satconsole.common.export import Fields
from satconsole.common.files import Versioned
from satconsole.common.times import local
from satconsole.orbits.passes import Pass

JOURNAL_FOLDER = "journal"


class Header(Versioned, kw_only=True, tag="pass"):
    start_s: float
    pass_: Pass = msgspec.field(name="pass")
    station: str = ""
    mode: str = "live"


class Sample(msgspec.Struct, array_like=True):
    """An array in field order: add fields only at the end, with a default."""

    time_s: float
    azimuth_deg: float | None = None
    elevation_deg: float | None = None
    planned_azimuth_deg: float | None = None
    planned_elevation_deg: float | None = None
    measured_azimuth_deg: float | None = None
    measured_elevation_deg: float | None = None
    error_deg: float | None = None
    downlink_hz: int | None = None
    uplink_hz: int | None = None
    signal_db: float | None = None
    transponder: str | None = None


class Fault(msgspec.Struct, tag="fault"):
    time_s: float
    message: str


class End(msgspec.Struct, tag="end"):
    time_s: float
    reason: str


Record = Header | Sample | Fault | End


def pass_path(folder: Path, header: Header) -> Path:
    stem = f"{local(header.start_s, layout='%Y%m%dT%H%M%SZ')}-{header.pass_.norad}"
    names = (
        f"{stem}.jsonl" if repeat == 1 else f"{stem}_{repeat}.jsonl" for repeat in range(1, 10_000)
    )
    return next(
        path for name in names if not os.path.exists(path := folder / name)
    )  # a rehearsal repeats times


def append(path: Path, header: Header, records: list[Record], limit_bytes: float) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("ab") as file:
            is_new = file.tell() == 0
            # Each record starts a line, so one torn by a kill or a full disk spoils no other.
            file.write(
                b"".join(
                    b"\n" + msgspec.json.encode(record) for record in [header] * is_new + records
                )
            )
            file.flush()
            os.fsync(file.fileno())
        if is_new or any(isinstance(record, End) for record in records):
            _prune(path, limit_bytes)
    except OSError as error:
        raise SatconsoleError(
            f"Cannot write the journal in {path.parent}: {error.strerror}. Tracking goes on without it."
        ) from None


def _prune(current: Path, limit_bytes: float) -> None:
    others = sorted(
        ((path.stat(), path) for path in current.parent.glob("*.jsonl") if path != current),
        key=lambda each: -each[0].st_mtime_ns,
    )
    total_bytes = current.stat().st_size
    for found, path in others:
        if (total_bytes := total_bytes + found.st_size) > limit_bytes:
            path.unlink()


@dataclass
class LoggedPass:
    id: str
    header: Header
    samples: list[Sample] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    end: End | None = None

    def summary(self) -> Fields:
        errors_deg = [each.error_deg for each in self.samples if each.error_deg is not None]
        pass_ = self.header.pass_
        return {
            "id": self.id,
            "norad": pass_.norad,
            "name": pass_.name,
            "start_s": self.header.start_s,
            "end_s": self.end.time_s
            if self.end
            else self.samples[-1].time_s
            if self.samples
            else None,
            "ending": self.end.reason if self.end else "unfinished",
            "mode": self.header.mode,
            "max_elevation_deg": pass_.max_elevation_deg,
            "max_error_deg": max(errors_deg, default=None),
            "rms_error_deg": math.sqrt(sum(each**2 for each in errors_deg) / len(errors_deg))
            if errors_deg
            else None,
            "max_signal_db": max(
                (each.signal_db for each in self.samples if each.signal_db is not None),
                default=None,
            ),
            "faults": [each.message for each in self.faults],
        }


def read_pass(path: Path) -> LoggedPass:
    """Torn lines are passed over."""
    samples, others, logged = (
        msgspec.json.Decoder(Sample),
        msgspec.json.Decoder(Header | Fault | End),
        None,
    )
    for line in path.read_bytes().splitlines():
        with contextlib.suppress(msgspec.DecodeError, UnicodeDecodeError):
            if (
                logged is None
                and msgspec.json.decode(line, type=Versioned).version > Versioned().version
            ):
                raise SatconsoleError(
                    f"{path} was written by a newer satconsole. Upgrade to read it."
                )
            match record := (samples if line.startswith(b"[") else others).decode(line):
                case Header():
                    logged = LoggedPass(path.stem, record)
                case Sample() if logged:
                    logged.samples.append(record)
                case Fault() if logged:
                    logged.faults.append(record)
                case End() if logged:
                    logged.end = record
    if logged is None:
        raise SatconsoleError(f"{path} has lost its first record, and cannot be read. Delete it.")
    return logged
