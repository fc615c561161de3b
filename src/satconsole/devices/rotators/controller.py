"""The control loop of one rotator controller.

Whenever the link is free it does the first of these that is due:

1. A stop. One that is owed to a moving mount also breaks off any wait for an answer.
2. A reading: each second while anything moves, sooner to check a doubtful one, and seldom when idle
   or unanswered.
3. A command, if an axis needs one.

Two readings missed in a row make the link "silent": the position is then unknown, but commands are
still sent. After eight, a network link is opened afresh.

What always holds:

- One exchange is in flight, and only the newest goal counts, so commands never queue.
- A stop drops the goal at once: nothing asked for before it is sent after it.
- No command rests on a first reading that has not been checked.
"""

import asyncio
import contextlib
import math
from collections.abc import Callable

from satconsole.devices.errors import DeviceError, NoAnswerError, RefusedError
from satconsole.devices.links import Link, Opener
from satconsole.devices.names import DeviceName
from satconsole.devices.rotators.axis import Axis
from satconsole.devices.rotators.drive_watch import Verdict
from satconsole.devices.rotators.driver import GaveWayError, RotatorDriver
from satconsole.devices.rotators.patience import Patience
from satconsole.devices.rotators.protocol import Angles, AxisName, RotatorProtocol
from satconsole.devices.rotators.stopping import Stopping
from satconsole.devices.settings import ControllerSettings
from satconsole.devices.supervisor import IDLE_POLL_S, DeviceNews, Supervised
from satconsole.devices.timebase import loop_time_s
from satconsole.pointing.mount import Range

_POLL_S = 1.0
_SHORTEST_PAUSE_S = 0.25  # lets a command in, and the controller take a fresh reading
_UNANSWERED_POLL_S = 3.0  # an unanswered read holds up commands, and its answer may only be late
_MISSES_TO_SILENT = 2
_MISSES_TO_RECONNECT = 8
_ALERT_FOR_S = 15.0
_SYMPTOMS = {Verdict.STALLED: "does not move", Verdict.RUNNING_AWAY: "moves away from its target"}


