"""The control loop of one radio: set it up, follow its dial, and keep it on frequency."""

from collections.abc import Callable
from typing import NamedTuple

from satconsole.devices.errors import (
    NoAnswerError,
    RefusedError,
    TransmittingError,
    UnsupportedError,
)
from satconsole.devices.links import Link, Opener
from satconsole.devices.radios.driver import Channel, Channels, RadioDriver
from satconsole.devices.settings import RigSettings
from satconsole.devices.supervisor import IDLE_POLL_S, Supervised
from satconsole.devices.timebase import loop_time_s
from satconsole.tuning.transponder import Mode, Side
from satconsole.tuning.tuner import Tuner

DIAL_REST_S = 0.6  # the dial must be still this long before we write again
_LINEAR_CYCLE_S, _FM_CYCLE_S = 0.1, 0.5
_SET_UP_RETRY_S = 2.0
_SIGNAL_INTERVAL_S = 1.0
_LARGEST_TURN_HZ = 1_000_000  # more is a change of band or memory, not tuning
_REFUSALS_TO_REPORT = 5


class RadioJob(NamedTuple):
    tuner: Tuner
    range_rate_km_s: Callable[[float], float]  # this many seconds from now


class RadioControl(Supervised):
    def __init__(
        self, device: str, opener: Opener, new_driver: Callable[[Link, RigSettings], RadioDriver],
        settings: RigSettings, sides: tuple[Side, ...],
    ) -> None:  # fmt: skip
        super().__init__(device, opener)
        self.settings, self.sides = settings, sides
        self.frequencies_hz: dict[Side, int] = {}  # on the radio's display
        self.transmitting = False
        self.signal_db: float | None = None
        self.signal_reference = ""
        self._new_driver = new_driver
        self._job: RadioJob | None = None
        self._attempted: RadioJob | None = None
        self._ready: tuple[Tuner, float | None] | None = (
            None  # the tuner and tone that the radio is set up for
        )
        self._turned_s = self._signal_s = -IDLE_POLL_S
        self._dial_changes = self._refusals = 0
        self._cycle_s = _LINEAR_CYCLE_S
        self._write_s: dict[Side, float] = {"downlink": 0.0, "uplink": 0.0}

    @property
    def dial_is_turning(self) -> bool:
        return loop_time_s() < self._turned_s + DIAL_REST_S

    @property
    def has_caught_up(self) -> bool:
        """It has had a go at the latest job, or is in no state to."""
        return self._attempted is self._job or self.link_status.state in ("down", "off")

    def engage(self, job: RadioJob | None) -> None:
        self._job = job
        self._wakeup.set()

    async def _session(self, link: Link) -> None:
        # Opening a serial port pulses DTR and RTS, which key some radios, so silence is waited out on the open port.
        while self._wanted:
            try:
                await self._converse(link)
            except NoAnswerError as error:
                if link.is_network:
                    raise
                self._report("down", str(error))
                await self._back_off()

    async def _converse(self, link: Link) -> None:
        driver = self._new_driver(link, self.settings)
        self._ready, self._dial_changes, self.signal_reference = None, 0, driver.signal_reference
        try:
            await driver.greet()
            while self._wanted:
                started_s = loop_time_s()
                shown, job = self._shown(), self._job
                pause_s = await self._cycle(driver)
                self._attempted = job
                if shown != self._shown():
                    self.on_change()
                await self._wakeup.wait(started_s + pause_s - loop_time_s())
                self._cycle_s += 0.3 * (min(loop_time_s() - started_s, 1.0) - self._cycle_s)
        finally:
            self.frequencies_hz, self.transmitting, self.signal_db = {}, False, None

    def _shown(self) -> object:
        return (
            dict(self.frequencies_hz),
            self.transmitting,
            self.signal_db,
            self._turned_s,
            self.has_caught_up,
        )

    async def _cycle(self, driver: RadioDriver) -> float:
        """Returns the time from the start of this cycle to the next."""
        job = self._job
        setup = self._setup(job, 0) if job else {}
        cycle_s = (
            _FM_CYCLE_S
            if all(channel.mode == "FM" for channel in setup.values())
            else _LINEAR_CYCLE_S
        )
        try:
            if job is None or not setup:
                self.frequencies_hz = {self.sides[0]: await driver.read_display()}
                self.transmitting, self.signal_db, cycle_s = False, None, IDLE_POLL_S
            else:
                await self._work(driver, job, setup)
        except TransmittingError:
            self.transmitting = True
        except UnsupportedError as error:
            self._report("refusing", str(error))
            return IDLE_POLL_S
        except RefusedError as error:
            self._refusals += not self.transmitting  # a transmitting radio may refuse to select
            if self._ready is None or self._refusals >= _REFUSALS_TO_REPORT:
                self._ready = None
                if self._refusals > 1:  # once can be the operator's hand on the radio
                    self._report("refusing", str(error))
                return _SET_UP_RETRY_S
            return cycle_s
        self._refusals = 0
        self._report("connected", driver.note)
        return cycle_s

    async def _work(self, driver: RadioDriver, job: RadioJob, setup: Channels) -> None:
        tone_hz = job.tuner.tone_hz
        self.transmitting = await driver.is_transmitting()
        same_tuner = self._ready is not None and self._ready[0] is job.tuner
        if self._job is not job:  # stopped or changed while we were asking
            return
        if not same_tuner or (self._ready and self._ready[1] != tone_hz and not self.transmitting):
            self._ready = None
            await driver.set_up(setup)
            self._ready, self._dial_changes = (
                (job.tuner, tone_hz),
                driver.dial.changes,
            )
            driver.dial.discard_turns()
        elif not (self.transmitting and driver.shares_one_vfo):
            await driver.watch_dial()
            self._follow_dial(driver, job, setup)
            for side in setup:
                if self._ready and self._job is job and not self.dial_is_turning:
                    await self._correct(driver, job, side)
                    self._follow_dial(driver, job, setup)
        self.frequencies_hz = {
            side: hz
            for side, hz in (self.frequencies_hz | driver.dial.known_hz).items()
            if side in setup
        }
        if "downlink" in setup and loop_time_s() >= self._signal_s + _SIGNAL_INTERVAL_S:
            self._signal_s = loop_time_s()
            try:
                self.signal_db = await driver.read_signal_db()
            except RefusedError:
                self.signal_db = None

    async def _correct(self, driver: RadioDriver, job: RadioJob, side: Side) -> None:
        # The value will stand from the end of the write until the next one, so aim at the middle of that.
        channel = self._setup(job, self._write_s[side] + self._cycle_s / 2)[side]
        threshold_hz = (
            self.settings.fm_threshold_hz
            if channel.mode == "FM"
            else self.settings.linear_threshold_hz
        )
        if (
            not driver.dial.is_certain(side)
            or abs(channel.frequency_hz - driver.dial.known_hz[side]) >= threshold_hz
        ):
            started_s = loop_time_s()
            await driver.retune(side, channel.frequency_hz)
            self._write_s[side] += 0.3 * (min(loop_time_s() - started_s, 1.0) - self._write_s[side])

    def _follow_dial(self, driver: RadioDriver, job: RadioJob, setup: Channels) -> None:
        dial = driver.dial
        if dial.changes != self._dial_changes:
            self._dial_changes, self._turned_s = dial.changes, loop_time_s()
        if any(abs(turn_hz) > _LARGEST_TURN_HZ for turn_hz in dial.turned_hz.values()):
            self._ready = None
        elif turn_hz := dial.take("downlink"):
            job.tuner.dial_turned("downlink", turn_hz, job.range_rate_km_s(0))
            dial.doubt_uplink()
        elif "uplink" in setup and not self.dial_is_turning and (turn_hz := dial.take("uplink")):
            job.tuner.dial_turned("uplink", turn_hz, job.range_rate_km_s(0))
            self.on_change()

    def _setup(self, job: RadioJob, ahead_s: float) -> Channels:
        transponder, range_rate_km_s = job.tuner.transponder, job.range_rate_km_s(ahead_s)
        modes: dict[Side, Mode | None] = {
            "downlink": transponder.downlink_mode,
            "uplink": transponder.uplink_mode,
        }
        setup = {}
        for side in self.sides:
            if (sky_hz := job.tuner.ground_hz(side, range_rate_km_s)) is not None:
                # The nominal frequency picks the converter, so that Doppler never switches it.
                nominal_hz = (
                    transponder.downlink_hz if side == "downlink" else transponder.uplink_hz
                )
                radio_hz = round(sky_hz - self.settings.oscillator_hz(side, nominal_hz or sky_hz))
                setup[side] = Channel(radio_hz, modes[side], transponder.data, job.tuner.tone_hz)
        return setup
