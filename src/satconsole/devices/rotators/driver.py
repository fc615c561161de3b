"""Speaks a rotator protocol over a link, one command at a time."""

import asyncio
import contextlib

from satconsole.devices.errors import NoAnswerError, RefusedError
from satconsole.devices.links import Link
from satconsole.devices.reports import AxisName
from satconsole.devices.rotators.patience import Patience
from satconsole.devices.rotators.protocol import (
    Accepted,
    Angles,
    Instruction,
    Reading,
    Refusal,
    Reply,
    RotatorProtocol,
)
from satconsole.devices.timebase import loop_time_s
from satconsole.pointing.mount import Range, within_limits

_SILENCE_S = 0.1  # longer than any gap between the bytes of one reply
_ANY_AZIMUTH_DEG = (-1080.0, 1440.0)
_ANY_ELEVATION_DEG = (-90.0, 270.0)
_NARROWING_WORTH_A_WARNING_DEG = 2.0


class GaveWayError(Exception):
    """An exchange was broken off, to let a stop through."""


class RotatorDriver:
    """Takes and gives mount angles; the controller's way of counting azimuth stays in here."""

    def __init__(
        self,
        link: Link,
        protocol: RotatorProtocol,
        ranges_deg: dict[AxisName, Range],
        patience: Patience,
    ) -> None:
        self._link = link
        self._protocol = protocol
        self._configured_deg = ranges_deg
        self._patience = patience
        # When an instruction was sent whose answer may yet come.
        self._unanswered_s: float | None = None
        self._must_give_way = False
        self.limits_deg = self._usable_limits()
        self.mismatch = ""

    @property
    def resolution_deg(self) -> float:
        return self._protocol.resolution_deg

    @property
    def acknowledges_stops(self) -> bool:
        return all(instruction.acknowledged for instruction in self._protocol.stop())

    async def greet(self) -> None:
        await self._exchange(self._protocol.greet())
        self.limits_deg = self._usable_limits()
        narrowed = []
        for axis, (low_deg, high_deg) in self.limits_deg.items():
            configured_low_deg, configured_high_deg = self._configured_deg[axis]
            lost_deg = (configured_high_deg - configured_low_deg) - (high_deg - low_deg)
            if lost_deg > _NARROWING_WORTH_A_WARNING_DEG:
                narrowed.append(f"{axis} {low_deg:g}° to {high_deg:g}°")
        if narrowed:
            self.mismatch = (
                f"The controller allows only {' and '.join(narrowed)}, less than the config. "
                "Plans stay within that; widen its limits or correct the config."
            )

    async def move(self, angles_deg: Angles) -> None:
        """Send a target. This is the only path to the wire, so the limits are enforced here."""
        on_wire = {
            axis: within_limits(angles_deg[axis], limits_deg, self.resolution_deg)
            for axis, limits_deg in self.limits_deg.items()
        }
        if "elevation" in self._configured_deg and "elevation" not in on_wire:
            fixed_deg = self._configured_deg["elevation"][0]
            allowed_deg = self._protocol.reported_limits.get("elevation", _ANY_ELEVATION_DEG)
            on_wire["elevation"] = within_limits(fixed_deg, allowed_deg, self.resolution_deg)
        if "azimuth" in on_wire:
            on_wire["azimuth"] += self._controller_offset_deg
            if on_wire["azimuth"] < 0 and self._sends_bearings:
                on_wire["azimuth"] %= 360
        await self._exchange(self._protocol.move(on_wire))

    def give_way(self) -> None:
        """Break off the present exchange: a stop must not wait for a slow or lost answer."""
        self._must_give_way = True
        self._link.interrupt()

    async def stop(self) -> None:
        self._must_give_way = False
        await self._exchange(self._protocol.stop())

    async def queue_stop(self) -> None:
        """Send a stop, and wait only for the next bytes: the device lives, and has it in line."""
        self._must_give_way = False
        self._pass_over_earlier_bytes()
        self.stop_without_waiting()
        deadline_s = loop_time_s() + self._patience.timeout_s(self._protocol.timeout_s)
        if not await self._link.read(deadline_s):
            self._give_way_if_asked()
            raise NoAnswerError(f"No answer on {self._link.name}.")

    def stop_without_waiting(self) -> None:
        self._link.write(b"".join(instruction.data for instruction in self._protocol.stop()))

    async def read(self) -> Angles:
        """Read the axes. Azimuth may be whole turns off: many controllers report a bearing."""
        angles_deg = await self._exchange(self._protocol.query())
        if "azimuth" in angles_deg:
            angles_deg["azimuth"] -= self._protocol.settings.wire_offset_deg
        return angles_deg

    @property
    def _controller_offset_deg(self) -> float:
        """From a mount azimuth to the number that the controller itself gets."""
        offset_deg = self._protocol.settings.wire_offset_deg
        if not self._protocol.counts_from_south:
            return offset_deg
        stop_deg = self._configured_deg["azimuth"][0] + offset_deg
        return offset_deg + (180 if stop_deg < 0 else -180)

    @property
    def _sends_bearings(self) -> bool:
        if self._configured_deg["azimuth"][0] + self._controller_offset_deg >= 0:
            return False
        low_deg, high_deg = self._protocol.reported_limits.get("azimuth", _ANY_AZIMUTH_DEG)
        return not self._protocol.takes_negative_azimuth or (low_deg >= 0 and high_deg >= 360)

    def _usable_limits(self) -> dict[AxisName, Range]:
        limits_deg = {}
        for axis in self._protocol.axes:
            if axis == "azimuth":
                low_deg, high_deg = self._unambiguous_azimuths_deg()
                least_deg, most_deg = self._accepted_azimuths_deg()
            else:
                low_deg, high_deg = self._configured_deg[axis]
                least_deg, most_deg = self._protocol.reported_limits.get(axis, _ANY_ELEVATION_DEG)
            low_deg = max(low_deg, least_deg)
            high_deg = min(high_deg, most_deg)
            if low_deg > high_deg:
                raise RefusedError(
                    f"The controller's {axis} limits and the config's have nothing in common. "
                    "Correct one."
                )
            limits_deg[axis] = (low_deg, high_deg)
        return limits_deg

    def _accepted_azimuths_deg(self) -> Range:
        least_deg, most_deg = self._protocol.reported_limits.get("azimuth", _ANY_AZIMUTH_DEG)
        if self._sends_bearings:
            least_deg = _ANY_AZIMUTH_DEG[0]
        return least_deg - self._controller_offset_deg, most_deg - self._controller_offset_deg

    def _unambiguous_azimuths_deg(self) -> Range:
        """Leave out a stop's last degree where its bearing could lead round to the other stop."""
        low_deg, high_deg = self._configured_deg["azimuth"]
        travel_deg = high_deg - low_deg
        if self._protocol.reports_true_azimuth or travel_deg < 360:
            return low_deg, high_deg
        counts_from_stop = low_deg + self._controller_offset_deg == 0
        if self._sends_bearings or (travel_deg == 360 and not counts_from_stop):
            return low_deg + 1, high_deg - 1
        if travel_deg == 360:  # 0 means the first stop to every controller, and so does 360 to some
            return low_deg, high_deg - 1
        return low_deg, high_deg

    async def _exchange(self, instructions: list[Instruction]) -> Angles:
        angles_deg: Angles = {}
        for instruction in instructions:
            self._give_way_if_asked()
            self._pass_over_earlier_bytes()
            self._link.write(instruction.data)
            self._protocol.sent(instruction)
            if instruction.optional:
                with contextlib.suppress(NoAnswerError, RefusedError):
                    await self._answer(instruction)
            elif instruction.reads or instruction.acknowledged:
                angles_deg |= await self._answer(instruction)
            else:
                await asyncio.sleep(self._protocol.pause_s)
        return angles_deg

    def _give_way_if_asked(self) -> None:
        if self._must_give_way:
            self._must_give_way = False
            raise GaveWayError

    def _pass_over_earlier_bytes(self) -> None:
        """Drop what came earlier. A late reading among it shows how slow the controller is."""
        replies = self._protocol.feed(self._link.read_waiting()) + self._protocol.feed_silence()
        if self._unanswered_s is not None and any(isinstance(reply, Reading) for reply in replies):
            self._patience.note_delay(self._link.received_s - self._unanswered_s)
            self._unanswered_s = None

    async def _answer(self, instruction: Instruction) -> Angles:
        asked_s = loop_time_s()
        timeout_s = self._patience.timeout_s(instruction.timeout_s or self._protocol.timeout_s)
        self._unanswered_s = None
        angles_deg: Angles = {}
        while replies := await self._next_replies(asked_s + timeout_s):
            for reply in replies:
                if isinstance(reply, Reading) and reply.axis in instruction.reads:
                    angles_deg[reply.axis] = reply.angle_deg
            is_accepted = instruction.acknowledged and any(
                isinstance(reply, Accepted) for reply in replies
            )
            if is_accepted or (instruction.reads and len(angles_deg) == len(instruction.reads)):
                self._patience.note_delay(loop_time_s() - asked_s)
                return angles_deg
            for reply in replies:
                if isinstance(reply, Refusal):
                    raise RefusedError(
                        f"{self._link.name}: {reply.reason}. "
                        "Check the controller, and `protocol` in the config."
                    )
        self._unanswered_s = asked_s
        self._protocol.drop_unfinished()
        raise NoAnswerError(
            f"No answer on {self._link.name}. Check the power, the cable, `protocol` and `baud`; "
            "for a slow controller, raise `timeout_s`."
        )

    async def _next_replies(self, deadline_s: float) -> list[Reply]:
        """Wait for replies. Return none once the deadline has passed."""
        is_talking = False
        while loop_time_s() < deadline_s:
            until_s = min(deadline_s, loop_time_s() + _SILENCE_S) if is_talking else deadline_s
            data = await self._link.read(until_s)
            self._give_way_if_asked()
            is_talking = bool(data)
            if is_talking:
                replies = self._protocol.feed(data)
            else:
                replies = self._protocol.feed_silence()
            if replies:
                return replies
        return []
