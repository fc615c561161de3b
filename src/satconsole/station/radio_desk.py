"""Chooses the transponder, keeps its trims, and hands the radios their job."""

import asyncio
from collections.abc import Callable, Sequence

import msgspec

from satconsole.catalog.catalog import Catalog, find_transponder
from satconsole.common.errors import InputError
from satconsole.devices.radios.control import RadioControl, RadioJob
from satconsole.devices.settings import RadioSettings
from satconsole.orbits.bodies import Body
from satconsole.station import commands
from satconsole.station.records.preferences import Preferences
from satconsole.station.records.stored import Stored
from satconsole.station.status import Emit, RadioStatus, TuningStatus
from satconsole.tuning.transponder import Transponder, by_hand
from satconsole.tuning.tuner import Calibration, Tuner, TuningOptions

ARMING_S = 10.0


def tuning_status(tuner: Tuner, range_rate_km_s: float) -> TuningStatus:
    options, calibration = tuner.options, tuner.calibration
    return TuningStatus(
        tuner.transponder, tuner.downlink_hz, tuner.uplink_hz,
        tuner.ground_hz("downlink", range_rate_km_s), tuner.ground_hz("uplink", range_rate_km_s),
        calibration.uplink_trim_hz, calibration.receive_offset_hz, tuner.tone_hz,
        options.follow_dial, options.lock_links, options.correct, tuner.warning,
    )  # fmt: skip


class RadioDesk:
    def __init__(
        self, radios: Sequence[RadioControl], settings: RadioSettings | None, preferences: Stored[Preferences],
        catalog: Callable[[], Catalog], range_rate_km_s: Callable[[float], float], emit: Emit,
    ) -> None:  # fmt: skip
        self._radios, self._preferences, self._catalog = radios, preferences, catalog
        self._range_rate_km_s, self._emit = range_rate_km_s, emit
        self._options = (
            TuningOptions(settings.follow_dial, settings.lock_links, settings.correct)
            if settings
            else TuningOptions()
        )
        self._body: Body | None = None
        self._for_next_track: commands.ChooseTransponder | commands.Tune | None = None
        self.tuner: Tuner | None = None

    def engage(self, body: Body, transponder_name: str | None = None) -> None:
        asked, self._for_next_track = self._for_next_track, None
        self.save_calibration()
        self._body, self.tuner = body, None
        known = self._known(body)
        try:
            if transponder_name:
                self._use(find_transponder(transponder_name, known, body.name))
            elif asked:
                self.obey(asked)
        except InputError as error:
            self._emit("warning", str(error))
        if self.tuner is None:
            self._use(self._preferences.value.preferred(body.norad, known))
            if self._radios and not known:
                self._emit(
                    "notice",
                    f"No transponder is known for {body.name}; `tune` sets the frequencies.",
                )

    def disengage(self) -> None:
        self._use(None)
        self._body = self._for_next_track = None

    def obey(self, command: commands.RadioCommand) -> None:
        match command:
            case commands.ChooseTransponder():
                self._choose(command)
            case commands.Tune(downlink_hz, uplink_hz, inverting):
                self._for_next_track = None if self._body else command
                self._use(by_hand(downlink_hz, uplink_hz, inverting, self._known(self._body)))
            case commands.Shift(by_hz):
                self._tuned().shift(by_hz)
            case commands.Calibrate(setting, by_hz):
                tuner = self._tuned()
                value_hz = 0.0 if by_hz is None else getattr(tuner.calibration, setting) + by_hz
                tuner.calibration = msgspec.structs.replace(
                    tuner.calibration, **{setting: value_hz}
                )
                self.save_calibration()
            case commands.SetTuning():
                for option, value in msgspec.structs.asdict(command).items():
                    if value is not None:
                        setattr(self._options, option, value)
            case commands.Arm():
                self._arm(self._tuned())

    def save_calibration(self) -> None:
        """Also called now and then, because the transmit dial changes the trim without a command."""
        if self._body and self.tuner:
            norad, transponder, calibration = (
                self._body.norad,
                self.tuner.transponder,
                self.tuner.calibration,
            )
            if calibration != self._preferences.value.calibration(norad, transponder):
                self._preferences.edit(
                    lambda saved: saved.calibrations.setdefault(norad, {}).update(
                        {transponder.name: calibration}
                    )
                )

    def heard_hz(self) -> float:
        """Where the receiver is tuned, at the antenna."""
        if not (
            self.tuner
            and self._radios
            and (shown_hz := self._radios[0].frequencies_hz.get("downlink"))
        ):
            raise InputError(
                "A mark needs a connected radio that is being tuned. Track a satellite, or use `tune`, first."
            )
        oscillator_hz = self._radios[0].settings.oscillator_hz(
            "downlink", self.tuner.transponder.downlink_hz
        )
        return shown_hz + oscillator_hz - self.tuner.calibration.receive_offset_hz

    def radio_status(self) -> RadioStatus | None:
        if not self._radios:
            return None
        return RadioStatus(
            downlink_hz=self._radios[0].frequencies_hz.get("downlink"),
            uplink_hz=self._radios[-1].frequencies_hz.get("uplink"),
            transmitting=any(radio.transmitting for radio in self._radios),
            dial_turning=any(radio.dial_is_turning for radio in self._radios),
            signal_db=self._radios[0].signal_db,
            signal_reference=self._radios[0].signal_reference,
        )

    def _known(self, body: Body | None) -> list[Transponder]:
        return self._catalog().transponders(body.norad) if body else []

    def _choose(self, command: commands.ChooseTransponder) -> None:
        body = self._catalog().find(command.satellite) if command.satellite else self._body
        if body is None:
            self._for_next_track = command
            return
        transponder = find_transponder(command.name, self._known(body), body.name)
        self._preferences.edit(
            lambda saved: saved.transponders.update({body.norad: transponder.name})
        )
        if self._body and self._body.norad == body.norad:
            self._use(transponder)

    def _use(self, transponder: Transponder | None) -> None:
        self.save_calibration()
        self.tuner = None
        if transponder:
            calibration = (
                self._preferences.value.calibration(self._body.norad, transponder)
                if self._body
                else Calibration()
            )
            self.tuner = Tuner(transponder, calibration, self._options)
        for radio in self._radios:
            radio.engage(RadioJob(self.tuner, self._range_rate_km_s) if self.tuner else None)

    def _tuned(self) -> Tuner:
        if self.tuner is None:
            raise InputError("Nothing is tuned. Track a satellite, or use `tune`, first.")
        return self.tuner

    def _arm(self, tuner: Tuner) -> None:
        if not tuner.transponder.arming_tone_hz:
            raise InputError(f"'{tuner.transponder.name}' has no arming tone. Just transmit.")
        tuner.arming = True
        asyncio.get_running_loop().call_later(ARMING_S, setattr, tuner, "arming", False)
        self._emit(
            "notice",
            f"The tone is {tuner.tone_hz} Hz for {ARMING_S:g} s: transmit for 2 s to arm the satellite.",
        )
