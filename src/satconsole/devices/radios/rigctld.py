"""Hamlib's radio daemon, plain or in VFO mode, and the SDR programs that imitate it."""

import contextlib

from satconsole.devices import hamlib
from satconsole.devices.errors import NoAnswerError, RefusedError
from satconsole.devices.lines import LineSplitter
from satconsole.devices.links import Link
from satconsole.devices.radios.driver import Channel, Channels, RadioDriver
from satconsole.devices.settings import RigSettings
from satconsole.devices.timebase import loop_time_s
from satconsole.tuning.dial import DialLedger
from satconsole.tuning.transponder import Side

_TIMEOUT_S, _OPTIONAL_TIMEOUT_S = 6.0, 0.5
_RADIO_IS_GONE = (-5, -6, -20)
_RESOLUTION_HZ = 10  # many radios keep no finer step
_SAME_BAND_SHARE = 0.15
# The only commands that are ever sent. T, which keys the transmitter, is not among them.
_ALLOWED = {*"fFiImMxXtlSUVC", "\\chk_vfo", "\\set_cache"}


class _Connection:
    def __init__(self, link: Link) -> None:
        self._link, self._lines = link, LineSplitter()
        self.names_vfos = False

    async def ask(
        self,
        command: str,
        *arguments: object,
        vfo: str = "currVFO",
        lines: int = 1,
        timeout_s: float = _TIMEOUT_S,
    ) -> str:
        """Gives the first line of the answer."""
        if command not in _ALLOWED:
            raise ValueError(f"satconsole never sends {command}")
        text = " ".join(map(str, [command, *[vfo] * bool(self.names_vfos and vfo), *arguments]))
        self._lines.feed(self._link.read_waiting())
        self._link.write(f"{text}\n".encode())
        deadline_s, answer = loop_time_s() + timeout_s, list[str]()
        while len(answer) < lines:
            if not (data := await self._link.read(deadline_s)):
                raise NoAnswerError(
                    f"No answer to '{text}' on {self._link.name}. Check that `port` is the radio's server."
                )
            answer += self._lines.feed(data)
            if answer and (code := hamlib.report_code(answer[0])):
                kind = NoAnswerError if code in _RADIO_IS_GONE else RefusedError
                raise kind(
                    f"{self._link.name} answered '{text}' with {hamlib.describe_code(code)}. Check the radio."
                )
        return answer[0]

    async def number(self, command: str, *arguments: object) -> float:
        if (value := hamlib.number(answer := await self.ask(command, *arguments))) is None:
            raise NoAnswerError(
                f"{self._link.name} answered '{answer[:40]}', not a number. Check `protocol` in the config."
            )
        return value


class SdrDriver(RadioDriver):
    """Gqrx and SDR++ only receive, and know few commands."""

    signal_reference = "full scale"

    def __init__(self, link: Link, settings: RigSettings) -> None:
        self.dial = DialLedger(_RESOLUTION_HZ)
        self._connection = _Connection(link)
        self._has_meter = settings.protocol != "sdrpp"
        self._letters: dict[Side, str] = {"downlink": "F"}  # upper case sets, lower case reads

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

    async def set_up(self, setup: Channels) -> None:
        channel = setup["downlink"]
        if channel.mode:
            await self._connection.ask("M", channel.mode, 0)
        await self._connection.ask("F", channel.frequency_hz)
        await self._confirm(setup)

    async def watch_dial(self) -> None:
        await self._observe(next(iter(self._letters)))

    async def retune(self, side: Side, frequency_hz: int) -> None:
        changes = self.dial.changes
        await self._observe(side)
        if self.dial.changes == changes:
            await self._connection.ask(self._letters[side], frequency_hz)
            await self._note_write(side, frequency_hz)

    async def _read(self, side: Side) -> int:
        return round(await self._connection.number(self._letters[side].lower()))

    async def _observe(self, side: Side) -> None:
        frequency_hz = await self._read(side)
        await self._distrust_if_keyed()
        self.dial.saw(side, frequency_hz)

    async def _confirm(self, setup: Channels) -> None:
        for side, channel in setup.items():
            # SDR++ says yes even when its tuning control is switched off.
            if abs(await self._read(side) - channel.frequency_hz) >= _RESOLUTION_HZ:
                raise RefusedError(
                    f"The radio did not take the {side} frequency. Check that remote tuning is enabled."
                )
            self.dial.wrote(side, channel.frequency_hz)


