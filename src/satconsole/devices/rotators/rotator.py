"""The whole mount, on one controller or two."""

import asyncio
import functools
from collections.abc import Callable, Sequence

import msgspec

from satconsole.devices.links import Opener
from satconsole.devices.rotators.axis import Axis
from satconsole.devices.rotators.controller import Controller
from satconsole.devices.rotators.protocol import AxisName, RotatorProtocol
from satconsole.devices.settings import ControllerSettings, RotatorSettings
from satconsole.devices.timebase import loop_time_s
from satconsole.pointing.mount import Mount, Position, Range

Connector = Callable[[ControllerSettings], tuple[type[RotatorProtocol], Opener]]


def configured_ranges(settings: RotatorSettings) -> dict[AxisName, Range]:
    return {"azimuth": settings.azimuth_range_deg, "elevation": settings.elevation_range_deg}


def driven_axes(settings: RotatorSettings, role: str) -> tuple[AxisName, ...]:
    if role == "elevation":
        return ("elevation",)
    low_deg, high_deg = settings.elevation_range_deg
    return ("azimuth", "elevation") if role == "both" and low_deg < high_deg else ("azimuth",)


class Rotator:
    def __init__(self, settings: RotatorSettings, connect: Connector) -> None:
        self.settings = settings
        self.fault = ""  # latched: nothing moves until the operator clears it
        self.on_fault: Callable[[str], None] = lambda message: None
        self.controllers: list[Controller] = []
        self._axes: dict[AxisName, Axis] = {}
        self.target: Position | None = None
        self._second_leg: asyncio.TimerHandle | None = None
        ranges_deg = configured_ranges(settings)
        speeds_deg_s = {"azimuth": settings.azimuth_speed_deg_s, "elevation": settings.elevation_speed_deg_s}
        for role, each in settings.controllers().items():
            names = driven_axes(settings, role)
            axes = {
                name: Axis(ranges_deg[name], speeds_deg_s[name], settings.step_deg, name == "azimuth") for name in names
            }
            protocol, opener = connect(each)
            device = "rotator" if role == "both" else f"{role} rotator"
            # A fixed elevation goes with the azimuth, for protocols that must always send both.
            ranges = ranges_deg if role == "both" else {name: ranges_deg[name] for name in names}
            controller = Controller(device, opener, functools.partial(protocol, names, each), axes, ranges)
            controller.on_fault = self._trip
            self.controllers.append(controller)
            self._axes |= axes

    @property
    def mount(self) -> Mount:
        """The configured mount, narrowed to what its controllers allow."""
        limits = {name: range_deg for each in self.controllers for name, range_deg in each.limits_deg.items()}
        fixed_deg = self.settings.elevation_range_deg[0]
        return msgspec.structs.replace(
            self.settings.bare(),
            azimuth_range_deg=limits["azimuth"],
            elevation_range_deg=limits.get("elevation", (fixed_deg, fixed_deg)),
        )

    @property
    def measured(self) -> Position | None:
        return self._position([axis.measured_deg for axis in self._axes.values()])

    @property
    def commanded(self) -> Position | None:
        return self._position([axis.commanded_deg for axis in self._axes.values()])

    @property
    def has_arrived(self) -> bool:
        return self._second_leg is None and all(controller.has_arrived for controller in self.controllers)

    def estimate(self) -> Position | None:
        """The last reading, carried forward by the motion model."""
        return self._position([axis.estimate_deg(loop_time_s()) for axis in self._axes.values()])

    def move(self, target: Position) -> None:
        if self.fault or target == self.target:
            return
        self._cancel_second_leg()
        self.target = target
        here = self.estimate()
        if self.settings.one_axis_at_a_time and here and here.elevation_deg != target.elevation_deg:
            turn_deg = abs(target.azimuth_deg - here.azimuth_deg)
            if turn_deg > self.settings.step_deg / 2:
                turn_s = turn_deg / self.settings.azimuth_speed_deg_s
                self._second_leg = asyncio.get_running_loop().call_later(turn_s, self._send, target)
                target = self.settings.nearest(target.azimuth_deg, here.elevation_deg)
        self._forward(target)

    def stop(self) -> None:
        self.target = None
        self._cancel_second_leg()
        for controller in self.controllers:
            controller.stop()

    def release(self) -> None:
        self.target = None
        for controller in self.controllers:
            controller.release()

    def _send(self, target: Position) -> None:
        self._second_leg = None
        self._forward(target)

    def _forward(self, target: Position) -> None:
        for controller in self.controllers:
            controller.move({"azimuth": target.azimuth_deg, "elevation": target.elevation_deg})

    def _cancel_second_leg(self) -> None:
        if self._second_leg:
            self._second_leg.cancel()
            self._second_leg = None

    def _trip(self, cause: str) -> None:
        self.fault = f"{cause}. Check the mast and cables, then track, point or park."
        self.stop()
        self.on_fault(self.fault)

    def _position(self, angles_deg: Sequence[float | None]) -> Position | None:
        azimuth_deg, elevation_deg, *_ = *angles_deg, self.settings.elevation_range_deg[0]
        return None if azimuth_deg is None or elevation_deg is None else Position(azimuth_deg, elevation_deg)
