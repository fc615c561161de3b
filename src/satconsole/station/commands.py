"""Everything a key, a script or another process can ask of the Station."""

import msgspec

from satconsole.tuning.tuner import Correction


class _Command(msgspec.Struct, frozen=True, tag=True):
    pass


class Track(_Command, frozen=True):
    satellite: str


class Stop(_Command, frozen=True):
    pass


class Park(_Command, frozen=True):
    pass


class Point(_Command, frozen=True):
    azimuth_deg: float
    elevation_deg: float


class Nudge(_Command, frozen=True):
    azimuth_deg: float
    elevation_deg: float


class ChooseTransponder(_Command, frozen=True):
    name: str
    satellite: str | None = None  # by default the one tracked now, or else next


class Tune(_Command, frozen=True):
    downlink_hz: float
    uplink_hz: float | None = None
    inverting: bool = False


class Shift(_Command, frozen=True):
    by_hz: float


class Calibrate(_Command, frozen=True):
    setting: str  # a field of Calibration
    by_hz: float | None  # None goes back to zero


class SetTuning(_Command, frozen=True):
    follow_dial: bool | None = None
    lock_links: bool | None = None
    correct: Correction | None = None


class Arm(_Command, frozen=True):
    pass


class Connect(_Command, frozen=True):
    devices: str
    wanted: bool


class Wish(msgspec.Struct, frozen=True):
    satellite: str
    min_peak_deg: float = 0.0
    transponder: str | None = None


class Auto(_Command, frozen=True):
    wishes: tuple[Wish, ...] | None  # None resumes the schedule as it is; an empty list clears it
    arms: bool = True  # False only changes the list, and leaves a paused schedule paused


class ChoosePass(_Command, frozen=True, tag="PassRequest"):
    satellite: str
    take: bool
    time_s: float | None = None  # the pass at or after this; by default the next


class SetTiming(_Command, frozen=True):
    satellite: str
    late_s: float


class Mark(_Command, frozen=True):
    pass


class ReportStatus(_Command, frozen=True):
    pass


class Shutdown(_Command, frozen=True):
    pass


RadioCommand = ChooseTransponder | Tune | Shift | Calibrate | SetTuning | Arm
Command = (
    Track
    | Stop
    | Park
    | Point
    | Nudge
    | RadioCommand
    | Connect
    | Auto
    | ChoosePass
    | SetTiming
    | Mark
    | ReportStatus
    | Shutdown
)
