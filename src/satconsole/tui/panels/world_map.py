import functools
import json
from dataclasses import replace

import numpy as np

from satconsole.common.export import Fields
from satconsole.common.files import PACKAGE_DATA
from satconsole.orbits.coordinates import describe_place
from satconsole.orbits.coverage import central_angle_deg, circle
from satconsole.orbits.earth import Floats, floats, wrap_deg
from satconsole.orbits.sun_moon import SUN
from satconsole.pointing.mount import separation_deg
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.labels import Labeller, short_name
from satconsole.tui.drawing.projection import Viewport
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel, titled

_MOST_MARKS = 300  # beyond this the satellites are single dots
_CELLS_PER_LABEL = 130
_CONTOURS_DEG = (5, 10)


@functools.cache
def _coastlines() -> tuple[Floats, Floats]:
    lines = json.loads((PACKAGE_DATA / "coastlines.json").read_bytes())
    longitude_deg, latitude_deg = (
        floats([value for line in lines for value in (*line, np.nan, np.nan)]).reshape(-1, 2).T
        / 100
    )
    # The data closes its shapes along the date line and the south pole, which are not coasts.
    seam = (np.abs(longitude_deg) > 179.99) & (np.abs(np.roll(longitude_deg, 1)) > 179.99)
    return np.where(seam, np.nan, latitude_deg), longitude_deg


@functools.lru_cache(maxsize=4)
def _backdrop(
    viewport: Viewport, is_ascii: bool, sun_deg: tuple[int, int], shades_night: bool
) -> Canvas:
    canvas = Canvas.blank(viewport.width // 2, viewport.height // 4, is_ascii)
    if not shades_night:
        canvas.dots(*viewport.to_dots(*circle(*sun_deg, 90, points=121)), Ink.SUN)
    canvas.line(*viewport.to_line(*_coastlines()), Ink.COAST)
    columns, rows = np.meshgrid(floats(range(canvas.width)), floats(range(canvas.height)))
    latitude_deg, longitude_deg = viewport.from_dots(2 * columns + 1, 4 * rows + 2)
    from_sun_deg = separation_deg(longitude_deg, latitude_deg, sun_deg[1], sun_deg[0])
    canvas.papers[from_sun_deg <= 90], canvas.papers[from_sun_deg > 90] = Ink.DAY, Ink.NIGHT
    canvas.inks[(from_sun_deg > 90) & (canvas.inks == Ink.COAST)] = Ink.NIGHT_COAST
    return canvas


class WorldMap(Panel):
    wheel_actions = "zoom_in", "zoom_out"

    def draw(self, canvas: Canvas) -> None:
        model, facts = self.model, self.model.selected_facts
        notes = [
            f"{model.viewport.zoom:g}×" * (model.viewport.zoom > 1),
            "following" * model.follows_satellite,
        ]
        if facts:
            notes.append(
                f"{describe_place(facts['latitude_deg'], facts['longitude_deg'], 1)} {facts['altitude_km']:.0f} km"
            )
        canvas = titled(canvas, "Map", "  ".join(filter(None, notes)))
        if not (canvas.width and canvas.height):
            return
        viewport = model.viewport = self._framed(
            replace(model.viewport, width=2 * canvas.width, height=4 * canvas.height), facts
        )
        sun = model.sky.close_up(model.selected).get(SUN.norad)
        if sun:
            sun_deg = round(sun["latitude_deg"]), round(sun["longitude_deg"])
            canvas.paste(_backdrop(viewport, canvas.is_ascii, sun_deg, model.theme.shades_night))
        if facts:
            self._draw_selected(canvas, viewport, facts)
        self._draw_marks(canvas, viewport, facts, sun)

    def _framed(self, viewport: Viewport, facts: Fields | None) -> Viewport:
        """Following moves the map in jumps, because every move resends all of it."""
        if not (facts and self.model.follows_satellite):
            return viewport
        centred = replace(
            viewport, latitude_deg=facts["latitude_deg"], longitude_deg=facts["longitude_deg"]
        )
        off_deg = max(
            abs(wrap_deg(centred.longitude_deg - viewport.longitude_deg)),
            abs(centred.latitude_deg - viewport.latitude_deg),
        )
        return centred if off_deg > 25 / viewport.zoom else viewport

    def _draw_selected(self, canvas: Canvas, viewport: Viewport, facts: Fields) -> None:
        if track := self.model.sky.ground_track(facts["norad"], self.model.orbits):
            canvas.line(*viewport.to_line(*track), Ink.TRACK, "~")
        # Both stations see the satellite while it is inside both of their horizons.
        for site in (self.model.sky.site, self.model.other_site) if self.model.other_site else ():
            horizon = circle(
                site.latitude_deg,
                site.longitude_deg,
                central_angle_deg(facts["altitude_km"], self.model.sky.floor_deg),
            )
            canvas.line(*viewport.to_line(*horizon), Ink.STATION, "^")
        below = facts["latitude_deg"], facts["longitude_deg"]
        for floor_deg in _CONTOURS_DEG if self.model.shows_contours else ():
            contour = circle(
                *below,
                central_angle_deg(facts["altitude_km"], floor_deg),
                points=round(40 * viewport.zoom),
            )
            canvas.dots(*viewport.to_dots(*contour), Ink.FOOTPRINT, ",")
        canvas.line(
            *viewport.to_line(*circle(*below, central_angle_deg(facts["altitude_km"]))),
            Ink.FOOTPRINT,
            "+",
        )

    def _draw_marks(
        self, canvas: Canvas, viewport: Viewport, facts: Fields | None, sun: Fields | None
    ) -> None:
        model, labeller = self.model, Labeller(canvas)
        overview = model.sky.overview(model.listing.group)
        if overview:
            x, y = viewport.to_dots(
                overview.columns["latitude_deg"], overview.columns["longitude_deg"]
            )
            if len(x) > _MOST_MARKS:
                canvas.dots(x[:: len(x) // _MOST_MARKS], y[:: len(x) // _MOST_MARKS], Ink.DIM)

        def mark(
            latitude_deg: float, longitude_deg: float, symbol: str, ink: int, label: str = ""
        ) -> None:
            at_x, at_y = viewport.to_dots(floats(latitude_deg), floats(longitude_deg))
            labeller.mark(at_x[0], at_y[0], symbol, ink, label)

        if facts:
            mark(
                facts["latitude_deg"],
                facts["longitude_deg"],
                "◆",
                Ink.TRACK + BOLD,
                short_name(facts["name"]),
            )
        mark(model.sky.site.latitude_deg, model.sky.site.longitude_deg, "▲", Ink.STATION + BOLD)
        if other := model.other_site:
            mark(other.latitude_deg, other.longitude_deg, "▲", Ink.STATION, other.locator)
        if sun:
            mark(sun["latitude_deg"], sun["longitude_deg"], "☼", Ink.SUN)
        labeller.write_labels()
        if overview and len(x) <= _MOST_MARKS:
            up = overview.columns["elevation_deg"] > 0
            in_view = np.flatnonzero(
                (x >= 0)
                & (x < viewport.width)
                & (y >= 0)
                & (y < viewport.height)
                & (overview.norads != model.selected)
            )
            for rank, index in enumerate(in_view[np.argsort(~up[in_view], kind="stable")].tolist()):
                named = rank < canvas.width * canvas.height // _CELLS_PER_LABEL
                label = (
                    short_name(model.sky.catalog.name(int(overview.norads[index]))) if named else ""
                )
                labeller.mark(
                    x[index], y[index], "•", Ink.GOOD if up[index] else Ink.SATELLITE, label
                )
            labeller.write_labels()
