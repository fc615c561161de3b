"""The selected satellite's orbit, where it is now, and its transponders."""

from typing import NamedTuple

from satconsole.common.export import Fields
from satconsole.common.times import lateness
from satconsole.orbits.coordinates import describe_place
from satconsole.orbits.elements import Elements
from satconsole.orbits.geostationary import is_geostationary, skew_deg
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.cells import fit
from satconsole.tui.drawing.table import cursor_line
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tuning.doppler import doppler_shift_hz, path_loss_db
from satconsole.tuning.frequency import megahertz

_LABEL_WIDTH = 10
_ROWS_A_TRANSPONDER = 2
_CRAMPED_ROWS = 24


class _Detail(NamedTuple):
    label: str
    text: str
    ink: int = Ink.TEXT


class SatelliteDetails(Panel):
    def draw(self, canvas: Canvas) -> None:
        body = titled(canvas, self.model.selected_name or "Details").part(1, 0)
        norad = self.model.selected
        if norad is None:
            return
        details = self._details(norad)
        for y, detail in enumerate(details):
            x = body.text(0, y, detail.label.ljust(_LABEL_WIDTH), Ink.DIM)
            body.text(x, y, fit(detail.text, body.width - _LABEL_WIDTH), detail.ink)
        y = 1 + len(details)
        if canvas.height > _CRAMPED_ROWS:
            y += 1
        self._draw_transponders(canvas.part(0, y), norad)

    def _details(self, norad: int) -> list[_Detail]:
        sky = self.model.sky
        details = []
        if norad in sky.catalog.elements:
            elements = sky.catalog.elements_at(norad, sky.time_s)
            if elements.name != self.model.selected_name:
                details.append(_Detail("Listed as", elements.name))
            details.append(self._age(elements))
            late_s = sky.catalog.late_s(norad, sky.time_s)
            if late_s:
                details.append(_Detail("Timing", f"{lateness(late_s)}, set by hand", Ink.WARNING))
            details += self._orbit(elements)
        facts = self.model.selected_facts
        if facts:
            satellite = sky.catalog.body(norad)
            if is_geostationary(satellite):
                dish_skew_deg = skew_deg(sky.site, satellite.states(sky.time_s))
                details.append(_Detail("Dish", f"skew {dish_skew_deg:+.1f}°"))
            details += _now(facts, self.model.downlink_hz(norad))
        groups = self.model.groups.value.groups
        joined = [name for name, members in groups.items() if norad in members]
        if joined:
            details.append(_Detail("Groups", ", ".join(joined)))
        return details

    def _age(self, elements: Elements) -> _Detail:
        sky = self.model.sky
        age = f"{elements.age_days(sky.time_s):.1f} days old"
        facts = self.model.close_up().get(elements.norad)
        if facts and facts["decayed"]:
            return _Detail("Elements", f"{age}, DECAYED", Ink.WARNING + BOLD)
        if elements.is_stale(sky.time_s):
            return _Detail("Elements", f"{age}, STALE", Ink.WARNING + BOLD)
        return _Detail("Elements", f"{age}, fresh")

    def _orbit(self, elements: Elements) -> list[_Detail]:
        heights = f"{elements.perigee_height_km:.0f} × {elements.apogee_height_km:.0f} km"
        period_min = elements.period_s / 60
        return [
            _Detail("Epoch", self.model.clock_text(elements.epoch_s, "%Y-%m-%d %H:%M:%S %Z")),
            _Detail("NORAD", f"{elements.norad}  {elements.designator}"),
            _Detail("Orbit", f"{heights}, {elements.inclination_deg:.1f}°"),
            _Detail("Period", f"{period_min:.1f} min, eccentricity {elements.eccentricity:.4f}"),
        ]

    def _draw_transponders(self, canvas: Canvas, norad: int) -> None:
        transponders = self.model.sky.catalog.transponders(norad)
        self.scroll.follow(norad)
        room = max(1, (canvas.height - 1) // _ROWS_A_TRANSPONDER)
        shown = transponders[self.scroll.window(len(transponders), room)]
        body = titled(canvas, "Transponders", self.scroll.place())
        if not transponders:
            body.text(1, 0, "None is known.", Ink.DIM)
        preferred = self.model.preferences.preferred(norad, transponders)
        for place, transponder in enumerate(shown):
            y = _ROWS_A_TRANSPONDER * place
            body.spans(0, y, cursor_line(transponder.name, Ink.TEXT, transponder is preferred))
            body.text(2, y + 1, fit(transponder.frequencies(), body.width - 2), Ink.DIM)


def _now(facts: Fields, downlink_hz: float) -> list[_Detail]:
    layouts = {
        "Direction": "az {azimuth_deg:.1f}°, el {elevation_deg:.1f}°",
        "Range": "{range_km:.0f} km, {range_rate_km_s:+.3f} km/s, {delay_ms:.1f} ms",
        "Doppler": "{shift_khz:+.2f} kHz at {downlink}",
        "Path loss": "{loss_db:.1f} dB",
        "Over": "{place} {locator}",
        "Altitude": "{altitude_km:.0f} km, {speed_km_s:.2f} km/s, {light}",
        "Footprint": "{footprint_km:.0f} km across",
        "RA, Dec": "{right_ascension_deg:.1f}°, {declination_deg:+.1f}°",
    }
    if facts["orbit"] is not None:
        layouts["Orbit no."] = "{orbit}, phase {phase_deg:.0f}°"
    values = facts | {
        "place": describe_place(facts["latitude_deg"], facts["longitude_deg"], 2),
        "light": "sunlit" if facts["sunlit"] else "eclipsed",
        "downlink": megahertz(downlink_hz),
        "shift_khz": doppler_shift_hz(facts["range_rate_km_s"], downlink_hz) / 1000,
        "loss_db": path_loss_db(facts["range_km"], downlink_hz),
    }
    return [_Detail(label, layout.format_map(values)) for label, layout in layouts.items()]
