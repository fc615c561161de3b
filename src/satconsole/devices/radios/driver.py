"""What the control loop needs from any radio. There is no way to transmit."""

import abc
from typing import Literal, NamedTuple

from satconsole.devices.errors import TransmittingError
from satconsole.tuning.dial import DialLedger
from satconsole.tuning.transponder import Mode, Side


class Channel(NamedTuple):
    frequency_hz: int
    mode: Mode | None = None  # None leaves mode and tone as they are
    data: bool = False
    tone_hz: float | None = None


Channels = dict[Side, Channel]
SignalReference = Literal["S9", "full scale"]


class RadioDriver(abc.ABC):
    """Every frequency a driver sees or writes goes into `dial`."""

    dial: DialLedger
    shares_one_vfo = False  # split or simplex: while transmitting, the radio shows the uplink
    signal_reference: SignalReference = "S9"
    note = ""  # something the operator must do by hand

    async def greet(self) -> None:
        """Make sure that the radio answers, changing nothing."""
        await self.read_display()

    @abc.abstractmethod
    async def read_display(self) -> int: ...

    @abc.abstractmethod
    async def set_up(self, channels: Channels) -> None:
        """Set bands, modes and tone, and read them back. Raises TransmittingError under PTT."""

    @abc.abstractmethod
    async def is_transmitting(self) -> bool: ...

    @abc.abstractmethod
    async def watch_dial(self) -> None: ...

    @abc.abstractmethod
    async def retune(self, side: Side, frequency_hz: int) -> None:
        """Read the side, and write it unless that shows a turn of the dial."""

    @abc.abstractmethod
    async def read_signal_db(self) -> float | None:
        """Return the level relative to `signal_reference`, or None if there is no meter."""

    async def _refuse_if_keyed(self) -> None:
        """Call before anything that must never reach a transmitting radio."""
        if await self.is_transmitting():
            raise TransmittingError("The radio is transmitting")

    async def _distrust_if_keyed(self) -> None:
        """Call after a reading: if PTT has come on since the last look, that was the uplink."""
        if self.shares_one_vfo:
            await self._refuse_if_keyed()

    async def _note_write(self, side: Side, frequency_hz: int) -> None:
        self.dial.wrote(side, frequency_hz)
        if self.shares_one_vfo and await self.is_transmitting():
            self.dial.forget("downlink", "uplink")  # the write may have landed on either VFO
