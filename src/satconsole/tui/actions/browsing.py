"""Actions on the list of satellites: selecting, searching, grouping and sorting."""

import sys
from functools import partial

from textual import events

from satconsole.catalog.groups import FAVOURITES
from satconsole.common.text import plain
from satconsole.tui.controls import Action, Controls
from satconsole.tui.state.columns import COLUMNS
from satconsole.tui.state.model import ConsoleModel
from satconsole.tui.view import View

_LONGEST_NAME = 30
_ALL_THE_WAY = sys.maxsize


def move(controls: Controls, rows: int) -> None:
    controls.model.move_selection(rows)


def search(controls: Controls) -> None:
    model = controls.model
    model.is_searching = True
    model.selected_before_search = model.selected
    model.listing.search("")
    if model.view not in (View.TRACK, View.SATELLITES):
        controls.show_view(View.SATELLITES)


def search_key(model: ConsoleModel, event: events.Key) -> None:
    """Take a key during a search. Enter keeps the matches; going back keeps only the selection."""
    query = model.listing.query
    match event.key:
        case "up":
            model.move_selection(-1)
        case "down":
            model.move_selection(1)
        case "enter":
            _end_search(model, keeping=query)
        case "backspace" if query:
            _search_for(model, query[:-1])
        case "backspace" | "escape" | "ctrl+c":
            _end_search(model, keeping="")
        case _ if event.is_printable and event.character:
            search_text(model, event.character)


def search_text(model: ConsoleModel, text: str) -> None:
    """Add typed or pasted text to the search."""
    longer = model.listing.query + text
    _search_for(model, longer[:_LONGEST_NAME])


def _search_for(model: ConsoleModel, query: str) -> None:
    model.listing.search(query)
    matches = model.listing.norads()
    if matches:
        model.selected = matches[0]
    else:
        model.selected = model.selected_before_search


def _end_search(model: ConsoleModel, keeping: str) -> None:
    model.is_searching = False
    model.listing.search(keeping)


def toggle_favourite(controls: Controls) -> None:
    controls.model.toggle_membership(FAVOURITES)


def choose_group(controls: Controls) -> None:
    model = controls.model
    groups = model.all_groups()
    names = list(groups)

    def show(place: int) -> None:
        model.choose_group(names[place])

    options = [f"{name} ({len(members)})" for name, members in groups.items()]
    controls.choose("Groups", options, show, current=names.index(model.group_name))


def edit_groups(controls: Controls) -> None:
    model = controls.model
    groups = model.groups.value.groups
    names = sorted({FAVOURITES, *groups})

    def join_new_group(name: str) -> None:
        model.toggle_membership(plain(name)[:_LONGEST_NAME])

    def toggle(place: int) -> None:
        if place < len(names):
            model.toggle_membership(names[place])
        else:
            controls.ask("New group", "Its name", join_new_group)

    options = []
    for name in names:
        is_member = model.selected in groups.get(name, ())
        options.append(_tick_box(name, is_member))
    options.append("New group…")
    controls.choose(f"Groups of {model.selected_name}", options, toggle)


def set_timing(controls: Controls) -> None:
    model = controls.model

    def submit_timing(text: str) -> None:
        lateness = text.replace(" ", "")
        controls.run_script(f"timing {model.selected} {lateness}")

    hint = "Against its elements: +4s is late, -4s early, 0 on time"
    controls.ask(f"Timing of {model.selected_name}", hint, submit_timing)


def choose_order(controls: Controls) -> None:
    model = controls.model
    keys = ["name", *COLUMNS]

    def sort(place: int) -> None:
        model.sort_by(keys[place])

    options = ["Name"] + [column.meaning for column in COLUMNS.values()]
    controls.choose("Sort by", options, sort, current=keys.index(model.listing.sort_key))


def choose_columns(controls: Controls, current: int = 0) -> None:
    """Offer the columns, and again after each choice, so that several can be changed."""
    model = controls.model
    keys = list(COLUMNS)

    def toggle(place: int) -> None:
        model.toggle_column(keys[place])
        choose_columns(controls, current=place)

    options = [_tick_box(COLUMNS[key].meaning, key in model.listing.columns) for key in keys]
    controls.choose("Columns", options, toggle, current=current)


def _tick_box(label: str, is_ticked: bool) -> str:
    if is_ticked:
        return f"[x] {label}"
    return f"[ ] {label}"


ACTIONS = (
    Action("previous", "up k K", "Select the one above", partial(move, rows=-1)),
    Action("next", "down j J", "Select the one below", partial(move, rows=1)),
    Action("page_up", "pageup", "Ten up", partial(move, rows=-10)),
    Action("page_down", "pagedown", "Ten down", partial(move, rows=10)),
    Action("first", "home", "Select the first", partial(move, rows=-_ALL_THE_WAY)),
    Action("last", "end", "Select the last", partial(move, rows=_ALL_THE_WAY)),
    Action("search", "/", "Search the whole catalogue", search),
    Action("favourite", "f", "Add to the favourites, or take out", toggle_favourite),
    Action("group", "g", "Show a group", choose_group),
    Action("edit_groups", "G", "Add to a group, or take out", edit_groups),
    Action("timing", "E", "Say how early or late it runs", set_timing),
    Action("sort", "s S", "Sort by a column; again to reverse", choose_order),
    Action("columns", "c", "Choose the columns", choose_columns),
)
