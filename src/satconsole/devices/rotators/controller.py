"""The control loop of one rotator controller: stop first, then the newest target, then a reading."""

import asyncio
import contextlib
from collections.abc import Callable

from satconsole.devices.errors import DeviceError, NoAnswerError, RefusedError
from satconsole.devices.links import Link, Opener
from satconsole.devices.rotators.axis import Axis
from satconsole.devices.rotators.driver import RotatorDriver
from satconsole.devices.rotators.protocol import Angles, AxisName, RotatorProtocol
from satconsole.devices.rotators.stopping import Stopping
from satconsole.devices.supervisor import IDLE_POLL_S, Supervised
from satconsole.devices.timebase import loop_time_s
from satconsole.pointing.mount import Range

_POLL_S = 1.0
_SILENT_POLL_S = 3.0  # an unanswered read holds up commands, so ask less often
_MISSES_TO_SILENT, _MISSES_TO_RECONNECT = 2, 8
_ALERT_FOR_S = 15.0


class Controller(Supervised):
    def __init__(
        self, device: str, opener: Opener, new_protocol: Callable[[], RotatorProtocol],
        axes: dict[AxisName, Axis], ranges_deg: dict[AxisName, Range],
    ) -> None:  # fmt: skip
        super().__init__(device, opener)
        self.on_fault: Callable[[str], None] = lambda message: None
        self.limits_deg = ranges_deg
        self.mismatch = ""
        self.recoveries = 0
        self._new_protocol, self._axes, self._ranges_deg = new_protocol, axes, ranges_deg
        self._target: Angles | None = None
        self._unsent = False
        self._stopping = Stopping()
        self._polled_s = self._active_s = -IDLE_POLL_S
        self._misses = 0

    @property
    def measured_deg(self) -> Angles:
        return {name: axis.measured_deg for name, axis in self._axes.items() if axis.measured_deg is not None}

    @property
    def has_arrived(self) -> bool:
        return not self._unsent and all(axis.has_arrived(loop_time_s()) for axis in self._axes.values())

    @property
    def owes_a_stop(self) -> bool:
        return self._stopping.is_due and self._stopping.may_be_moving

    def move(self, angles_deg: Angles) -> None:
        target = {name: angles_deg[name] for name in self._axes}
        if target != self._target:
            self._target, self._unsent = target, True
            self._wakeup.set()

    def stop(self) -> None:
        self._target, self._unsent = None, False
        self._stopping.request()
        self._is_urgent |= self.owes_a_stop
        self._wakeup.set()

    def release(self) -> None:
        """Leave the mount to its hand controller."""
        self._target, self._unsent = None, False
        if self.has_arrived:
            self._stopping.at_rest()
        for axis in self._axes.values():
            axis.command(None, loop_time_s())

    async def _session(self, link: Link) -> None:
        protocol = self._new_protocol()
        driver = RotatorDriver(link, protocol, self._ranges_deg)
        reads = protocol.settings.read_position
        self._misses, self._polled_s = 0, -IDLE_POLL_S
        self._stopping.doubt()
        try:
            if self.owes_a_stop:  # before anything that might take time
                await self._stop(driver)
            await driver.greet()
            self.limits_deg, self.mismatch = driver.limits_deg, driver.mismatch
            self._unsent = self._target is not None
            if not reads:
                self._report("connected")
            while self._wanted or self._stopping.is_due:
                if self._stopping.is_due:
                    await self._stop(driver)
                elif reads and loop_time_s() >= self._polled_s + self._poll_interval_s():
                    await self._poll(driver)
                    if self._misses >= _MISSES_TO_RECONNECT and link.is_network:
                        return  # the connection may be dead without saying so
                elif self._unsent and self._target:
                    await self._send(driver, self._target)
                else:
                    await self._wakeup.wait(self._polled_s + self._poll_interval_s() - loop_time_s() if reads else 60)
        except asyncio.CancelledError:  # shutting down, while a slow answer was still awaited
            if self._stopping.is_due:
                with contextlib.suppress(DeviceError):
                    driver.stop_without_waiting()
                    self._stopping.sent()
            raise
        finally:
            for axis in self._axes.values():
                axis.lose_contact()

    def _poll_interval_s(self) -> float:
        if not self._target and loop_time_s() > self._active_s + _ALERT_FOR_S:
            return IDLE_POLL_S
        return _SILENT_POLL_S if self._misses >= _MISSES_TO_SILENT else _POLL_S

    async def _stop(self, driver: RotatorDriver) -> None:
        try:
            await driver.stop()
        except RefusedError:  # it is tried again on the next link, but must not hold up everything for ever
            self._stopping.sent()
            raise
        self._stopping.sent()
        self._active_s = loop_time_s()
        for axis in self._axes.values():
            axis.command(None, loop_time_s())

    async def _send(self, driver: RotatorDriver, target: Angles) -> None:
        sent_s = self._active_s = loop_time_s()
        self._stopping.moved()
        sent = await driver.move(target)
        if self._target is target:
            self._unsent = False
        for name, angle_deg in sent.items():
            axis = self._axes[name]
            axis.command(
                driver.destination_deg(angle_deg, axis.estimate_deg(sent_s)) if name == "azimuth" else angle_deg, sent_s
            )
        self.on_change()

    async def _poll(self, driver: RotatorDriver) -> None:
        try:
            angles_deg = await driver.read()
        except (NoAnswerError, RefusedError) as error:
            self._misses += 1
            self._stopping.doubt()
            self._active_s = self._polled_s = loop_time_s()
            if self._misses >= _MISSES_TO_SILENT:
                self._unsent = self._target is not None  # it may have missed that too
                for axis in self._axes.values():
                    axis.lose_contact()
                self._report("silent", f"Position unknown; commands are still sent. {error}")
            return
        self._misses, self._polled_s = 0, loop_time_s()
        before = self.measured_deg
        if not before:
            self.recoveries += 1
            self._unsent = self._target is not None
        for name, axis in self._axes.items():
            verdict = axis.observe(angles_deg[name], self._polled_s)
            if verdict == "resend":
                self._unsent = self._target is not None
            elif verdict != "fine" and self._target:
                what = "does not move" if verdict == "stalled" else "moves away from its target"
                where = f"at {axis.measured_deg:g}°, sent to {axis.commanded_deg:g}°"
                self.on_fault(f"The {name} drive {what} ({where}), so the rotator was stopped")
        if not self._stopping.observe(self.measured_deg):
            self.on_fault("The mount goes on moving after every stop: cut its power")
        self._report("connected")
        if before != self.measured_deg:
            self._active_s = self._polled_s
            self.on_change()
