"""The sky above the station, with the pass, the antenna and whatever else is up."""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from satconsole.orbits.earth import Floats, floats
from satconsole.orbits.site import Site
from satconsole.orbits.sun_moon import MOON, SUN
from satconsole.tui.drawing.canvas import BLANK, DOTS_ACROSS, DOTS_DOWN, Canvas
from satconsole.tui.drawing.labels import Labeller, as_label
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.state.sky import PassPath

_MOST_MARKS = 60  # beyond this the satellites are single dots
_ROOMY_RADIUS = 30  # dots; a smaller dial has no room for times and names
_RADIUS_FOR_MORE_TIMES = 45
_RADIUS_FOR_A_CORNER = 60  # around a dial this large, the legend always fits
_LEGEND_WIDTH = 10
_TIMES_BETWEEN_AOS_AND_LOS = 4
_RINGS_DEG = (30, 60)
_RING_DOTS_PER_RADIUS = 2  # a dot in about every three, whatever the size of the ring
_HORIZON_POINTS = 721
_STOP_LENGTH_DEG = 22
_COMPASS_DEG = {
    "N": 0,
    "E": 90,
    "S": 180,
    "W": 270,
}


@dataclass(frozen=True)
class _Dial:
    """North is up and east to the right, as on a map. The centre is the middle of a cell."""

    width: int
    height: int

    @functools.cached_property
    def centre(self) -> tuple[int, int]:
        column = (self.width - 1) // 2
        row = (self.height - 1) // 2
        return column * DOTS_ACROSS + DOTS_ACROSS // 2, row * DOTS_DOWN + DOTS_DOWN // 2

    @functools.cached_property
    def radius(self) -> float:
        centre_x, centre_y = self.centre
        room_across = centre_x - DOTS_ACROSS - 1  # a cell is kept for the antenna's bracket
        room_down = centre_y - 1
        return max(1.0, min(room_across, room_down))

    @property
    def is_roomy(self) -> bool:
        return self.radius >= _ROOMY_RADIUS

    def dots(self, azimuth_deg: ArrayLike, elevation_deg: ArrayLike) -> tuple[Floats, Floats]:
        """Return where directions lie. Anything below the horizon is on the rim."""
        centre_x, centre_y = self.centre
        from_zenith_deg = 90 - np.maximum(floats(elevation_deg), 0)
        out = self.radius * from_zenith_deg / 90
        turn_rad = np.radians(floats(azimuth_deg))
        return centre_x + out * np.sin(turn_rad), centre_y - out * np.cos(turn_rad)

    def dot(self, azimuth_deg: float, elevation_deg: float) -> tuple[float, float]:
        x, y = self.dots(azimuth_deg, elevation_deg)
        return x[0], y[0]

    def cell(self, azimuth_deg: float, elevation_deg: float) -> tuple[int, int]:
        x, y = self.dot(azimuth_deg, elevation_deg)
        return int(x) // DOTS_ACROSS, int(y) // DOTS_DOWN

    def label(self, text: str) -> str:
        """Return the text if the dial has room for labels, and otherwise nothing."""
        return text if self.is_roomy else ""


@functools.lru_cache(maxsize=4)
def _backdrop(dial: _Dial, is_ascii: bool, site: Site, stops_deg: tuple[float, ...]) -> Canvas:
    canvas = Canvas.blank(dial.width, dial.height, is_ascii)
    for elevation_deg in _RINGS_DEG:
        ring_radius = dial.radius * (90 - elevation_deg) / 90
        count = int(_RING_DOTS_PER_RADIUS * ring_radius)
        x, y = dial.dots(np.linspace(0, 360, count, endpoint=False), elevation_deg)
        canvas.dots(x, y, Ink.RULE)

    around_deg = np.linspace(0, 360, _HORIZON_POINTS)
    if site.horizon_deg:
        x, y = dial.dots(around_deg, site.horizon_at_deg(around_deg))
        canvas.line(x, y, Ink.COAST, "^")
    x, y = dial.dots(around_deg, 0)
    canvas.line(x, y, Ink.DIM)
    for stop_deg in stops_deg:
        x, y = dial.dots([stop_deg, stop_deg], [0, _STOP_LENGTH_DEG])
        canvas.line(x, y, Ink.FAULT, "!")

    _letter_the_dial(canvas, dial)
    return canvas


def _letter_the_dial(canvas: Canvas, dial: _Dial) -> None:
    for letter, azimuth_deg in _COMPASS_DEG.items():
        x, y = dial.cell(azimuth_deg, 0)
        canvas.text(x, y, letter, Ink.TEXT + BOLD)
    x, y = dial.cell(0, 90)
    canvas.text(x, y, "+", Ink.RULE)
    if dial.is_roomy:
        for elevation_deg in _RINGS_DEG:
            x, y = dial.cell(_COMPASS_DEG["E"], elevation_deg)
            canvas.text(x - 1, y, f"{elevation_deg}°", Ink.DIM)


