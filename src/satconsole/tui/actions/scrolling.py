"""Actions that scroll the lists which have no cursor, and that choose a past pass."""

import sys
from functools import partial

from satconsole.tui.controls import Action, Controls
from satconsole.tui.view import View

_ALL_THE_WAY = sys.maxsize
_WITH_A_LIST = (View.TRACK, View.SATELLITES, View.SCHEDULE, View.STATION)
_LIST_IS_MAIN = (View.SCHEDULE, View.STATION)
_LOG = (View.STATION,)
_HISTORY = (View.HISTORY,)


def scroll(controls: Controls, rows: int) -> None:
    controls.side_list().move(rows)


def turn(controls: Controls, pages: int) -> None:
    controls.side_list().turn(pages)


def choose_past_pass(controls: Controls, rows: int) -> None:
    controls.model.history.step(rows)


ACTIONS = (
    Action(
        "scroll_up",
        "shift+up ctrl+u",
        "Scroll the events, transponders or schedule up",
        partial(scroll, rows=-1),
        views=_WITH_A_LIST,
    ),
    Action(
        "scroll_down",
        "shift+down ctrl+d",
        "Scroll them down",
        partial(scroll, rows=1),
        views=_WITH_A_LIST,
    ),
    Action("scroll_page_up", "pageup", "A page up", partial(turn, pages=-1), views=_LIST_IS_MAIN),
    Action(
        "scroll_page_down", "pagedown", "A page down", partial(turn, pages=1), views=_LIST_IS_MAIN
    ),
    Action(
        "scroll_top", "home", "To the top", partial(scroll, rows=-_ALL_THE_WAY), views=_LIST_IS_MAIN
    ),
    Action(
        "scroll_bottom",
        "end",
        "To the bottom",
        partial(scroll, rows=_ALL_THE_WAY),
        views=_LIST_IS_MAIN,
    ),
    Action("later_events", "up k K", "Later events", partial(scroll, rows=-1), views=_LOG),
    Action("earlier_events", "down j J", "Earlier events", partial(scroll, rows=1), views=_LOG),
    Action(
        "later_pass", "up k K", "A later pass", partial(choose_past_pass, rows=-1), views=_HISTORY
    ),
    Action(
        "earlier_pass",
        "down j J",
        "An earlier pass",
        partial(choose_past_pass, rows=1),
        views=_HISTORY,
    ),
    Action(
        "later_passes", "pageup", "Ten later", partial(choose_past_pass, rows=-10), views=_HISTORY
    ),
    Action(
        "earlier_passes",
        "pagedown",
        "Ten earlier",
        partial(choose_past_pass, rows=10),
        views=_HISTORY,
    ),
)