class Controller(Supervised):
    def __init__(
        self,
        *,
        device: DeviceName,
        opener: Opener,
        news: DeviceNews,
        protocol: type[RotatorProtocol],
        settings: ControllerSettings,
        axes: dict[AxisName, Axis],
        ranges_deg: dict[AxisName, Range],
        trip: Callable[[str], None],
    ) -> None:
        super().__init__(device, opener, news)
        self.limits_deg = ranges_deg
        self.mismatch = ""
        self._protocol = protocol
        self._settings = settings
        self._axes = axes
        self._ranges_deg = ranges_deg
        self._trip = trip
        self._patience = Patience(settings.timeout_s)
        self._stopping = Stopping()
        self._driver: RotatorDriver | None = None
        self._has_goal = False
        self._asked_s = -math.inf  # when the last poll began
        self._polled_s = -math.inf  # and when it ended
        self._active_s = -math.inf
        self._misses = 0

    @property
    def measured_deg(self) -> Angles:
        angles_deg = {name: axis.estimate.measured_deg for name, axis in self._axes.items()}
        return {name: angle_deg for name, angle_deg in angles_deg.items() if angle_deg is not None}

    @property
    def has_arrived(self) -> bool:
        return all(axis.has_arrived(loop_time_s()) for axis in self._axes.values())

    @property
    def owes_a_stop(self) -> bool:
        return self._stopping.is_due and self._stopping.may_be_moving

    def move(self, angles_deg: Angles) -> None:
        for name, axis in self._axes.items():
            axis.head_for(angles_deg[name])
        self._has_goal = True
        self._wakeup.set()

    def stop(self) -> None:
        self._drop_goal()
        self._stopping.instruction()
        if self.owes_a_stop:
            self._is_urgent = True
            if self._driver:
                self._driver.give_way()
        self._wakeup.set()

    def release(self) -> None:
        """Leave a mount that has arrived to its hand controller."""
        if self._has_goal:
            self._stopping.at_rest()
            self._drop_goal()
            self._halt_axes()

    def _drop_goal(self) -> None:
        self._has_goal = False
        for axis in self._axes.values():
            axis.drop_goal()

    def _halt_axes(self) -> None:
        for axis in self._axes.values():
            axis.note_halted(loop_time_s())

    async def _session(self, link: Link) -> None:
        protocol = self._protocol(tuple(self._axes), self._settings)
        driver = RotatorDriver(link, protocol, self._ranges_deg, self._patience)
        self._driver = driver
        self._misses = 0
        self._asked_s = -math.inf
        self._polled_s = -math.inf
        self._stopping.doubt()
        for axis in self._axes.values():
            axis.note_connected(loop_time_s())
        try:
            await self._greet(driver)
            while self._wanted or self._stopping.is_due:
                with contextlib.suppress(GaveWayError):
                    await self._do_what_is_due(driver)
                if self._misses >= _MISSES_TO_RECONNECT and link.is_network:
                    return  # the connection may be dead without saying so
        except asyncio.CancelledError:  # shutting down, while a slow answer was still awaited
            if self._stopping.is_due:
                with contextlib.suppress(DeviceError):
                    driver.stop_without_waiting()
                    self._stopping.sent(loop_time_s())
            raise
        finally:
            self._driver = None
            for axis in self._axes.values():
                axis.lose_contact()

    async def _greet(self, driver: RotatorDriver) -> None:
        is_greeted = False
        while not is_greeted:
            with contextlib.suppress(GaveWayError):
                if self.owes_a_stop:  # before anything that might take time
                    await self._stop(driver)
                await driver.greet()
                is_greeted = True
        self.limits_deg = driver.limits_deg
        self.mismatch = driver.mismatch
        if not self._settings.read_position:
            self._report("connected")

    async def _do_what_is_due(self, driver: RotatorDriver) -> None:
        now_s = loop_time_s()
        poll_due_s = self._poll_due_s()
        if self._stopping.is_due:
            await self._stop(driver)
        elif now_s >= poll_due_s:
            await self._poll(driver)
        elif self._needs_command(now_s):
            await self._send(driver)
        elif self.has_arrived:
            await self._wakeup.wait(min(poll_due_s - now_s, 60))
        else:  # the next leg of an unread mount comes due by the clock alone
            await self._wakeup.wait(min(poll_due_s - now_s, _POLL_S))

    def _poll_due_s(self) -> float:
        if not self._settings.read_position:
            return math.inf
        if self._is_checking_a_reading():
            return self._polled_s + _SHORTEST_PAUSE_S
        if not self._has_goal and loop_time_s() > self._active_s + _ALERT_FOR_S:
            return self._polled_s + IDLE_POLL_S
        if self._misses:
            return self._polled_s + _UNANSWERED_POLL_S
        return max(self._asked_s + _POLL_S, self._polled_s + _SHORTEST_PAUSE_S)

    def _is_checking_a_reading(self) -> bool:
        return self._misses == 0 and any(
            axis.estimate.wants_another_reading for axis in self._axes.values()
        )

    def _needs_command(self, now_s: float) -> bool:
        # A first reading that is wrong could send the mount round the wrong way.
        estimates = [axis.estimate for axis in self._axes.values()]
        if self._is_checking_a_reading() and not all(
            estimate.is_confirmed for estimate in estimates
        ):
            return False
        return any(axis.needs_command(now_s) for axis in self._axes.values())

    async def _stop(self, driver: RotatorDriver) -> None:
        try:
            await driver.stop()
        except RefusedError:
            # It is tried again on the next link, but must not hold up everything for ever.
            self._stopping.sent(loop_time_s())
            raise
        self._stopping.sent(loop_time_s())
        self._active_s = loop_time_s()
        self._halt_axes()

    async def _send(self, driver: RotatorDriver) -> None:
        sent_s = loop_time_s()
        self._active_s = sent_s
        self._stopping.moved()
        command_deg = {}
        for name, axis in self._axes.items():
            axis.fit_to(driver.limits_deg[name], driver.resolution_deg)
            command_deg[name] = axis.take_command_deg(sent_s)
        await driver.move(command_deg)
        for axis in self._axes.values():
            axis.note_sent(sent_s)
        self._news.on_change()

    async def _poll(self, driver: RotatorDriver) -> None:
        self._asked_s = loop_time_s()
        try:
            angles_deg = await driver.read()
        except (NoAnswerError, RefusedError) as error:
            self._note_miss(error)
            return
        self._misses = 0
        self._polled_s = loop_time_s()
        read_s = (self._asked_s + self._polled_s) / 2
        before_deg = self.measured_deg
        for name, axis in self._axes.items():
            self._observe(axis, angles_deg[name], read_s)
        histories = [axis.estimate.history for axis in self._axes.values()]
        if not self._stopping.observe(histories):
            self._trip("The mount goes on moving after every stop: cut its power")
        is_doubting = any(axis.estimate.is_doubting for axis in self._axes.values())
        if is_doubting or any(history.has_moved(read_s - _ALERT_FOR_S) for history in histories):
            self._active_s = self._polled_s
        self._report("connected")
        if self.measured_deg != before_deg:
            self._news.on_change()

    def _observe(self, axis: Axis, reported_deg: float, read_s: float) -> None:
        verdict = axis.observe(reported_deg, read_s)
        if verdict is Verdict.FINE:
            return
        where = f"at {axis.estimate.measured_deg:g}°, sent to {axis.commanded_deg:g}°"
        axis.note_fault()
        symptom = f"The {axis.drive.name} drive {_SYMPTOMS[verdict]}"
        self._trip(f"{symptom} ({where}), so the rotator was stopped")

    def _note_miss(self, error: DeviceError) -> None:
        self._misses += 1
        self._polled_s = loop_time_s()
        self._active_s = self._polled_s
        self._stopping.doubt()
        if self._misses >= _MISSES_TO_SILENT:
            for axis in self._axes.values():
                axis.lose_contact()
            self._report("silent", f"Position unknown; commands are still sent. {error}")
