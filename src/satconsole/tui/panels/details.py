from satconsole.common.export import Fields
from satconsole.common.times import lateness
from satconsole.orbits.coordinates import describe_place
from satconsole.orbits.elements import Elements
from satconsole.orbits.geostationary import is_geostationary, skew_deg
from satconsole.tui.drawing.canvas import Canvas, fit
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel, titled

_Line = tuple[str, str]


class SatelliteDetails(Panel):
    def draw(self, canvas: Canvas) -> None:
        model, catalog, facts = self.model, self.model.sky.catalog, self.model.selected_facts
        body = titled(canvas, model.selected_name or "Details").part(1, 0)
        if model.selected is None:
            return
        lines: list[tuple[_Line, int]] = []
        if elements := catalog.elements.get(model.selected):
            decayed = model.sky.close_up(model.selected).get(model.selected, {}).get("decayed")
            condition = (
                "DECAYED"
                if decayed
                else "STALE"
                if elements.is_stale(model.sky.time_s)
                else "fresh"
            )
            age = f"{elements.age_days(model.sky.time_s):.1f} days old, {condition}"
            lines += [(("Elements", age), Ink.TEXT if condition == "fresh" else Ink.WARNING + BOLD)]
            if late_s := catalog.late_s(elements.norad):
                lines.append((("Timing", f"{lateness(late_s)}, set by hand"), Ink.WARNING))
            lines += [(line, Ink.TEXT) for line in self._orbit(elements)]
        if facts and is_geostationary(satellite := catalog.body(model.selected)):
            lines.append(
                (
                    (
                        "Dish",
                        f"skew {skew_deg(model.sky.site, satellite.states(model.sky.time_s)):+.1f}°",
                    ),
                    Ink.TEXT,
                )
            )
        lines += [(line, Ink.TEXT) for line in (_now(facts) if facts else ())]
        if groups := [
            name for name, members in model.groups.value.groups.items() if model.selected in members
        ]:
            lines.append((("Groups", ", ".join(groups)), Ink.TEXT))
        for y, ((label, text), ink) in enumerate(lines):
            body.spans(0, y, (f"{label:10}", Ink.DIM), (fit(text, body.width - 10), ink))
        self._draw_transponders(
            titled(canvas.part(0, len(lines) + 1 + (canvas.height > 24)), "Transponders"),
            model.selected,
        )

    def _orbit(self, elements: Elements) -> list[_Line]:
        return [
            ("Epoch", self.model.clock_text(elements.epoch_s, "%Y-%m-%d %H:%M:%S %Z")),
            ("Catalogue", f"{elements.norad}  {elements.designator}"),
            (
                "Orbit",
                f"{elements.perigee_height_km:.0f} × {elements.apogee_height_km:.0f} km, "
                f"{elements.inclination_deg:.1f}°",
            ),
            (
                "Period",
                f"{elements.period_s / 60:.1f} min, eccentricity {elements.eccentricity:.4f}",
            ),
        ]

    def _draw_transponders(self, canvas: Canvas, norad: int) -> None:
        transponders = self.model.sky.catalog.transponders(norad)
        preferred = self.model.preferences.preferred(norad, transponders)
        for place, each in enumerate(transponders):
            canvas.text(
                0,
                2 * place,
                ("▸" if each is preferred else " ") + each.name,
                Ink.TEXT + BOLD * (each is preferred),
            )
            canvas.text(2, 2 * place + 1, fit(each.frequencies(), canvas.width - 2), Ink.DIM)
        if not transponders:
            canvas.text(1, 0, "None is known.", Ink.DIM)


def _now(facts: Fields) -> list[_Line]:
    lines = [
        ("Look", "az {azimuth_deg:.1f}°, el {elevation_deg:.1f}°"),
        ("Range", "{range_km:.0f} km, {range_rate_km_s:+.3f} km/s, {delay_ms:.1f} ms"),
        ("100 MHz", "Doppler {doppler_hz:+.0f} Hz, loss {path_loss_db:.1f} dB"),
        ("Above", describe_place(facts["latitude_deg"], facts["longitude_deg"], 2) + " {locator}"),
        (
            "Altitude",
            "{altitude_km:.0f} km, {speed_km_s:.2f} km/s, "
            + ("sunlit" if facts["sunlit"] else "eclipsed"),
        ),
        ("Footprint", "{footprint_km:.0f} km across"),
        ("Stars", "RA {right_ascension_deg:.1f}°, Dec {declination_deg:+.1f}°"),
        *[("Number", "orbit {orbit}, phase {phase_deg:.0f}°")] * (facts["orbit"] is not None),
    ]
    return [(label, layout.format(**facts)) for label, layout in lines]
