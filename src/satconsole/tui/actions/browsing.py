import functools
from typing import TYPE_CHECKING

from textual import events

from satconsole.catalog.groups import FAVOURITES
from satconsole.common.text import plain
from satconsole.tui.keymap import section
from satconsole.tui.state.console_state import ConsoleState
from satconsole.tui.state.listing import COLUMNS
from satconsole.tui.state.model import ConsoleModel
from satconsole.tui.view import View

if TYPE_CHECKING:
    from satconsole.tui.app import Console

action = section("Satellites")
_LONGEST_NAME = 30


def _move(app: "Console", rows: int) -> None:
    app.model.move_selection(rows)


for action_id, keys, description, rows in (
    ("previous", "up k", "Select the one above", -1),
    ("next", "down j", "Select the one below", 1),
    ("page_up", "pageup", "Ten up", -10),
    ("page_down", "pagedown", "Ten down", 10),
    ("first", "home", "Select the first", -(10**9)),
    ("last", "end", "Select the last", 10**9),
):
    action(action_id, keys, description)(functools.partial(_move, rows=rows))


@action("search", "/", "Search the whole catalogue")
def search(app: "Console") -> None:
    app.model.is_searching, app.model.selected_before_search = True, app.model.selected
    app.model.listing.search("")
    if app.model.view not in (View.TRACK, View.SATELLITES):
        app.show_view(View.SATELLITES)


def search_key(model: ConsoleModel, event: events.Key) -> None:
    """Enter keeps the matches listed; going back keeps only the selection."""
    query = model.listing.query
    if event.key in ("up", "down"):
        return model.move_selection(1 if event.key == "down" else -1)
    if event.key in ("enter", "escape", "ctrl+c") or (event.key == "backspace" and not query):
        model.is_searching = False
        return model.listing.search(query if event.key == "enter" else "")
    if event.key == "backspace" or event.is_printable:
        model.listing.search(
            query[:-1]
            if event.key == "backspace"
            else (query + (event.character or ""))[:_LONGEST_NAME]
        )
        model.selected = next(iter(model.listing.norads()), model.selected_before_search)
    return None


@action("favourite", "f", "Add to the favourites, or take out")
def favourite(app: "Console") -> None:
    app.model.toggle_membership(FAVOURITES)


@action("group", "g", "Show a group")
def show_group(app: "Console") -> None:
    model, groups = app.model, app.model.all_groups()
    names = list(groups)

    def show(place: int) -> None:
        model.remembered.edit(lambda saved: setattr(saved, "group", names[place]))
        model.listing.search("")
        model.show_group()

    app.choose(
        "Groups",
        [f"{name} ({len(groups[name])})" for name in names],
        show,
        names.index(model.group_name),
    )


@action("edit_groups", "G", "Add to a group, or take out")
def edit_groups(app: "Console") -> None:
    model, groups = app.model, app.model.groups.value.groups
    names = sorted({FAVOURITES, *groups})

    def toggle(place: int) -> None:
        if place < len(names):
            model.toggle_membership(names[place])
        else:
            app.ask(
                "New group",
                "Its name",
                lambda name: model.toggle_membership(plain(name)[:_LONGEST_NAME]),
            )

    options = [
        f"[{'x' if model.selected in groups.get(name, ()) else ' '}] {name}" for name in names
    ]
    app.choose(f"Groups of {model.selected_name}", [*options, "New group…"], toggle)


@action("timing", "E", "Say how early or late it runs")
def timing(app: "Console") -> None:
    hint = "Against its elements: +4s is late, -4s early, 0 on time"
    app.ask(
        f"Timing of {app.model.selected_name}",
        hint,
        lambda text: app.run_script(f"timing {app.model.selected} {text.replace(' ', '')}"),
    )


def sort_by(model: ConsoleModel, key: str) -> None:
    """Choosing the same column again reverses it."""
    descending = key == model.listing.sort_key and not model.listing.descending

    def change(saved: ConsoleState) -> None:
        saved.sort_key, saved.descending = key, descending

    model.remembered.edit(change)
    model.apply_list_settings()


@action("sort", "s", "Sort by a column; again to reverse")
def sort(app: "Console") -> None:
    keys = ["name", *COLUMNS]
    titles = ["Name", *(column.meaning for column in COLUMNS.values())]
    app.choose(
        "Sort by",
        titles,
        lambda place: sort_by(app.model, keys[place]),
        keys.index(app.model.listing.sort_key),
    )


def columns(app: "Console", current: int = 0) -> None:
    model, keys = app.model, list(COLUMNS)

    def toggle(place: int) -> None:
        key, shown = keys[place], model.listing.columns
        # A new one goes first, since those at the end are dropped when there is no room.
        chosen = [each for each in shown if each != key] if key in shown else [key, *shown]
        model.remembered.edit(lambda saved: setattr(saved, "columns", chosen))
        model.apply_list_settings()
        columns(app, place)

    app.choose(
        "Columns",
        [
            f"[{'x' if key in model.listing.columns else ' '}] {COLUMNS[key].meaning}"
            for key in keys
        ],
        toggle,
        current,
    )


action("columns", "c", "Choose the columns")(columns)