class Polar(Panel):
    wheel_actions = ("previous", "next")

    def draw(self, canvas: Canvas) -> None:
        model = self.model
        facts = model.selected_facts
        note = ""
        if facts:
            note = f"{facts['azimuth_deg']:.0f}° {facts['elevation_deg']:+.0f}°"
        body = titled(canvas, "Sky", note)
        if not body.has_cells:
            return

        dial = _Dial(body.width, body.height)
        rotator = model.mount
        stops_deg = rotator.azimuth_range_deg if rotator else ()
        body.paste(_backdrop(dial, body.is_ascii, model.sky.site, stops_deg))
        path = model.sky.path(model.shown_pass())
        if path:
            x, y = dial.dots(path.look.azimuth_deg, path.look.elevation_deg)
            body.line(x, y, Ink.TRACK, "~")

        # The most important marks come first, since earlier ones win.
        labeller = Labeller(body)
        if facts and facts["elevation_deg"] > 0:
            at = dial.dot(facts["azimuth_deg"], facts["elevation_deg"])
            labeller.mark(at, "◆", Ink.TRACK + BOLD, dial.label(as_label(facts["short_name"])))
        self._mark_antenna(dial, labeller)
        if path:
            self._mark_times(dial, labeller, path)
        self._mark_sun_and_moon(dial, labeller)
        labeller.write_labels()
        self._draw_others(body, dial, labeller)
        if dial.is_roomy:
            self._draw_legend(body, dial)

    def _mark_antenna(self, dial: _Dial, labeller: Labeller) -> None:
        """Mark it with brackets, so that the satellite shows between them when it is on target."""
        status = self.model.status.rotator
        mount = self.model.mount
        if not (status and mount):
            return
        if status.measured_deg:
            x, y = dial.dot(*mount.boresight(status.measured_deg))
            labeller.mark((x - DOTS_ACROSS, y), "[", Ink.ANTENNA + BOLD)
            labeller.mark((x + DOTS_ACROSS, y), "]", Ink.ANTENNA + BOLD)
        if status.commanded_deg:
            at = dial.dot(*mount.boresight(status.commanded_deg))
            labeller.mark(at, "×", Ink.ANTENNA)

    def _mark_times(self, dial: _Dial, labeller: Labeller, path: PassPath) -> None:
        between = ""
        if dial.radius > _RADIUS_FOR_MORE_TIMES:
            between = "·" * _TIMES_BETWEEN_AOS_AND_LOS
        symbols = f"↑{between}↓"
        places = np.linspace(0, len(path.times_s) - 1, len(symbols)).astype(int)
        for place, symbol in zip(places.tolist(), symbols, strict=True):
            at = dial.dot(path.look.azimuth_deg[place], path.look.elevation_deg[place])
            time = self.model.clock_text(path.times_s[place], "%H:%M")
            labeller.mark(at, symbol, Ink.TRACK, dial.label(time))

    def _mark_sun_and_moon(self, dial: _Dial, labeller: Labeller) -> None:
        close_up = self.model.close_up()
        for luminary, symbol in ((SUN, "☼"), (MOON, "☾")):
            facts = close_up.get(luminary.norad)
            if facts and facts["elevation_deg"] > 0:
                at = dial.dot(facts["azimuth_deg"], facts["elevation_deg"])
                labeller.mark(at, symbol, Ink.SUN, dial.label(luminary.name))

    def _draw_others(self, canvas: Canvas, dial: _Dial, labeller: Labeller) -> None:
        model = self.model
        overview = model.sky.overview(model.listing.group)
        if not overview:
            return
        azimuth_deg = overview.columns["azimuth_deg"]
        elevation_deg = overview.columns["elevation_deg"]
        up = np.flatnonzero((elevation_deg > 0) & (overview.norads != model.selected))
        x, y = dial.dots(azimuth_deg[up], elevation_deg[up])
        if len(up) > _MOST_MARKS:
            _draw_crowd(canvas, x, y)
            return
        for norad, dot_x, dot_y in zip(overview.norads[up].tolist(), x, y, strict=True):
            name = ""
            if dial.is_roomy:
                name = as_label(model.sky.catalog.short_name(norad))
            labeller.mark((dot_x, dot_y), "•", Ink.GOOD, name)
        labeller.write_labels()

    def _draw_legend(self, canvas: Canvas, dial: _Dial) -> None:
        model = self.model
        zone = model.clock_text(model.sky.time_s, "%Z")
        canvas.text(0, canvas.height - 1, zone, Ink.DIM)
        dial_columns = 2 * dial.radius / DOTS_ACROSS
        has_room = canvas.width > dial_columns + _LEGEND_WIDTH or dial.radius > _RADIUS_FOR_A_CORNER
        if model.mount and has_room:
            stop = " ! " if canvas.is_ascii else " ⡇ "
            canvas.spans(0, 0, ("[ ]", Ink.ANTENNA), (" antenna", Ink.DIM))
            canvas.spans(0, 1, (" × ", Ink.ANTENNA), (" sent", Ink.DIM))
            canvas.spans(0, 2, (stop, Ink.FAULT), (" stop", Ink.DIM))


def _draw_crowd(canvas: Canvas, x: Floats, y: Floats) -> None:
    """Draw single dots, only in the cells that are still empty."""
    crowd = Canvas.blank(canvas.width, canvas.height, canvas.is_ascii)
    crowd.dots(x, y, Ink.NIGHT_COAST)
    free = canvas.characters == BLANK
    canvas.characters[free] = crowd.characters[free]
    canvas.inks[free] = crowd.inks[free]