class RigctldDriver(SdrDriver):
    signal_reference = "S9"

    def __init__(self, link: Link, settings: RigSettings) -> None:
        super().__init__(link, settings)
        self._is_half_duplex = settings.duplex == "half"
        self._has_ptt = settings.can_transmit

    async def greet(self) -> None:
        connection = self._connection
        with contextlib.suppress(NoAnswerError, RefusedError):  # imitations may not know it
            connection.names_vfos = (
                await connection.ask("\\chk_vfo", timeout_s=_TIMEOUT_S / 3)
            ).endswith("1")
        with contextlib.suppress(
            NoAnswerError, RefusedError
        ):  # a cached reading would hide a turn of the dial
            await connection.ask("\\set_cache", 0, vfo="", timeout_s=_OPTIONAL_TIMEOUT_S)
        await super().greet()

    async def is_transmitting(self) -> bool:
        if self._has_ptt:
            try:
                return await self._connection.number("t") != 0
            except RefusedError:
                self._has_ptt = False
        return False

    async def set_up(self, setup: Channels) -> None:
        self._letters = dict(zip(setup, "FI", strict=False))
        low_hz, high_hz = (
            extreme(channel.frequency_hz for channel in setup.values()) for extreme in (min, max)
        )
        self.shares_one_vfo = len(setup) == 2 and (
            self._is_half_duplex or high_hz - low_hz < _SAME_BAND_SHARE * high_hz
        )
        receiver, transmitter = (
            ("VFOA", "VFOB")
            if self.shares_one_vfo
            else ("Main", "Sub")
            if len(setup) == 2
            else ("currVFO",) * 2
        )
        if len(setup) == 2:
            if not self._is_half_duplex:
                with contextlib.suppress(
                    RefusedError
                ):  # not every full-duplex radio has the switch
                    await self._change("U", "SATMODE", int(not self.shares_one_vfo))
            await self._change("S", 1, transmitter, vfo=receiver)
        await self._set_frequencies(setup)
        for (side, channel), letter in zip(setup.items(), "MX", strict=False):
            if channel.mode:
                await self._set_mode(
                    side, channel, letter, receiver if letter == "M" else "currVFO"
                )
        if (uplink := setup.get("uplink")) and uplink.mode == "FM":
            await self._set_tone(uplink.tone_hz, receiver, transmitter)
        # Again, because the second may have exchanged the bands, and a change of mode can shift the dial.
        await self._set_frequencies(setup)
        await self._confirm(setup)

    async def _set_frequencies(self, setup: Channels) -> None:
        for side, channel in setup.items():
            await self._change(self._letters[side], channel.frequency_hz)

    async def _set_mode(self, side: Side, channel: Channel, letter: str, vfo: str) -> None:
        names = [f"PKT{channel.mode}"] * (channel.data and channel.mode != "CW") + [
            str(channel.mode)
        ]
        for name in names:  # a radio without data modes takes the plain one
            with contextlib.suppress(*[RefusedError] * (name != names[-1])):
                await self._change(letter, name, -1, vfo=vfo)  # -1 leaves the filter alone
                break
        # The name comes back in the radio's own spelling, such as FM-D for PKTFM.
        if names[-1] not in await self._connection.ask(letter.lower(), vfo=vfo, lines=2):
            raise RefusedError(
                f"The radio did not keep the {side} mode. Let go of its controls for a moment."
            )

    async def _set_tone(self, tone_hz: float | None, receiver: str, transmitter: str) -> None:
        self.note = ""
        visits = receiver != transmitter
        try:
            if visits:
                await self._change("V", transmitter, vfo="")
            if tone_hz:
                await self._change("C", round(10 * tone_hz), vfo=transmitter)
            await self._change("U", "TONE", int(bool(tone_hz)), vfo=transmitter)
        except RefusedError:
            self.note = (
                f"Set the {tone_hz} Hz tone by hand: the radio will not take it from here."
                if tone_hz
                else ""
            )
        finally:
            if visits:
                with contextlib.suppress(RefusedError):
                    await self._connection.ask("V", receiver, vfo="")

    async def _change(self, command: str, *arguments: object, vfo: str = "currVFO") -> None:
        await self._refuse_if_keyed()
        await self._connection.ask(command, *arguments, vfo=vfo)
