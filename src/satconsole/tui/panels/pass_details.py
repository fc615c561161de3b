import textwrap

import numpy as np

from satconsole.common.times import HOUR_S
from satconsole.orbits.earth import Floats
from satconsole.orbits.passes import Pass
from satconsole.pointing.mount import Mount
from satconsole.pointing.study import PassStudy
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.chart import Chart, Curve, draw_charts, study_charts
from satconsole.tui.drawing.labels import short_name
from satconsole.tui.drawing.table import Field, draw_table
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.state.sky import PassPath
from satconsole.tuning.doppler import doppler_factor
from satconsole.tuning.frequency import megahertz
from satconsole.tuning.observation import REFERENCE_HZ


class PassDetails(Panel):
    def draw(self, canvas: Canvas) -> None:
        model, pass_ = self.model, self.model.shown_pass()
        body = titled(
            canvas,
            f"Pass of {short_name(pass_.name)}" if pass_ else "Pass",
            model.clock_text(pass_.tca_s, "peak %H:%M %Z") if pass_ else "",
        )
        path = model.sky.path(pass_)
        study = (
            model.sky.study(pass_, model.environment.config.rotator or Mount())
            if pass_ and path
            else None
        )
        if not (pass_ and path and study):
            return
        verdict = textwrap.wrap(f"Given time to slew: {study.summary()}", max(10, body.width - 1))
        for y, line in enumerate(verdict):
            body.text(1, y, line, Ink.WARNING if study.score.seconds_outside_beam else Ink.GOOD)
        frequency_hz = self._downlink_hz(pass_)
        doppler_khz = frequency_hz * (doppler_factor(path.look.range_rate_km_s) - 1) / 1000
        if model.tabulates_pass:
            self._draw_table(body.part(0, len(verdict)), path, study, doppler_khz)
        else:
            charts = study_charts(study)
            charts.insert(
                2,
                Chart(
                    f"Doppler kHz at {megahertz(frequency_hz)}", [Curve(doppler_khz, Ink.ACCENT)]
                ),
            )
            start_s, end_s = path.times_s[[0, -1]]
            layout = "%a %H:%M %Z" if end_s - start_s > 6 * HOUR_S else "%H:%M:%S %Z"
            now_share = (model.sky.time_s - start_s) / max(1, end_s - start_s)
            draw_charts(
                body.part(0, len(verdict)),
                charts,
                model.clock_text(start_s, layout),
                model.clock_text(end_s, layout),
                now_share,
            )

    def _downlink_hz(self, pass_: Pass) -> float:
        transponder = self.model.preferences.preferred(
            pass_.norad, self.model.sky.catalog.transponders(pass_.norad)
        )
        return transponder.downlink_hz if transponder else REFERENCE_HZ

    def _draw_table(
        self, canvas: Canvas, path: PassPath, study: PassStudy, doppler_khz: Floats
    ) -> None:
        look, times_s = path.look, path.times_s
        azimuth_deg, elevation_deg, error_deg = (
            np.interp(times_s, study.track.times_s, each)
            for each in (*study.flown[1:], study.errors_deg)
        )
        fields: list[Field[int]] = [
            Field(
                "Time",
                len(self.model.clock_text(times_s[0])),
                lambda at: self.model.clock_text(times_s[at]),
                importance=4,
            ),
            Field("Az", 5, lambda at: f"{look.azimuth_deg[at]:.1f}", importance=3),
            Field("El", 4, lambda at: f"{look.elevation_deg[at]:z.1f}", importance=3),
            Field("Range", 6, lambda at: f"{look.range_km[at]:.0f}"),
            Field("kHz", 6, lambda at: f"{doppler_khz[at]:+.2f}", importance=2),
            Field("Mount", 8, lambda at: f"{azimuth_deg[at]:.0f} {elevation_deg[at]:3.0f}"),
            Field("Off", 4, lambda at: f"{error_deg[at]:.1f}", importance=1),
        ]
        rows = (
            np.linspace(0, len(times_s) - 1, max(2, canvas.height - 1)).round().astype(int).tolist()
        )
        draw_table(
            canvas,
            fields,
            rows,
            cursor=None,
            ink=lambda at: (
                Ink.TEXT if error_deg[at] <= study.mount.beamwidth_deg / 2 else Ink.FAULT
            ),
        )
