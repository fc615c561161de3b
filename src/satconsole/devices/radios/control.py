"""The control loop of one radio: set it up, follow its dial, and keep it on frequency.

    idle ──a job──▶ to be set up ──read back right──▶ following ◀──▶ the dial is turning
                         ▲                               │
                         └───────────────────────────────┘ another transponder or tone, a jump of
                                                           the dial, five refusals, a new link

Each cycle does what its state asks: idle, it only reads the display; following, it reads the dial
and writes each side that has drifted by its threshold.

What always holds:

- Nothing is written while the dial turns, nor until it has rested. Doppler is made up afterwards.
- No set-up reaches a transmitting radio, and nothing at all if its sides share one VFO.
- A job that was withdrawn or replaced gets no further write.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple

from satconsole.devices.errors import (
    NoAnswerError,
    RefusedError,
    TransmittingError,
    UnsupportedError,
)
from satconsole.devices.links import Link, Opener
from satconsole.devices.names import DeviceName
from satconsole.devices.radios.driver import Channel, Channels, RadioDriver, SignalReference
from satconsole.devices.settings import RigSettings
from satconsole.devices.supervisor import IDLE_POLL_S, DeviceNews, Supervised
from satconsole.devices.timebase import loop_time_s
from satconsole.tuning.transponder import Side
from satconsole.tuning.tuner import Tuner

DIAL_REST_S = 0.6  # the dial must be still this long before we write again
_LINEAR_CYCLE_S = 0.1
_FM_CYCLE_S = 0.5
_SET_UP_RETRY_S = 2.0
_SIGNAL_INTERVAL_S = 1.0
_LARGEST_TURN_HZ = 1_000_000  # more is a change of band or memory, not tuning
_REFUSALS_TO_REPORT = 5
_NEWEST_WEIGHT = 0.3
_LONGEST_AVERAGED_S = 1.0  # one stall must not spoil the aim for long


class RadioJob(NamedTuple):
    tuner: Tuner
    range_rate_km_s: Callable[[float], float]  # this many seconds from now


class _SetUpFor(NamedTuple):
    tuner: Tuner
    tone_hz: float | None


class RadioControl(Supervised):
    def __init__(
        self,
        *,
        device: DeviceName,
        opener: Opener,
        news: DeviceNews,
        new_driver: Callable[[Link, RigSettings], RadioDriver],
        settings: RigSettings,
        sides: tuple[Side, ...],
    ) -> None:
        super().__init__(device, opener, news)
        self.settings = settings
        self.frequencies_hz: dict[Side, int] = {}  # on the radio's display
        self.transmitting = False
        self.signal_db: float | None = None
        self.signal_reference: SignalReference | Literal[""] = ""
        self._sides = sides
        self._new_driver = new_driver
        self._job: RadioJob | None = None
        self._attempted: RadioJob | None = None
        self._set_up_for: _SetUpFor | None = None
        self._turned_s = -IDLE_POLL_S
        self._signal_read_s = -IDLE_POLL_S
        self._dial_changes = 0
        self._refusals = 0
        # Running averages, which say how long a written value will stand.
        self._cycle_s = _LINEAR_CYCLE_S
        self._write_s: dict[Side, float] = {"downlink": 0.0, "uplink": 0.0}

    @property
    def dial_is_turning(self) -> bool:
        return loop_time_s() < self._turned_s + DIAL_REST_S

    @property
    def has_caught_up(self) -> bool:
        """Whether it has had a go at the latest job, or is in no state to."""
        return self._attempted is self._job or self.link_status.state in ("down", "off")

    def engage(self, job: RadioJob | None) -> None:
        self._job = job
        self._wakeup.set()

    async def _session(self, link: Link) -> None:
        while self._wanted:
            try:
                await self._converse(link)
            except NoAnswerError as error:
                if link.is_network:
                    raise
                # Opening a serial port pulses DTR and RTS, which key some radios. It stays open.
                self._report("down", str(error))
                await self._back_off()

    async def _converse(self, link: Link) -> None:
        driver = self._new_driver(link, self.settings)
        self._set_up_for = None
        self._dial_changes = 0
        self.signal_reference = driver.signal_reference
        try:
            await driver.greet()
            while self._wanted:
                started_s = loop_time_s()
                shown_before = self._shown()
                job = self._job
                pause_s = await self._cycle(driver)
                self._attempted = job
                if self._shown() != shown_before:
                    self._news.on_change()
                await self._wakeup.wait(started_s + pause_s - loop_time_s())
                self._cycle_s = _averaged_s(self._cycle_s, loop_time_s() - started_s)
        finally:
            self.frequencies_hz = {}
            self.transmitting = False
            self.signal_db = None

    def _shown(self) -> object:
        """Return all that others may be waiting to see change."""
        return (
            dict(self.frequencies_hz),
            self.transmitting,
            self.signal_db,
            self._turned_s,
            self.has_caught_up,
        )

    async def _cycle(self, driver: RadioDriver) -> float:
        """Do one round, and return the time from its start to the next."""
        job = self._job
        channels = self._channels(job, ahead_s=0) if job else {}
        is_all_fm = all(channel.mode == "FM" for channel in channels.values())
        cycle_s = _FM_CYCLE_S if is_all_fm else _LINEAR_CYCLE_S
        try:
            if job and channels:
                await self._work(driver, job, channels)
            else:
                await self._idle(driver)
                cycle_s = IDLE_POLL_S
        except TransmittingError:
            self.transmitting = True
        except UnsupportedError as error:
            self._report("refusing", str(error))
            return IDLE_POLL_S
        except RefusedError as error:
            return self._after_refusal(error, cycle_s)
        self._refusals = 0
        self._report("connected", driver.note)
        return cycle_s

    def _after_refusal(self, error: RefusedError, cycle_s: float) -> float:
        if not self.transmitting:  # a transmitting radio may refuse to select
            self._refusals += 1
        if self._set_up_for and self._refusals < _REFUSALS_TO_REPORT:
            return cycle_s
        self._set_up_for = None
        if self._refusals > 1:  # once can be the operator's hand on the radio
            self._report("refusing", str(error))
        return _SET_UP_RETRY_S

    async def _idle(self, driver: RadioDriver) -> None:
        displayed_side = self._sides[0]
        self.frequencies_hz = {displayed_side: await driver.read_display()}
        self.transmitting = False
        self.signal_db = None

    async def _work(self, driver: RadioDriver, job: RadioJob, channels: Channels) -> None:
        wanted = _SetUpFor(job.tuner, job.tuner.tone_hz)
        self.transmitting = await driver.is_transmitting()
        if self._job is not job:  # stopped or changed while we were asking
            return
        if self._needs_set_up(wanted):
            self._set_up_for = None
            await driver.set_up(channels)
            self._set_up_for = wanted
            self._dial_changes = driver.dial.changes
            driver.dial.discard_turns()
        elif not (self.transmitting and driver.shares_one_vfo):
            await self._follow(driver, job, channels)
        known_hz = self.frequencies_hz | driver.dial.known_hz
        self.frequencies_hz = {side: hz for side, hz in known_hz.items() if side in channels}
        if "downlink" in channels:
            await self._read_signal_if_due(driver)

    def _needs_set_up(self, wanted: _SetUpFor) -> bool:
        if self._set_up_for is None or self._set_up_for.tuner is not wanted.tuner:
            return True
        return self._set_up_for.tone_hz != wanted.tone_hz and not self.transmitting

    async def _follow(self, driver: RadioDriver, job: RadioJob, channels: Channels) -> None:
        await driver.watch_dial()
        self._follow_dial(driver, job, channels)
        for side in channels:
            if self._set_up_for and self._job is job and not self.dial_is_turning:
                await self._correct(driver, job, side)
                self._follow_dial(driver, job, channels)

    async def _read_signal_if_due(self, driver: RadioDriver) -> None:
        if loop_time_s() < self._signal_read_s + _SIGNAL_INTERVAL_S:
            return
        self._signal_read_s = loop_time_s()
        try:
            self.signal_db = await driver.read_signal_db()
        except RefusedError:
            self.signal_db = None

    async def _correct(self, driver: RadioDriver, job: RadioJob, side: Side) -> None:
        # The value stands from the end of this write until the next, so aim at the middle of that.
        ahead_s = self._write_s[side] + self._cycle_s / 2
        channel = self._channels(job, ahead_s)[side]
        if driver.dial.is_certain(side):
            drift_hz = abs(channel.frequency_hz - driver.dial.known_hz[side])
            if drift_hz < self._threshold_hz(channel):
                return
        started_s = loop_time_s()
        await driver.retune(side, channel.frequency_hz)
        self._write_s[side] = _averaged_s(self._write_s[side], loop_time_s() - started_s)

    def _threshold_hz(self, channel: Channel) -> float:
        if channel.mode == "FM":
            return self.settings.fm_threshold_hz
        return self.settings.linear_threshold_hz

    def _follow_dial(self, driver: RadioDriver, job: RadioJob, channels: Channels) -> None:
        dial = driver.dial
        if dial.changes != self._dial_changes:
            self._dial_changes = dial.changes
            self._turned_s = loop_time_s()
        if any(abs(turn_hz) > _LARGEST_TURN_HZ for turn_hz in dial.turned_hz.values()):
            self._set_up_for = None
            return
        downlink_turn_hz = dial.take("downlink")
        if downlink_turn_hz:
            job.tuner.dial_turned("downlink", downlink_turn_hz, job.range_rate_km_s(0))
            dial.doubt_uplink()  # the radio's own tracking may have moved it too
            return
        if "uplink" not in channels or self.dial_is_turning:
            return
        uplink_turn_hz = dial.take("uplink")
        if uplink_turn_hz:
            job.tuner.dial_turned("uplink", uplink_turn_hz, job.range_rate_km_s(0))
            self._news.on_change()

    def _channels(self, job: RadioJob, ahead_s: float) -> Channels:
        range_rate_km_s = job.range_rate_km_s(ahead_s)
        channels: Channels = {}
        for side in self._sides:
            sky_hz = job.tuner.ground_hz(side, range_rate_km_s)
            if sky_hz is not None:
                channels[side] = self._channel(job.tuner, side, sky_hz)
        return channels

    def _channel(self, tuner: Tuner, side: Side, sky_hz: float) -> Channel:
        transponder = tuner.transponder
        if side == "downlink":
            nominal_hz = transponder.downlink_hz
            mode = transponder.downlink_mode
        else:
            nominal_hz = transponder.uplink_hz or sky_hz
            mode = transponder.uplink_mode
        # The nominal frequency picks the converter, so that Doppler never switches it.
        oscillator_hz = self.settings.oscillator_hz(side, nominal_hz)
        return Channel(
            frequency_hz=round(sky_hz - oscillator_hz),
            mode=mode,
            data=transponder.data,
            tone_hz=tuner.tone_hz,
        )


def _averaged_s(average_s: float, newest_s: float) -> float:
    return average_s + _NEWEST_WEIGHT * (min(newest_s, _LONGEST_AVERAGED_S) - average_s)
