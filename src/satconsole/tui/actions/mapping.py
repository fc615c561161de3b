import functools
from dataclasses import replace
from typing import TYPE_CHECKING

from satconsole.orbits.coordinates import parse_place
from satconsole.orbits.site import Site
from satconsole.tui.drawing.projection import Pole, Viewport
from satconsole.tui.keymap import section

if TYPE_CHECKING:
    from satconsole.tui.app import Console

action = section("Map")
_ORBITS = (0, 1, 2, 3, 5)


@action("zoom_in", "+ =", "Zoom in")
def zoom_in(app: "Console") -> None:
    app.model.zoom(2)


@action("zoom_out", "-", "Zoom out")
def zoom_out(app: "Console") -> None:
    app.model.zoom(0.5)


def _pan(app: "Console", east: int, north: int) -> None:
    app.model.viewport, app.model.follows_satellite = (
        app.model.viewport.panned(east / 8, north / 6),
        False,
    )


for key, east, north in (("left", -1, 0), ("right", 1, 0), ("up", 0, 1), ("down", 0, -1)):
    action(f"pan_{key}", key, f"Pan {key}", views="map")(
        functools.partial(_pan, east=east, north=north)
    )


@action("follow", "F", "Follow the selected satellite")
def follow(app: "Console") -> None:
    app.model.follows_satellite = not app.model.follows_satellite


@action("projection", "m", "Flat, north polar or south polar")
def projection(app: "Console") -> None:
    pole = {Pole.NONE: Pole.NORTH, Pole.NORTH: Pole.SOUTH, Pole.SOUTH: Pole.NONE}[
        app.model.viewport.pole
    ]
    app.model.viewport = replace(
        Viewport(), pole=pole, longitude_deg=app.model.sky.site.longitude_deg if pole else 0
    )


@action("contours", "e", "Show the 5° and 10° elevation contours")
def contours(app: "Console") -> None:
    app.model.shows_contours = not app.model.shows_contours


@action("orbits", "b", "More orbits of ground track")
def orbits(app: "Console") -> None:
    app.model.orbits = _ORBITS[(_ORBITS.index(app.model.orbits) + 1) % len(_ORBITS)]
    app.model.tell(f"Orbits of ground track: {app.model.orbits}.")


@action("mutual", "U", "Show another station and our mutual windows, or hide it")
def mutual(app: "Console") -> None:
    def show(text: str) -> None:
        app.model.other_site = Site(*parse_place(text))

    if app.model.other_site:
        app.model.other_site = None
    else:
        app.ask("The other station", "Its locator, or latitude and longitude", show)


@action("whole_world", "0", "Back to the whole world")
def whole_world(app: "Console") -> None:
    app.model.viewport, app.model.follows_satellite = Viewport(), False
