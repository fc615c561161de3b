"""The mode and tone of an Icom's selected side. Each is read back, and raises if it is not kept."""

import contextlib
from collections.abc import Awaitable, Callable

from satconsole.devices.errors import NoAnswerError, RefusedError
from satconsole.devices.radios import civ
from satconsole.devices.radios.civ_bus import CivBus
from satconsole.devices.radios.driver import require
from satconsole.tuning.transponder import Mode


class IcomSettings:
    def __init__(
        self, model: civ.IcomModel, bus: CivBus, change: Callable[[bytes], Awaitable[None]]
    ) -> None:
        """`change` sends a command unless the radio is transmitting."""
        self.has_tone_on = False  # by the ordinary switch
        self._model = model
        self._bus = bus
        self._change = change
        self._has_narrowed = False

    async def set_mode(self, mode: Mode, is_narrow: bool) -> None:
        # The operator's choice of filter stands, unless ours has replaced it.
        self._has_narrowed |= is_narrow
        filter_code = b""
        if mode == "FM" and self._has_narrowed:
            filter_code = civ.NARROW_FILTER if is_narrow else civ.WIDE_FILTER
        code = bytes([civ.MODE_CODES[mode]])
        if mode == "FM" and self._model.other_fm_code:
            with contextlib.suppress(RefusedError):
                await self._set(civ.SET_MODE, code + filter_code, civ.READ_MODE)
                return
            code = self._model.other_fm_code
        await self._set(civ.SET_MODE, code + filter_code, civ.READ_MODE)

    async def set_data_mode(self, is_on: bool) -> None:
        switch = civ.switch(is_on)
        data_filter = switch  # the first filter when on, and none when off
        await self._change(civ.DATA_MODE + switch + data_filter)
        require((await self._bus.ask(civ.DATA_MODE)).startswith(switch), "data mode")

    async def switch_off_tone_squelch(self) -> None:
        await self._set(civ.TONE_SQUELCH_SWITCH, civ.OFF)

    async def set_tone(self, tone_hz: float | None) -> None:
        self.has_tone_on = False
        try:
            await self._set_tone(tone_hz, civ.TONE, civ.TONE_SWITCH)
        except (RefusedError, NoAnswerError):
            if not self._model.may_need_squelch_for_tone:
                raise
            await self._set_tone(tone_hz, civ.SQUELCH_TONE, civ.TONE_SQUELCH_SWITCH)
        else:
            self.has_tone_on = bool(tone_hz)

    async def _set_tone(self, tone_hz: float | None, command: bytes, switch: bytes) -> None:
        if tone_hz:
            tenths_hz = round(10 * tone_hz)
            try:
                await self._change(command + civ.to_bcd(tenths_hz, civ.TONE_BYTES))
            except RefusedError:  # some IC-910Hs take two bytes
                await self._change(command + civ.to_bcd(tenths_hz, civ.TONE_BYTES - 1))
            require(civ.from_bcd(await self._bus.ask(command)) == tenths_hz, "tone")
        await self._set(switch, civ.switch(bool(tone_hz)))

    async def _set(self, command: bytes, value: bytes, read: bytes = b"") -> None:
        await self._change(command + value)
        require((await self._bus.ask(read or command)).startswith(value), "setting")
