"""Gqrx and SDR++, which only receive, and know few of rigctld's commands."""

import contextlib

from satconsole.devices.errors import RefusedError
from satconsole.devices.links import Link
from satconsole.devices.radios.driver import Channels, RadioDriver, SignalReference
from satconsole.devices.radios.rigctl_connection import RigctlConnection
from satconsole.devices.settings import RigSettings
from satconsole.tuning.dial import DialLedger
from satconsole.tuning.transponder import Side

_RESOLUTION_HZ = 10  # many radios keep no finer step
_DEFAULT_WIDTH = 0


class SdrDriver(RadioDriver):
    signal_reference: SignalReference = "full scale"

    def __init__(self, link: Link, settings: RigSettings, has_meter: bool) -> None:
        self.dial = DialLedger(_RESOLUTION_HZ)
        self._connection = RigctlConnection(link)
        self._has_meter = has_meter
        # The first side is the one on the display. In lower case, each command reads.
        self._frequency_commands: dict[Side, str] = {"downlink": "F"}

    async def read_display(self) -> int:
        return round(await self._connection.number("f"))

    async def is_transmitting(self) -> bool:
        return False

    async def read_signal_db(self) -> float | None:
        if self._has_meter:
            with contextlib.suppress(RefusedError):
                return await self._connection.number("l", "STRENGTH")
        self._has_meter = False
        return None

    async def set_up(self, channels: Channels) -> None:
        channel = channels["downlink"]
        if channel.mode:
            await self._connection.ask("M", channel.mode, _DEFAULT_WIDTH)
        await self._connection.ask("F", channel.frequency_hz)
        await self._confirm(channels)

    async def watch_dial(self) -> None:
        displayed_side = next(iter(self._frequency_commands))
        await self._observe(displayed_side)

    async def retune(self, side: Side, frequency_hz: int) -> None:
        changes_before = self.dial.changes
        await self._observe(side)
        if self.dial.changes == changes_before:
            await self._connection.ask(self._frequency_commands[side], frequency_hz)
            await self._note_write(side, frequency_hz)

    async def _read(self, side: Side) -> int:
        return round(await self._connection.number(self._frequency_commands[side].lower()))

    async def _observe(self, side: Side) -> None:
        frequency_hz = await self._read(side)
        await self._distrust_if_keyed()
        self.dial.saw(side, frequency_hz)

    async def _confirm(self, channels: Channels) -> None:
        """Read the frequencies back: SDR++ says yes even with its tuning control switched off."""
        for side, channel in channels.items():
            shown_hz = await self._read(side)
            if abs(shown_hz - channel.frequency_hz) >= _RESOLUTION_HZ:
                raise RefusedError(
                    f"The radio did not take the {side} frequency. "
                    "Check that remote tuning is enabled."
                )
            self.dial.wrote(side, channel.frequency_hz)
