"""Hamlib's radio daemon, plain or in VFO mode."""

import contextlib
from typing import NamedTuple

from satconsole.devices.errors import NoAnswerError, RefusedError
from satconsole.devices.links import Link
from satconsole.devices.radios.driver import Channel, Channels
from satconsole.devices.radios.rigctl_connection import CURRENT_VFO, NO_VFO
from satconsole.devices.radios.sdr import SdrDriver
from satconsole.devices.settings import RigSettings
from satconsole.tuning.transponder import Side

_CHECK_VFO_TIMEOUT_S = 2.0
_SET_CACHE_TIMEOUT_S = 0.5
_SAME_BAND_SHARE = 0.15
_KEEP_THE_FILTER = -1
_OFF = 0
_ON = 1


class _Vfos(NamedTuple):
    receiver: str
    transmitter: str


_ONE_SIDE = _Vfos(CURRENT_VFO, CURRENT_VFO)
_SPLIT = _Vfos("VFOA", "VFOB")
_FULL_DUPLEX = _Vfos("Main", "Sub")


class RigctldDriver(SdrDriver):
    """The first side is set with Hamlib's plain commands, and a second with those for split."""

    signal_reference = "S9"

    def __init__(self, link: Link, settings: RigSettings) -> None:
        super().__init__(link, settings, has_meter=True)
        self._is_half_duplex = settings.duplex == "half"
        self._has_ptt = settings.can_transmit

    async def greet(self) -> None:
        connection = self._connection
        # Imitations of rigctld may know neither command.
        with contextlib.suppress(NoAnswerError, RefusedError):
            answer = await connection.ask("\\chk_vfo", timeout_s=_CHECK_VFO_TIMEOUT_S)
            connection.names_vfos = answer.endswith("1")
        # A cached reading would hide a turn of the dial.
        with contextlib.suppress(NoAnswerError, RefusedError):
            await connection.ask("\\set_cache", 0, vfo=NO_VFO, timeout_s=_SET_CACHE_TIMEOUT_S)
        await super().greet()

    async def is_transmitting(self) -> bool:
        if self._has_ptt:
            try:
                return await self._connection.number("t") != 0
            except RefusedError:
                self._has_ptt = False
        return False

    async def set_up(self, channels: Channels) -> None:
        self._frequency_commands = dict(zip(channels, ("F", "I"), strict=False))
        vfos = await self._arrange(channels)
        await self._set_frequencies(channels)
        await self._set_modes(channels, vfos)
        uplink = channels.get("uplink")
        if uplink and uplink.mode == "FM":
            await self._set_tone(uplink.tone_hz, vfos)
        # Again: the second may have exchanged the bands, and a change of mode can shift the dial.
        await self._set_frequencies(channels)
        await self._confirm(channels)

    async def _arrange(self, channels: Channels) -> _Vfos:
        if len(channels) == 1:
            self.shares_one_vfo = False
            return _ONE_SIDE
        self.shares_one_vfo = self._is_half_duplex or _are_on_one_band(channels)
        vfos = _SPLIT if self.shares_one_vfo else _FULL_DUPLEX
        if not self._is_half_duplex:
            with contextlib.suppress(RefusedError):  # not every full-duplex radio has the switch
                await self._change("U", "SATMODE", _OFF if self.shares_one_vfo else _ON)
        await self._change("S", _ON, vfos.transmitter, vfo=vfos.receiver)
        return vfos

    async def _set_frequencies(self, channels: Channels) -> None:
        for side, channel in channels.items():
            await self._change(self._frequency_commands[side], channel.frequency_hz)

    async def _set_modes(self, channels: Channels, vfos: _Vfos) -> None:
        first_side = next(iter(channels))
        for side, channel in channels.items():
            if side == first_side:
                await self._set_mode(side, channel, command="M", vfo=vfos.receiver)
            else:
                await self._set_mode(side, channel, command="X", vfo=CURRENT_VFO)

    async def _set_mode(self, side: Side, channel: Channel, command: str, vfo: str) -> None:
        mode = channel.mode
        if mode is None:
            return
        is_set = False
        if channel.data and mode != "CW":
            with contextlib.suppress(RefusedError):  # then it has no data modes
                await self._change(command, f"PKT{mode}", _KEEP_THE_FILTER, vfo=vfo)
                is_set = True
        if not is_set:
            await self._change(command, mode, _KEEP_THE_FILTER, vfo=vfo)
        # The name comes back in the radio's own spelling, such as FM-D for PKTFM.
        shown = await self._connection.ask(command.lower(), vfo=vfo, lines=2)
        if mode not in shown:
            raise RefusedError(
                f"The radio did not keep the {side} mode. Let go of its controls for a moment."
            )

    async def _set_tone(self, tone_hz: float | None, vfos: _Vfos) -> None:
        self.note = ""
        visits_transmitter = vfos.receiver != vfos.transmitter
        try:
            if visits_transmitter:
                await self._change("V", vfos.transmitter, vfo=NO_VFO)
            if tone_hz:
                await self._change("C", round(10 * tone_hz), vfo=vfos.transmitter)
            await self._change("U", "TONE", _ON if tone_hz else _OFF, vfo=vfos.transmitter)
        except RefusedError:
            if tone_hz:
                self.note = (
                    f"Set the {tone_hz} Hz tone by hand: the radio will not take it from here."
                )
        finally:
            if visits_transmitter:
                with contextlib.suppress(RefusedError):
                    await self._connection.ask("V", vfos.receiver, vfo=NO_VFO)

    async def _change(self, command: str, *arguments: object, vfo: str = CURRENT_VFO) -> None:
        await self._refuse_if_keyed()
        await self._connection.ask(command, *arguments, vfo=vfo)


def _are_on_one_band(channels: Channels) -> bool:
    frequencies_hz = [channel.frequency_hz for channel in channels.values()]
    return max(frequencies_hz) - min(frequencies_hz) < _SAME_BAND_SHARE * max(frequencies_hz)
