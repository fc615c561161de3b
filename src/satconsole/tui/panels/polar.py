import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from satconsole.orbits.earth import Floats, floats
from satconsole.orbits.site import Site
from satconsole.orbits.sun_moon import MOON, SUN
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.labels import Labeller, short_name
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.state.sky import PassPath

_MOST_MARKS = 60
_ROOMY_RADIUS = 30  # dots; a smaller dial has no room for times and names


@dataclass(frozen=True)
class _Dial:
    """North up and east to the right, like a map. The centre is the middle of a cell."""

    width: int
    height: int

    @property
    def radius(self) -> float:
        return max(1.0, min((self.width - 1) // 2 * 2 - 2, (self.height - 1) // 2 * 4 + 1))

    def dots(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> tuple[Floats, Floats]:
        out, turn = (
            self.radius * (90 - np.maximum(floats(elevation_deg), 0)) / 90,
            np.radians(floats(azimuth_deg)),
        )
        return (self.width - 1) // 2 * 2 + 1 + out * np.sin(turn), (
            self.height - 1
        ) // 2 * 4 + 2 - out * np.cos(turn)


@functools.lru_cache(maxsize=4)
def _backdrop(dial: _Dial, is_ascii: bool, site: Site, stops_deg: tuple[float, ...]) -> Canvas:
    canvas, around_deg = Canvas.blank(dial.width, dial.height, is_ascii), np.linspace(0, 360, 721)
    for elevation_deg in (30, 60):
        canvas.dots(
            *dial.dots(
                np.linspace(0, 360, int(dial.radius * (90 - elevation_deg) / 45), endpoint=False),
                elevation_deg,
            ),
            Ink.RULE,
        )
    if site.horizon_deg:
        canvas.line(*dial.dots(around_deg, site.horizon_at_deg(around_deg)), Ink.COAST, "^")
    canvas.line(*dial.dots(around_deg, 0), Ink.DIM)
    for stop_deg in stops_deg:
        canvas.line(*dial.dots([stop_deg] * 2, [0, 22]), Ink.FAULT, "!")
    for azimuth_deg, letter in ((0, "N"), (90, "E"), (180, "S"), (270, "W"), (None, "+")):
        (x,), (y,) = dial.dots(azimuth_deg or 0, 90 if azimuth_deg is None else 0)
        canvas.text(
            int(x) // 2, int(y) // 4, letter, Ink.RULE if azimuth_deg is None else Ink.TEXT + BOLD
        )
    if dial.radius >= _ROOMY_RADIUS:
        for elevation_deg in (30, 60):
            (x,), (y,) = dial.dots(90, elevation_deg)
            canvas.text(int(x) // 2 - 1, int(y) // 4, f"{elevation_deg}°", Ink.DIM)
    return canvas


class Polar(Panel):
    def draw(self, canvas: Canvas) -> None:
        model, facts = self.model, self.model.selected_facts
        canvas = titled(
            canvas,
            "Sky",
            f"{facts['azimuth_deg']:.0f}° {facts['elevation_deg']:+.0f}°" if facts else "",
        )
        if not (canvas.width and canvas.height):
            return
        dial, rotator = _Dial(canvas.width, canvas.height), model.environment.config.rotator
        canvas.paste(
            _backdrop(
                dial, canvas.is_ascii, model.sky.site, rotator.azimuth_range_deg if rotator else ()
            )
        )
        path = model.sky.path(model.shown_pass())
        if path:
            canvas.line(*dial.dots(path.look.azimuth_deg, path.look.elevation_deg), Ink.TRACK, "~")
        labeller, roomy = Labeller(canvas), dial.radius >= _ROOMY_RADIUS

        def mark(
            azimuth_deg: float, elevation_deg: float, symbol: str, ink: int, label: str = ""
        ) -> None:
            (x,), (y,) = dial.dots(azimuth_deg, elevation_deg)
            labeller.mark(x, y, symbol, ink, label if roomy else "")

        if facts and facts["elevation_deg"] > 0:
            mark(
                facts["azimuth_deg"],
                facts["elevation_deg"],
                "◆",
                Ink.TRACK + BOLD,
                short_name(facts["name"]),
            )
        self._draw_antenna(dial, labeller)
        for time_s, azimuth_deg, elevation_deg, symbol in (
            self._ticks(path, 6 if dial.radius > 45 else 2) if path else ()
        ):
            mark(azimuth_deg, elevation_deg, symbol, Ink.TRACK, model.clock_text(time_s, "%H:%M"))
        for body, symbol in ((SUN, "☼"), (MOON, "☾")):
            if (seen := model.sky.close_up(model.selected).get(body.norad)) and seen[
                "elevation_deg"
            ] > 0:
                mark(seen["azimuth_deg"], seen["elevation_deg"], symbol, Ink.SUN, body.name)
        labeller.write_labels()
        self._draw_others(canvas, dial, labeller, roomy)
        if roomy:
            canvas.text(0, canvas.height - 1, model.clock_text(model.sky.time_s, "%Z"), Ink.DIM)
            if rotator and (canvas.width > dial.radius + 10 or dial.radius > 2 * _ROOMY_RADIUS):
                canvas.spans(0, 0, ("[ ]", Ink.ANTENNA), (" antenna", Ink.DIM))
                canvas.spans(0, 1, (" × ", Ink.ANTENNA), (" sent", Ink.DIM))
                canvas.spans(
                    0, 2, (" ! " if canvas.is_ascii else " ⡇ ", Ink.FAULT), (" stop", Ink.DIM)
                )

    def _draw_antenna(self, dial: _Dial, labeller: Labeller) -> None:
        """Brackets, so that the satellite shows between them when the antenna is on it."""
        status, mount = self.model.status.rotator, self.model.environment.config.rotator
        if status and mount and status.measured_deg:
            (x,), (y,) = dial.dots(*mount.boresight(status.measured_deg))
            labeller.mark(x - 2, y, "[", Ink.ANTENNA + BOLD)
            labeller.mark(x + 2, y, "]", Ink.ANTENNA + BOLD)
        if status and mount and status.commanded_deg:
            (x,), (y,) = dial.dots(*mount.boresight(status.commanded_deg))
            labeller.mark(x, y, "×", Ink.ANTENNA)

    def _draw_others(self, canvas: Canvas, dial: _Dial, labeller: Labeller, roomy: bool) -> None:
        model = self.model
        if not (overview := model.sky.overview(model.listing.group)):
            return
        up = np.flatnonzero(
            (overview.columns["elevation_deg"] > 0) & (overview.norads != model.selected)
        )
        x, y = dial.dots(overview.columns["azimuth_deg"][up], overview.columns["elevation_deg"][up])
        if len(up) > _MOST_MARKS:
            crowd = Canvas.blank(canvas.width, canvas.height, canvas.is_ascii)
            crowd.dots(x, y, Ink.NIGHT_COAST)
            free = canvas.characters == ord(" ")
            canvas.characters[free], canvas.inks[free] = crowd.characters[free], crowd.inks[free]
            return
        for norad, at_x, at_y in zip(overview.norads[up].tolist(), x, y, strict=True):
            labeller.mark(
                at_x,
                at_y,
                "•",
                Ink.GOOD,
                short_name(model.sky.catalog.name(norad)) if roomy else "",
            )
        labeller.write_labels()

    @staticmethod
    def _ticks(path: PassPath, count: int) -> list[tuple[float, float, float, str]]:
        places = np.linspace(0, len(path.times_s) - 1, count).astype(int).tolist()
        symbols = ["↑", *"·" * (count - 2), "↓"]
        return [
            (path.times_s[at], path.look.azimuth_deg[at], path.look.elevation_deg[at], symbol)
            for at, symbol in zip(places, symbols, strict=True)
        ]
