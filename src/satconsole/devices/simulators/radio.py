"""What every simulated radio shares: its VFOs, an operator's hands, and its imperfections."""

import abc
from dataclasses import dataclass

from satconsole.devices.radios import civ
from satconsole.devices.simulators.base import Simulator


@dataclass
class Vfo:
    frequency_hz: int
    mode: int = civ.MODE_CODES["FM"]  # in Icom's codes, whatever the radio
    data: bool = False
    tone_tenths_hz: int = 885
    tone_on: bool = False
    tone_squelch: bool = False
    has_shift: bool = False
    narrow: bool = False


class RadioSimulator(Simulator):
    def __init__(self) -> None:
        super().__init__()
        self.transmitting = False
        self.keyed_by_computer = False
        self.step_hz = 1
        self.rit_hz = 0  # shows in what is read of the receiver
        self.tunes_while_transmitting = True

    @property
    @abc.abstractmethod
    def receiver(self) -> Vfo: ...

    @property
    @abc.abstractmethod
    def transmitter(self) -> Vfo: ...

    @abc.abstractmethod
    def obey(self, command: bytes, /) -> bytes:
        """Return the answer to one whole command."""

    def turn_dial(self, by_hz: int) -> None:
        self.receiver.frequency_hz += by_hz

    def _shown_hz(self, vfo: Vfo) -> int:
        if vfo is self.receiver:
            return vfo.frequency_hz + self.rit_hz
        return vfo.frequency_hz

    def _tune(self, vfo: Vfo, frequency_hz: int) -> None:
        if self.tunes_while_transmitting or not self.transmitting:
            vfo.frequency_hz = frequency_hz // self.step_hz * self.step_hz

    def _key(self, is_on: bool) -> None:
        self.transmitting = is_on
        self.keyed_by_computer |= is_on
