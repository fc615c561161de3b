"""Speaks a rotator protocol over a link, one command at a time."""

import asyncio
import contextlib

from satconsole.devices.errors import NoAnswerError, RefusedError
from satconsole.devices.links import Link
from satconsole.devices.rotators.protocol import (
    Accepted,
    Angles,
    AxisName,
    Reading,
    Refusal,
    Request,
    RotatorProtocol,
)
from satconsole.devices.timebase import loop_time_s
from satconsole.pointing.mount import Range, turns_within, within_limits


class RotatorDriver:
    """Takes and gives mount angles; the controller's way of counting azimuth stays in here."""

    def __init__(self, link: Link, protocol: RotatorProtocol, ranges_deg: dict[AxisName, Range]) -> None:
        self._link, self._protocol = link, protocol
        self._configured_deg = ranges_deg
        self._offset_deg = protocol.settings.wire_offset_deg
        self.limits_deg = self._usable_limits()
        self.mismatch = ""

    async def greet(self) -> None:
        await self._exchange(self._protocol.greet())
        self.limits_deg = self._usable_limits()
        narrowed = [
            f"{axis} {low:g}° to {high:g}°"
            for axis, (low, high) in self.limits_deg.items()
            if high - low < self._configured_deg[axis][1] - self._configured_deg[axis][0] - 2
        ]
        if narrowed:
            self.mismatch = (
                f"The controller allows only {' and '.join(narrowed)}, less than the config. "
                "Plans stay within that; widen its limits or correct the config."
            )

    async def move(self, angles_deg: Angles) -> Angles:
        """The only path from a target to the wire, so the limits are enforced here. Returns what was sent."""
        resolution_deg = self._protocol.resolution_deg
        limited = {
            axis: within_limits(angles_deg[axis], limits, resolution_deg) for axis, limits in self.limits_deg.items()
        }
        on_wire = dict(limited)
        if "elevation" in self._configured_deg and "elevation" not in limited:
            allowed_deg = self._protocol.reported_limits.get("elevation", (-90, 270))
            on_wire["elevation"] = within_limits(self._configured_deg["elevation"][0], allowed_deg, resolution_deg)
        if "azimuth" in on_wire:
            on_wire["azimuth"] += self._offset_deg
            if on_wire["azimuth"] < 0 and self._sends_bearings:
                on_wire["azimuth"] %= 360
        await self._exchange(self._protocol.move(on_wire))
        return limited

    async def stop(self) -> None:
        await self._exchange(self._protocol.stop())

    def stop_without_waiting(self) -> None:
        self._link.write(b"".join(request.data for request in self._protocol.stop()))

    async def read(self) -> Angles:
        """Azimuth may be whole turns off: many controllers report a bearing."""
        angles_deg = await self._exchange(self._protocol.query())
        return {axis: angles_deg[axis] - self._offset_deg * (axis == "azimuth") for axis in self._protocol.axes}

    def destination_deg(self, sent_deg: float, here_deg: float | None) -> float:
        """Where an azimuth will end up. Given a bearing that fits two turns, a controller takes the nearer."""
        if here_deg is None or not self._sends_bearings:
            return sent_deg
        return min(
            turns_within(sent_deg, self._configured_deg["azimuth"]) or [sent_deg],
            key=lambda turn_deg: abs(turn_deg - here_deg),
        )

    @property
    def _sends_bearings(self) -> bool:
        if "azimuth" not in self._configured_deg or self._configured_deg["azimuth"][0] + self._offset_deg >= 0:
            return False
        low_deg, high_deg = self._protocol.reported_limits.get("azimuth", (-360, 360))
        return not self._protocol.takes_negative_azimuth or (low_deg >= 0 and high_deg >= 360)

    def _usable_limits(self) -> dict[AxisName, Range]:
        limits = {}
        for axis in self._protocol.axes:
            low_deg, high_deg = self._configured_deg[axis]
            offset_deg = self._offset_deg * (axis == "azimuth")
            least_deg, most_deg = self._protocol.reported_limits.get(axis, (-720, 1080))
            if axis == "azimuth" and self._sends_bearings:
                least_deg = -720
                if high_deg - low_deg >= 360:  # the bearing of a stop could send the mount to the other stop
                    low_deg, high_deg = low_deg + 1, high_deg - 1
            limits[axis] = max(low_deg, least_deg - offset_deg), min(high_deg, most_deg - offset_deg)
            if limits[axis][0] > limits[axis][1]:
                raise RefusedError(
                    f"The controller's {axis} limits and the config's have nothing in common. Correct one."
                )
        return limits

    async def _exchange(self, requests: list[Request]) -> Angles:
        angles_deg: Angles = {}
        for request in requests:
            self._protocol.feed(self._link.read_waiting())  # whatever came earlier is no answer to this
            self._link.write(request.data)
            self._protocol.sent(request)
            if request.reads or request.acknowledged:
                with contextlib.suppress(*(NoAnswerError, RefusedError) * request.optional):
                    angles_deg |= await self._answer(request)
            else:
                await asyncio.sleep(self._protocol.pause_s)
        return angles_deg

    async def _answer(self, request: Request) -> Angles:
        deadline_s = loop_time_s() + self._protocol.timeout_s
        angles_deg: Angles = {}
        refusal = None
        while data := await self._link.read(deadline_s):
            for reply in self._protocol.feed(data):
                if isinstance(reply, Reading) and reply.axis in request.reads:
                    angles_deg[reply.axis] = reply.angle_deg
                elif isinstance(reply, Accepted) and request.acknowledged:
                    return angles_deg
                elif isinstance(reply, Refusal):
                    refusal = reply
            if request.reads and len(angles_deg) == len(request.reads):
                return angles_deg
            if refusal:
                raise RefusedError(
                    f"{self._link.name}: {refusal.reason}. Check the controller, and `protocol` in the config."
                )
        raise NoAnswerError(f"No answer on {self._link.name}. Check the power, the cable, `protocol` and `baud`.")
