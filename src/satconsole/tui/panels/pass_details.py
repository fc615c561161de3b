"""One pass as the rotator flies it or would, as charts or as a table."""

import numpy as np

from satconsole.orbits.earth import Floats
from satconsole.pointing.motion import Track
from satconsole.pointing.mount import Mount
from satconsole.pointing.study import PassStudy
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.cells import wrapped
from satconsole.tui.drawing.chart import Chart, Curve, Look, draw_charts, study_charts
from satconsole.tui.drawing.labels import as_label
from satconsole.tui.drawing.table import Field, draw_table
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.panels.times import time_axis
from satconsole.tui.state.sky import PassPath
from satconsole.tuning.doppler import doppler_shift_hz
from satconsole.tuning.frequency import megahertz

_DOPPLER = Look("", Ink.GOOD)


class PassDetails(Panel):
    wheel_actions = ("pass_above", "pass_below")

    def draw(self, canvas: Canvas) -> None:
        model = self.model
        pass_ = model.shown_pass()
        if not pass_:
            titled(canvas, "Pass")
            return
        peak = model.clock_text(pass_.tca_s, "peak at %H:%M")
        body = titled(canvas, f"Pass of {as_label(pass_.short_name)}", peak)
        path = model.sky.path(pass_)
        if not path:
            return
        course = model.course_for(pass_)
        study = model.sky.study(pass_, model.mount or Mount(), course)
        if not study:
            return
        rest = _draw_verdict(body, "Being flown" if course else "Given time to slew", study)
        if model.tabulates_pass:
            self._draw_table(rest, path, study)
        else:
            self._draw_charts(rest, path, study)

    def _draw_charts(self, canvas: Canvas, path: PassPath, study: PassStudy) -> None:
        model = self.model
        frequency_hz = model.downlink_hz(path.pass_.norad)
        shifts = Curve(path.times_s, _doppler_khz(path, frequency_hz), _DOPPLER)
        doppler = Chart(f"Doppler kHz at {megahertz(frequency_hz)}", [shifts])
        azimuth, elevation, error = self._pointing_charts(study)
        axis = time_axis(model, path.times_s[0], path.times_s[-1])
        draw_charts(canvas, [azimuth, elevation, doppler, error], axis)

    def _pointing_charts(self, study: PassStudy) -> list[Chart]:
        flown = self.model.history.so_far(study.pass_)
        if flown is None:
            return study_charts(study)
        measured = Track(
            times_s=flown.column("time_s"),
            azimuth_deg=flown.column("measured_azimuth_deg"),
            elevation_deg=flown.column("measured_elevation_deg"),
        )
        return study_charts(study, measured, flown.column("error_deg"))

    def _draw_table(self, canvas: Canvas, path: PassPath, study: PassStudy) -> None:
        """Draw a table whose rows are places along the path, spread to fill the panel."""
        look = path.look
        times_s = path.times_s
        doppler_khz = _doppler_khz(path, self.model.downlink_hz(path.pass_.norad))
        azimuth_deg = np.interp(times_s, study.track.times_s, study.flown.azimuth_deg)
        elevation_deg = np.interp(times_s, study.track.times_s, study.flown.elevation_deg)
        error_deg = np.interp(times_s, study.track.times_s, study.errors_deg)

        def time(at: int) -> str:
            return self.model.clock_text(times_s[at])

        def ink(at: int) -> int:
            if error_deg[at] <= study.mount.beamwidth_deg / 2:
                return Ink.TEXT
            return Ink.FAULT

        zone = self.model.clock_text(times_s[0], "%Z")
        fields: list[Field[int]] = [
            Field(zone, len(time(0)), time, importance=4),
            Field("Az°", 5, lambda at: f"{look.azimuth_deg[at]:.1f}", importance=3),
            Field("El°", 4, lambda at: f"{look.elevation_deg[at]:z.1f}", importance=3),
            Field("Range km", 8, lambda at: f"{look.range_km[at]:.0f}"),
            Field("Doppler kHz", 11, lambda at: f"{doppler_khz[at]:+.2f}", importance=2),
            Field("Mount az°", 9, lambda at: f"{azimuth_deg[at]:.0f}"),
            Field("Mount el°", 9, lambda at: f"{elevation_deg[at]:.0f}"),
            Field("Error°", 6, lambda at: f"{error_deg[at]:.1f}", importance=1),
        ]
        count = max(2, canvas.height - 1)
        places = np.linspace(0, len(times_s) - 1, count)
        rows = places.round().astype(int).tolist()
        draw_table(canvas, fields, rows, cursor=None, ink=ink)


def _draw_verdict(canvas: Canvas, premise: str, study: PassStudy) -> Canvas:
    """Say how well the mount can follow the pass. Return the space under that."""
    lines = wrapped(f"{premise}: {study.summary()}", canvas.width - 1)
    ink = Ink.WARNING if study.score.seconds_outside_beam else Ink.GOOD
    for y, line in enumerate(lines):
        canvas.text(1, y, line, ink)
    return canvas.part(0, len(lines))


def _doppler_khz(path: PassPath, frequency_hz: float) -> Floats:
    return doppler_shift_hz(path.look.range_rate_km_s, frequency_hz) / 1000
