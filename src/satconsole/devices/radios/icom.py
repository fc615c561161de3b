"""The IC-9100, IC-9700 and IC-910H. In satellite mode Main receives and Sub transmits.

Every command acts on the selected side. The selection rests on the home side, where the operator's
dial belongs, and the other side is only visited for a read and a write.
"""

import contextlib

from satconsole.devices.errors import RefusedError, UnsupportedError
from satconsole.devices.links import Link
from satconsole.devices.radios import civ
from satconsole.devices.radios.civ_bus import CivBus
from satconsole.devices.radios.driver import Channel, Channels, RadioDriver
from satconsole.devices.settings import RigSettings
from satconsole.tuning.dial import DialLedger
from satconsole.tuning.frequency import megahertz
from satconsole.tuning.transponder import Mode, Side

Selectors = dict[Side, bytes]  # the command that selects each side; the first side is home
_S9_READING = 120
_DB_PER_READING_BELOW_S9 = 54 / 120
_DB_PER_READING_ABOVE_S9 = 60 / 120


class IcomDriver(RadioDriver):
    def __init__(self, link: Link, settings: RigSettings, model_name: str) -> None:
        self.dial = DialLedger()
        self._model = civ.MODELS[model_name]
        self._bus = CivBus(
            link=link,
            address=settings.civ_address or self._model.address,
            baud=settings.baud,
            on_dial=self._announced,
        )
        self._selectors: Selectors = {}
        self._bands: dict[Side, str | None] = {}
        self._visiting: Side | None = None

    async def read_display(self) -> int:
        frequency_hz = civ.decode_frequency(await self._bus.ask(civ.READ_FREQUENCY))
        if frequency_hz is None:
            raise RefusedError(
                "The radio's frequency came back garbled. Check the CI-V cable for interference."
            )
        return frequency_hz

    async def is_transmitting(self) -> bool:
        return await self._bus.ask(civ.READ_PTT) != civ.OFF

    async def read_signal_db(self) -> float | None:
        reading = civ.from_bcd(await self._bus.ask(civ.S_METER))
        if reading is None:
            return None
        above_s9 = reading - _S9_READING
        if above_s9 > 0:
            return above_s9 * _DB_PER_READING_ABOVE_S9
        return above_s9 * _DB_PER_READING_BELOW_S9

    async def set_up(self, channels: Channels) -> None:
        self._check_possible(channels)
        await self._refuse_if_keyed()
        self._selectors = {}
        self._visiting = None
        self._bands = {
            side: self._model.band(channel.frequency_hz) for side, channel in channels.items()
        }
        is_split = len(channels) == 2 and self._bands["downlink"] == self._bands["uplink"]
        self.shares_one_vfo = is_split
        try:
            if is_split or "downlink" not in channels:
                selectors = await self._arrange_on_main(channels, is_split)
            else:
                selectors = await self._arrange_satellite_mode(channels)
            for side in reversed(selectors):  # ends at home
                await self._change(selectors[side])
                await self._set_channel(side, channels[side])
        except RefusedError:
            with contextlib.suppress(RefusedError):
                await self._bus.tell(civ.SELECT_MAIN)
            raise
        self._selectors = selectors
        for side, channel in channels.items():
            self.dial.wrote(side, channel.frequency_hz)

    async def watch_dial(self) -> None:
        await self._return_home()
        await self._observe(just_selected=False)

    async def retune(self, side: Side, frequency_hz: int) -> None:
        changes_before = self.dial.changes
        await self._select(side)
        try:
            await self._observe(just_selected=True)
            if self.dial.changes == changes_before:
                await self._bus.tell(civ.SET_FREQUENCY + civ.encode_frequency(frequency_hz))
                await self._note_write(side, frequency_hz)
        except RefusedError:
            await self._return_home()
            raise
        await self._return_home()

    @property
    def _home(self) -> Side:
        return next(iter(self._selectors))

    def _check_possible(self, channels: Channels) -> None:
        model = self._model
        for side, channel in channels.items():
            if not model.band(channel.frequency_hz):
                raise UnsupportedError(
                    f"The {model.name} has no band for a {side} on "
                    f"{megahertz(channel.frequency_hz)}; it covers {', '.join(model.bands_mhz)}. "
                    "Choose another transponder, or add a converter to the config."
                )
            if channel.mode == "AM" and not model.has_am:
                raise UnsupportedError(f"The {model.name} has no AM. Choose another transponder.")

    async def _arrange_satellite_mode(self, channels: Channels) -> Selectors:
        if await self._bus.ask(self._model.satellite_mode) != civ.ON:
            with contextlib.suppress(RefusedError):
                await self._change(civ.SPLIT + civ.OFF)
        await self._switch_satellite_mode(civ.ON)
        await self._bus.tell(civ.SELECT_SUB)
        sub_band = self._model.band(await self.read_display())
        await self._bus.tell(civ.SELECT_MAIN)
        main_band = self._model.band(await self.read_display())
        has_uplink = "uplink" in channels
        sub_holds_downlink = sub_band == self._bands["downlink"]
        main_holds_uplink = has_uplink and main_band == self._bands["uplink"]
        if sub_holds_downlink or main_holds_uplink:  # the two sides cannot share a band
            await self._change(civ.EXCHANGE)
        selectors: Selectors = {"downlink": civ.SELECT_MAIN}
        if has_uplink:
            selectors["uplink"] = civ.SELECT_SUB
        return selectors

    async def _arrange_on_main(self, channels: Channels, is_split: bool) -> Selectors:
        """Outside satellite mode Main transmits: on VFO B in split, or alone as an uplink radio."""
        await self._switch_satellite_mode(civ.OFF)
        await self._bus.tell(civ.SELECT_MAIN)
        await self._change(civ.SELECT_A)
        uplink = civ.encode_frequency(channels["uplink"].frequency_hz)
        try:
            await self._change(civ.SET_FREQUENCY + uplink)
        except RefusedError:  # Sub holds that band
            await self._change(civ.EXCHANGE)
        await self._change(civ.SPLIT + civ.switch(is_split))
        if is_split:
            return {"downlink": civ.SELECT_A, "uplink": civ.SELECT_B}
        return {"uplink": civ.SELECT_MAIN}

    async def _switch_satellite_mode(self, state: bytes) -> None:
        await self._change(self._model.satellite_mode + state)
        await self._verify("satellite mode", self._model.satellite_mode, state)

    async def _set_channel(self, side: Side, channel: Channel) -> None:
        frequency = civ.encode_frequency(channel.frequency_hz)
        try:
            await self._change(civ.SET_FREQUENCY + frequency)
        except RefusedError:
            hint = "Take it out of memory mode."
            if self._bands[side] == civ.OPTIONAL_BAND:
                hint = f"Is its {civ.OPTIONAL_BAND} unit fitted?"
            raise RefusedError(
                f"The radio refused {megahertz(channel.frequency_hz)} for the {side}. {hint}"
            ) from None
        if channel.mode:
            await self._set_mode(side, channel.mode, channel.data)
            # A change between FM, CW and sideband can shift the dial by the radio's own offset.
            await self._change(civ.SET_FREQUENCY + frequency)
        if side == "uplink" and channel.mode == "FM":
            await self._set_tone(channel.tone_hz)
        await self._verify(f"{side} frequency", civ.READ_FREQUENCY, frequency)

    async def _set_mode(self, side: Side, mode: Mode, is_data: bool) -> None:
        code = bytes([civ.MODE_CODES[mode]])
        await self._change(civ.SET_MODE + code)
        await self._verify(f"{side} mode", civ.READ_MODE, code)
        if self._model.has_data_mode and mode != "CW":
            switch = civ.switch(is_data)
            data_filter = switch  # the first filter when on, and none when off
            await self._change(civ.DATA_MODE + switch + data_filter)
            await self._verify(f"{side} data mode", civ.DATA_MODE, switch)

    async def _set_tone(self, tone_hz: float | None) -> None:
        if tone_hz:
            tone = civ.to_bcd(round(10 * tone_hz), civ.TONE_BYTES)
            await self._change(civ.TONE + tone)
            await self._verify("tone", civ.TONE, tone)
        switch = civ.switch(bool(tone_hz))
        await self._change(civ.TONE_SWITCH + switch)
        await self._verify("tone switch", civ.TONE_SWITCH, switch)

    async def _verify(self, what: str, read: bytes, expected: bytes) -> None:
        answer = await self._bus.ask(read)
        if not answer.startswith(expected):
            raise RefusedError(
                f"The radio did not keep the {what} it was given. "
                "Let go of its controls for a moment."
            )

    async def _change(self, body: bytes) -> None:
        await self._refuse_if_keyed()
        await self._bus.tell(body)

    async def _select(self, side: Side) -> None:
        if self.shares_one_vfo:
            await self._refuse_if_keyed()  # or it would go on transmitting on the downlink
        await self._bus.tell(self._selectors[side])
        self._visiting = None if side == self._home else side

    async def _return_home(self) -> None:
        if self._visiting:
            await self._select(self._home)

    async def _observe(self, just_selected: bool) -> None:
        frequency_hz = await self.read_display()
        await self._distrust_if_keyed()
        side = self._side_of(frequency_hz, just_selected)
        if side:
            self.dial.saw(side, frequency_hz)

    def _announced(self, frequency_hz: int) -> None:
        if not self._selectors or self._is_display_changing_over(frequency_hz):
            return
        side = self._side_of(frequency_hz, just_selected=False)
        if side is None:
            return
        if not self._visiting:
            self.dial.saw(side, frequency_hz, announced=True)
        elif side == self._home:  # the radio's own tracking, following the other side
            self.dial.wrote(side, frequency_hz)
        else:  # a turn during our brief visit to the uplink was meant for the downlink
            self.dial.saw(side, frequency_hz, announced=True, meant_for=self._home)

    def _is_display_changing_over(self, announced_hz: int) -> bool:
        """In split, PTT shows the other VFO, and the radio announces that like a turn."""
        if not self.shares_one_vfo:
            return False
        other_side: Side = "downlink" if self._visiting else "uplink"
        return self.dial.known_hz.get(other_side) in (announced_hz, None)

    def _side_of(self, frequency_hz: int, just_selected: bool) -> Side | None:
        """Tell a frequency's side by its band, or in split by the selection: no frame says."""
        if self.shares_one_vfo:
            return self._visiting or self._home
        band = self._model.band(frequency_hz)
        for side in self._selectors:
            if self._bands[side] == band:
                return side
        if len(self._selectors) == 1 and not just_selected:
            return None  # the operator is using the other half of the radio
        return self._home
