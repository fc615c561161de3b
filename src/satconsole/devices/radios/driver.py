"""What the control loop needs from any radio. There is no way to transmit."""

import abc
from typing import NamedTuple

from satconsole.tuning.dial import DialLedger
from satconsole.tuning.transponder import Mode, Side


class Channel(NamedTuple):
    frequency_hz: int
    mode: Mode | None = None  # None leaves mode and tone as they are
    data: bool = False
    tone_hz: float | None = None


Setup = dict[Side, Channel]


class RadioDriver(abc.ABC):
    """Every frequency a driver sees or writes goes into `dial`."""

    dial: DialLedger
    shares_one_vfo = False  # split or simplex: while transmitting, the radio shows the uplink

    async def greet(self) -> None:
        """Make sure that the radio answers, changing nothing."""
        await self.read_display()

    @abc.abstractmethod
    async def read_display(self) -> int: ...

    @abc.abstractmethod
    async def set_up(self, setup: Setup) -> None:
        """Set bands, modes and tone, and read them back. Raises TransmittingError while PTT is on."""

    @abc.abstractmethod
    async def is_transmitting(self) -> bool: ...

    @abc.abstractmethod
    async def watch_dial(self) -> None: ...

    @abc.abstractmethod
    async def retune(self, side: Side, frequency_hz: int) -> None:
        """Read the side, and write it unless that shows a turn of the dial."""

    @abc.abstractmethod
    async def read_signal_db(self) -> float | None:
        """Relative to S9, or to full scale for an SDR; None if there is no meter."""
