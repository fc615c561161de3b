"""What every rotator protocol offers: commands to bytes, and bytes to replies."""

import abc
from typing import ClassVar, Literal, NamedTuple

from satconsole.devices.settings import ControllerSettings
from satconsole.pointing.mount import Range

AxisName = Literal["azimuth", "elevation"]
Angles = dict[AxisName, float]


class Reading(NamedTuple):
    """One axis, as the wire gives it."""

    axis: AxisName
    angle_deg: float


class Accepted(NamedTuple):
    pass


class Refusal(NamedTuple):
    reason: str


Reply = Reading | Accepted | Refusal


class Request(NamedTuple):
    data: bytes
    reads: tuple[AxisName, ...] = ()  # the readings that answer it
    acknowledged: bool = False
    optional: bool = False  # silence or a refusal is no failure


class RotatorProtocol(abc.ABC):
    default_baud: ClassVar[int] = 9600
    pause_s: ClassVar[float] = 0.05  # after a command that gets no answer
    timeout_s: ClassVar[float] = 0.5
    resolution_deg = 0.1
    takes_negative_azimuth = False

    def __init__(self, axes: tuple[AxisName, ...], settings: ControllerSettings) -> None:
        self.axes, self.settings = axes, settings
        self.reported_limits: dict[AxisName, Range] = {}

    def greet(self) -> list[Request]:
        return []

    def sent(self, request: Request) -> None:  # noqa: B027
        """For a protocol whose replies mean nothing without the question."""

    @abc.abstractmethod
    def query(self) -> list[Request]: ...

    @abc.abstractmethod
    def move(self, angles_deg: Angles) -> list[Request]: ...

    @abc.abstractmethod
    def stop(self) -> list[Request]: ...

    @abc.abstractmethod
    def feed(self, data: bytes) -> list[Reply]: ...
