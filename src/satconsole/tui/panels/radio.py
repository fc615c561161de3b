from collections.abc import Iterator

from satconsole.station.status import RadioStatus, TuningStatus
from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.labels import short_name
from satconsole.tui.drawing.theme import BOLD, REVERSE, Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.panels.links import link_note
from satconsole.tuning.frequency import dial_digits
from satconsole.tuning.link_budget import budget, pointing_loss_db
from satconsole.tuning.transponder import Side

_WIDE = 50


class RadioPanel(Panel):
    follows_devices = True

    def draw(self, canvas: Canvas) -> None:
        model, status, tuning = self.model, self.model.status, self.model.tuning()
        body = titled(canvas, "Radio", *link_note(status, "radio")).part(1, 0)
        if tuning is None:
            body.text(0, 0, "No transponder is known.", Ink.DIM)
            return
        radio = status.radio if status.tuning else None
        owner = (status.name or "") if status.tuning else model.selected_name
        x = body.text(
            0,
            0,
            fit(f"{short_name(owner)} {tuning.transponder.name}".strip(), body.width - 8),
            Ink.TEXT,
        )
        if radio and (radio.transmitting or radio.dial_turning):
            body.text(
                body.width - 6,
                0,
                " PTT  " if radio.transmitting else " DIAL ",
                Ink.WARNING + BOLD + REVERSE,
            )
        elif not status.tuning:
            body.text(x + 1, 0, "preview", Ink.DIM)
        self._draw_side(
            body,
            1,
            "RX",
            tuning.corrected_downlink_hz,
            tuning.downlink_hz,
            tuning.transponder.downlink_mode,
        )
        self._draw_side(
            body,
            2,
            "TX",
            tuning.corrected_uplink_hz,
            tuning.uplink_hz,
            tuning.transponder.uplink_mode,
        )
        _draw_passband(body.part(0, 3, height=1), tuning)
        x = body.spans(0, 4, *self._margins(tuning))
        body.text(x, 4, "  ".join(_settings(tuning)), Ink.DIM)
        if radio:
            _draw_meter(body.part(0, 5, height=1), radio)
            shown = [dial_digits(hz) for hz in (radio.downlink_hz, radio.uplink_hz) if hz]
            body.spans(0, 6, ("On the radio  ", Ink.DIM), ("  ".join(shown), Ink.TEXT))

    def _margins(self, tuning: TuningStatus) -> Iterator[tuple[str, int]]:
        """For each side whose power is configured, while the tracked satellite is up."""
        status, config = self.model.status, self.model.environment.config
        if status.phase != "TRACKING" or not status.range_km:
            return
        error_deg = status.rotator and status.rotator.error_deg
        aim_db = (
            pointing_loss_db(error_deg, config.rotator.beamwidth_deg)
            if error_deg and config.rotator
            else 0.0
        )
        sides: list[tuple[Side, str, float | None]] = [
            ("downlink", "RX", tuning.downlink_hz),
            ("uplink", "TX", tuning.uplink_hz),
        ]
        for side, label, frequency_hz in sides:
            margin_db = (
                frequency_hz
                and budget(
                    config.link.figures(side, status.norad), status.range_km, frequency_hz, aim_db
                ).margin_db
            )
            if margin_db is not None:
                yield (
                    f"{label} margin {margin_db:+.0f} dB  ",
                    Ink.GOOD if margin_db >= 0 else Ink.WARNING,
                )

    @staticmethod
    def _draw_side(
        canvas: Canvas,
        y: int,
        label: str,
        corrected_hz: float | None,
        nominal_hz: float | None,
        mode: str | None,
    ) -> None:
        x = canvas.text(0, y, f"{label} ", Ink.DIM)
        if corrected_hz is None or nominal_hz is None:
            canvas.text(x, y, "receive only", Ink.DIM)
            return
        x = canvas.spans(
            x,
            y,
            (f"{dial_digits(corrected_hz):>11}", Ink.ACCENT + BOLD),
            (f" {mode or '':3}", Ink.TEXT),
        )
        x = canvas.text(x, y, f" {(corrected_hz - nominal_hz) / 1000:+6.2f} kHz", Ink.DIM)
        if canvas.width >= _WIDE:
            canvas.spans(x, y, ("  sat ", Ink.DIM), (dial_digits(nominal_hz), Ink.TEXT))


def _settings(tuning: TuningStatus) -> list[str]:
    words = [
        f"trim {tuning.uplink_trim_hz:+.0f} Hz" * bool(tuning.uplink_hz),
        f"offset {tuning.receive_offset_hz:+.0f} Hz",
        "dial ignored" * (not tuning.follow_dial),
        "unlocked" * (not tuning.lock_links),
        f"Doppler: {tuning.correct}" * (tuning.correct != "both"),
    ]
    return list(filter(None, words))


def _draw_passband(canvas: Canvas, tuning: TuningStatus) -> None:
    transponder = tuning.transponder
    if tuning.warning:
        canvas.text(0, 0, f" {tuning.warning} ", Ink.WARNING + BOLD + REVERSE)
    elif transponder.passband_hz:
        low_hz, high_hz = transponder.passband_hz
        place = f" {(tuning.downlink_hz - (low_hz + high_hz) / 2) / 1000:+.1f} kHz"
        cells = max(3, min(canvas.width - 12, 40))
        canvas.spans(0, 0, ("[" + "─" * (cells - 2) + "]", Ink.DIM), (place, Ink.TEXT))
        for frequency_hz, symbol, ink in (
            (transponder.beacon_hz, "b", Ink.WARNING),
            (tuning.downlink_hz, "◆", Ink.TRACK),
        ):
            if frequency_hz and low_hz <= frequency_hz <= high_hz:
                canvas.text(
                    1 + round((cells - 3) * (frequency_hz - low_hz) / max(1, high_hz - low_hz)),
                    0,
                    symbol,
                    ink,
                )
    elif tuning.tone_hz:
        canvas.spans(0, 0, ("Tone ", Ink.DIM), (f"{tuning.tone_hz:.1f} Hz", Ink.TEXT))


def _draw_meter(canvas: Canvas, radio: RadioStatus) -> None:
    if (signal_db := radio.signal_db) is None:
        return
    if radio.signal_reference == "S9":
        low_db, high_db = -54, 60
        reading = (
            f"S9+{signal_db:.0f}" if signal_db >= 1 else f"S{max(0, round(9 + signal_db / 6))}"
        )
    else:
        low_db, high_db, reading = -100, 0, f"{signal_db:.0f} dBFS"
    cells = max(1, min(canvas.width - 12, 40))
    lit = round(cells * min(max((signal_db - low_db) / (high_db - low_db), 0), 1))
    canvas.spans(
        0, 0, ("━" * lit, Ink.GOOD), ("─" * (cells - lit), Ink.RULE), (f" {reading}", Ink.TEXT)
    )
