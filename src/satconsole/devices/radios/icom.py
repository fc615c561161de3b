"""The IC-9100, IC-9700 and IC-910H. In satellite mode Main receives and Sub transmits."""

import contextlib

from satconsole.devices.errors import RefusedError, UnsupportedError
from satconsole.devices.links import Link
from satconsole.devices.radios import civ
from satconsole.devices.radios.civ_bus import CivBus
from satconsole.devices.radios.driver import Channel, Channels, RadioDriver
from satconsole.devices.settings import RigSettings
from satconsole.tuning.dial import DialLedger
from satconsole.tuning.frequency import megahertz
from satconsole.tuning.transponder import Side

_S9_READING, _DB_PER_READING_BELOW_S9, _DB_PER_READING_ABOVE_S9 = 120, 54 / 120, 60 / 120


class IcomDriver(RadioDriver):
    def __init__(self, link: Link, settings: RigSettings) -> None:
        self.dial = DialLedger()
        self._model = civ.MODELS.get(settings.protocol, civ.MODELS["ic9100"])
        self._bus = CivBus(
            link, settings.civ_address or self._model.address, settings.baud, self._announced
        )
        self._selectors: dict[Side, bytes] = {}  # the first is where the operator's dial belongs
        self._bands: dict[Side, str | None] = {}
        self._visiting: Side | None = None  # the side we selected, until we are back on the first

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
        above = reading - _S9_READING
        return above * (_DB_PER_READING_ABOVE_S9 if above > 0 else _DB_PER_READING_BELOW_S9)

    async def set_up(self, setup: Channels) -> None:
        self._check_possible(setup)
        await self._refuse_if_keyed()
        self._selectors, self._visiting = {}, None
        self._bands = {
            side: self._model.band(channel.frequency_hz) for side, channel in setup.items()
        }
        split = len(setup) == 2 and self._bands["downlink"] == self._bands["uplink"]
        self.shares_one_vfo = split
        try:
            if split or "downlink" not in setup:
                selectors = await self._arrange_on_main(setup, split)
            else:
                selectors = await self._arrange_satellite_mode(setup)
            for side in reversed(selectors):  # ends on the operator's side
                await self._change(selectors[side])
                await self._set_channel(side, setup[side])
        except RefusedError:
            with contextlib.suppress(RefusedError):
                await self._bus.tell(civ.SELECT_MAIN)
            raise
        self._selectors = selectors
        for side, channel in setup.items():
            self.dial.wrote(side, channel.frequency_hz)

    async def watch_dial(self) -> None:
        await self._return_home()
        await self._observe()

    async def retune(self, side: Side, frequency_hz: int) -> None:
        changes = self.dial.changes
        await self._select(side)
        try:
            await self._observe(selected=True)
            if self.dial.changes == changes:
                await self._bus.tell(civ.SET_FREQUENCY + civ.encode_frequency(frequency_hz))
                await self._note_write(side, frequency_hz)
        except RefusedError:
            await self._return_home()
            raise
        await self._return_home()

    async def _observe(self, selected: bool = False) -> None:
        frequency_hz = await self.read_display()
        await self._distrust_if_keyed()
        self._saw(frequency_hz, selected=selected)

    def _check_possible(self, setup: Channels) -> None:
        for side, channel in setup.items():
            if not self._model.band(channel.frequency_hz):
                raise UnsupportedError(
                    f"The {self._model.name} has no band for a {side} on {megahertz(channel.frequency_hz)}; it covers "
                    f"{', '.join(self._model.bands_mhz)}. Choose another transponder, or add a converter to the config."
                )
            if channel.mode == "AM" and not self._model.has_am:
                raise UnsupportedError(
                    f"The {self._model.name} has no AM. Choose another transponder."
                )

    async def _arrange_satellite_mode(self, setup: Channels) -> dict[Side, bytes]:
        if await self._bus.ask(self._model.satellite_mode) != civ.ON:
            with contextlib.suppress(RefusedError):
                await self._change(civ.SPLIT + civ.OFF)
        await self._switch_satellite_mode(civ.ON)
        await self._bus.tell(civ.SELECT_SUB)
        sub_band = self._model.band(await self.read_display())
        await self._bus.tell(civ.SELECT_MAIN)
        main_band = self._model.band(await self.read_display())
        if sub_band == self._bands["downlink"] or main_band == self._bands.get("uplink", ""):
            await self._change(civ.EXCHANGE)
        selectors: dict[Side, bytes] = {"downlink": civ.SELECT_MAIN, "uplink": civ.SELECT_SUB}
        return {side: selector for side, selector in selectors.items() if side in setup}

    async def _arrange_on_main(self, setup: Channels, split: bool) -> dict[Side, bytes]:
        """Outside satellite mode Main transmits: on VFO B with split, or alone as an uplink radio."""
        await self._switch_satellite_mode(civ.OFF)
        await self._bus.tell(civ.SELECT_MAIN)
        await self._change(civ.SELECT_A)
        try:
            await self._change(
                civ.SET_FREQUENCY + civ.encode_frequency(setup["uplink"].frequency_hz)
            )
        except RefusedError:  # Sub holds that band
            await self._change(civ.EXCHANGE)
        await self._change(civ.SPLIT + (civ.ON if split else civ.OFF))
        return (
            {"downlink": civ.SELECT_A, "uplink": civ.SELECT_B}
            if split
            else {"uplink": civ.SELECT_MAIN}
        )

    async def _switch_satellite_mode(self, state: bytes) -> None:
        await self._change(self._model.satellite_mode + state)
        await self._verify("satellite mode", self._model.satellite_mode, state)

    async def _set_channel(self, side: Side, channel: Channel) -> None:
        frequency = civ.encode_frequency(channel.frequency_hz)
        try:
            await self._change(civ.SET_FREQUENCY + frequency)
        except RefusedError:
            band = self._bands[side]
            hint = "Is its 23 cm unit fitted?" if band == "23 cm" else "Take it out of memory mode."
            raise RefusedError(
                f"The radio refused {megahertz(channel.frequency_hz)} for the {side}. {hint}"
            ) from None
        if channel.mode:
            mode = bytes([civ.MODE_CODES[channel.mode]])
            await self._change(civ.SET_MODE + mode)
            await self._verify(f"{side} mode", civ.READ_MODE, mode)
            if self._model.has_data_mode and channel.mode != "CW":
                data = civ.ON if channel.data else civ.OFF
                await self._change(civ.DATA_MODE + 2 * data)
                await self._verify(f"{side} data mode", civ.DATA_MODE, data)
            # A change between FM, CW and sideband can shift the dial by the radio's own offset.
            await self._change(civ.SET_FREQUENCY + frequency)
        if side == "uplink" and channel.mode == "FM":
            if channel.tone_hz:
                tone = civ.to_bcd(round(10 * channel.tone_hz), 3)
                await self._change(civ.TONE + tone)
                await self._verify("tone", civ.TONE, tone)
            switch = civ.ON if channel.tone_hz else civ.OFF
            await self._change(civ.TONE_SWITCH + switch)
            await self._verify("tone switch", civ.TONE_SWITCH, switch)
        await self._verify(f"{side} frequency", civ.READ_FREQUENCY, frequency)

    async def _verify(self, what: str, read: bytes, expected: bytes) -> None:
        if not (await self._bus.ask(read)).startswith(expected):
            raise RefusedError(
                f"The radio did not keep the {what} it was given. Let go of its controls for a moment."
            )

    async def _change(self, body: bytes) -> None:
        await self._refuse_if_keyed()
        await self._bus.tell(body)

    async def _select(self, side: Side) -> None:
        send = self._change if self.shares_one_vfo else self._bus.tell
        await send(self._selectors[side])
        self._visiting = None if side == next(iter(self._selectors)) else side

    async def _return_home(self) -> None:
        if self._visiting:
            await self._select(next(iter(self._selectors)))

    def _announced(self, frequency_hz: int) -> None:
        if self._selectors:
            self._saw(frequency_hz, announced=True)

    def _saw(self, frequency_hz: int, announced: bool = False, selected: bool = False) -> None:
        """Frames do not say which side they are about, so that is told by band, or in split by selection."""
        home = next(iter(self._selectors))
        if self.shares_one_vfo:
            side = self._visiting or home
            other_hz = self.dial.known_hz.get("downlink" if self._visiting else "uplink")
            if announced and other_hz in (frequency_hz, None):  # the display changing over with PTT
                return
        else:
            band = self._model.band(frequency_hz)
            side = next((each for each in self._selectors if self._bands[each] == band), home)
            if band != self._bands[side] and len(self._selectors) == 1 and not selected:
                return  # the operator is using the other half of the radio
        if (
            announced and self._visiting and side == home
        ):  # the radio's own tracking, following the other side
            self.dial.wrote(side, frequency_hz)
        else:  # a turn during our brief visit to the uplink was meant for the downlink
            self.dial.saw(
                side,
                frequency_hz,
                announced,
                meant_for=home if announced and self._visiting else None,
            )
