"""One pass as the rotator would fly it, as charts or as a table."""

import numpy as np

from satconsole.common.times import HOUR_S
from satconsole.orbits.earth import Floats
from satconsole.orbits.passes import Pass
from satconsole.pointing.mount import Mount
from satconsole.pointing.study import PassStudy
from satconsole.tui.drawing.canvas import Canvas, wrapped
from satconsole.tui.drawing.chart import Chart, Curve, draw_charts, study_charts
from satconsole.tui.drawing.labels import as_label
from satconsole.tui.drawing.table import Field, draw_table
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.state.sky import PassPath
from satconsole.tuning.doppler import doppler_factor
from satconsole.tuning.frequency import megahertz
from satconsole.tuning.observation import REFERENCE_HZ

_LONG_PASS_S = 6 * HOUR_S  # its ends are labelled with their days


class PassDetails(Panel):
    def draw(self, canvas: Canvas) -> None:
        model = self.model
        pass_ = model.shown_pass()
        if not pass_:
            titled(canvas, "Pass")
            return
        peak = model.clock_text(pass_.tca_s, "peak %H:%M %Z")
        body = titled(canvas, f"Pass of {as_label(pass_.short_name)}", peak)
        path = model.sky.path(pass_)
        if not path:
            return
        study = model.sky.study(pass_, model.environment.config.rotator or Mount())
        if not study:
            return
        rest = _draw_verdict(body, study)
        if model.tabulates_pass:
            self._draw_table(rest, path, study)
        else:
            self._draw_charts(rest, path, study)

    def _downlink_hz(self, pass_: Pass) -> float:
        transponders = self.model.sky.catalog.transponders(pass_.norad)
        transponder = self.model.preferences.preferred(pass_.norad, transponders)
        return transponder.downlink_hz if transponder else REFERENCE_HZ

    def _draw_charts(self, canvas: Canvas, path: PassPath, study: PassStudy) -> None:
        model = self.model
        frequency_hz = self._downlink_hz(path.pass_)
        shifts = Curve(_doppler_khz(path, frequency_hz), Ink.ACCENT)
        doppler = Chart(f"Doppler kHz at {megahertz(frequency_hz)}", [shifts])
        azimuth, elevation, error = study_charts(study)

        start_s = path.times_s[0]
        end_s = path.times_s[-1]
        layout = "%H:%M:%S %Z"
        if end_s - start_s > _LONG_PASS_S:
            layout = "%a %H:%M %Z"
        draw_charts(
            canvas,
            [azimuth, elevation, doppler, error],
            start=model.clock_text(start_s, layout),
            end=model.clock_text(end_s, layout),
            now_share=(model.sky.time_s - start_s) / max(1, end_s - start_s),
        )

    def _draw_table(self, canvas: Canvas, path: PassPath, study: PassStudy) -> None:
        """Draw a table whose rows are places along the path, spread to fill the panel."""
        look = path.look
        times_s = path.times_s
        doppler_khz = _doppler_khz(path, self._downlink_hz(path.pass_))
        azimuth_deg = np.interp(times_s, study.track.times_s, study.flown.azimuth_deg)
        elevation_deg = np.interp(times_s, study.track.times_s, study.flown.elevation_deg)
        error_deg = np.interp(times_s, study.track.times_s, study.errors_deg)

        def time(at: int) -> str:
            return self.model.clock_text(times_s[at])

        def ink(at: int) -> int:
            if error_deg[at] <= study.mount.beamwidth_deg / 2:
                return Ink.TEXT
            return Ink.FAULT

        fields: list[Field[int]] = [
            Field("Time", len(time(0)), time, importance=4),
            Field("Az", 5, lambda at: f"{look.azimuth_deg[at]:.1f}", importance=3),
            Field("El", 4, lambda at: f"{look.elevation_deg[at]:z.1f}", importance=3),
            Field("Range", 6, lambda at: f"{look.range_km[at]:.0f}"),
            Field("kHz", 6, lambda at: f"{doppler_khz[at]:+.2f}", importance=2),
            Field("Mount", 8, lambda at: f"{azimuth_deg[at]:.0f} {elevation_deg[at]:3.0f}"),
            Field("Off", 4, lambda at: f"{error_deg[at]:.1f}", importance=1),
        ]
        count = max(2, canvas.height - 1)
        places = np.linspace(0, len(times_s) - 1, count)
        rows = places.round().astype(int).tolist()
        draw_table(canvas, fields, rows, cursor=None, ink=ink)


def _draw_verdict(canvas: Canvas, study: PassStudy) -> Canvas:
    """Say how well the mount can follow the pass. Return the space under that."""
    lines = wrapped(f"Given time to slew: {study.summary()}", canvas.width - 1)
    ink = Ink.WARNING if study.score.seconds_outside_beam else Ink.GOOD
    for y, line in enumerate(lines):
        canvas.text(1, y, line, ink)
    return canvas.part(0, len(lines))


def _doppler_khz(path: PassPath, frequency_hz: float) -> Floats:
    return frequency_hz * (doppler_factor(path.look.range_rate_km_s) - 1) / 1000
