"""Actions on the world map."""

from functools import partial

from satconsole.orbits.coordinates import parse_place
from satconsole.orbits.site import Site
from satconsole.tui.controls import Action, Controls
from satconsole.tui.drawing.projection import Pole, Viewport
from satconsole.tui.view import View

_ORBITS = (0, 1, 2, 3, 5)
_PANS_ACROSS = 8  # key presses to move by the whole view
_PANS_DOWN = 6
_NEXT_POLE = {
    Pole.NONE: Pole.NORTH,
    Pole.NORTH: Pole.SOUTH,
    Pole.SOUTH: Pole.NONE,
}


def zoom(controls: Controls, factor: float) -> None:
    controls.model.zoom(factor)


def pan(controls: Controls, east: int = 0, north: int = 0) -> None:
    model = controls.model
    model.viewport = model.viewport.panned(east / _PANS_ACROSS, north / _PANS_DOWN)
    model.follows_satellite = False


def toggle_following(controls: Controls) -> None:
    model = controls.model
    model.follows_satellite = not model.follows_satellite


def next_projection(controls: Controls) -> None:
    model = controls.model
    pole = _NEXT_POLE[model.viewport.pole]
    if pole is Pole.NONE:
        model.viewport = Viewport()
    else:
        model.viewport = Viewport(pole=pole, longitude_deg=model.sky.site.longitude_deg)


def toggle_contours(controls: Controls) -> None:
    model = controls.model
    model.shows_contours = not model.shows_contours


def more_orbits(controls: Controls) -> None:
    model = controls.model
    place = _ORBITS.index(model.orbits) + 1
    model.orbits = _ORBITS[place % len(_ORBITS)]
    model.tell(f"Orbits of ground track: {model.orbits}.")


def toggle_other_station(controls: Controls) -> None:
    model = controls.model

    def show(place: str) -> None:
        model.other_site = Site(*parse_place(place))

    if model.other_site:
        model.other_site = None
    else:
        controls.ask("The other station", "Its locator, or latitude and longitude", show)


def show_whole_world(controls: Controls) -> None:
    model = controls.model
    model.viewport = Viewport()
    model.follows_satellite = False


ACTIONS = (
    Action("zoom_in", "+ =", "Zoom in", partial(zoom, factor=2)),
    Action("zoom_out", "-", "Zoom out", partial(zoom, factor=0.5)),
    Action("pan_left", "left", "Pan left", partial(pan, east=-1), views=(View.MAP,)),
    Action("pan_right", "right", "Pan right", partial(pan, east=1), views=(View.MAP,)),
    Action("pan_up", "up", "Pan up", partial(pan, north=1), views=(View.MAP,)),
    Action("pan_down", "down", "Pan down", partial(pan, north=-1), views=(View.MAP,)),
    Action("follow", "F", "Follow the selected satellite", toggle_following),
    Action("projection", "m", "Flat, north polar or south polar", next_projection),
    Action("contours", "e", "Show the 5° and 10° elevation contours", toggle_contours),
    Action("orbits", "b", "More orbits of ground track", more_orbits),
    Action(
        "mutual",
        "U",
        "Show another station and our mutual windows, or hide it",
        toggle_other_station,
    ),
    Action("whole_world", "0", "Back to the whole world", show_whole_world),
)
