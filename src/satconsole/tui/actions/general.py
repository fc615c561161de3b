import functools
import itertools
from typing import TYPE_CHECKING

from satconsole.common.errors import InputError
from satconsole.config.locations import Locations
from satconsole.station import commands
from satconsole.tui.drawing.theme import theme_files
from satconsole.tui.keymap import ACTIONS, Keymap, section
from satconsole.tui.outcome import Restart
from satconsole.tui.view import View

if TYPE_CHECKING:
    from satconsole.tui.app import Console

action = section("General")
VIEW_NAMES = tuple(View)
_SECTIONS = (
    "Antenna",
    "General",
    "Satellites",
    "Radio",
    "Passes and schedule",
    "Map",
    "Time (moves the view only)",
)


def _show(app: "Console", view: View) -> None:
    app.show_view(view)


for number, name in enumerate(VIEW_NAMES, 1):
    action(f"view_{name}", str(number), f"{name.capitalize()} view")(
        functools.partial(_show, view=name)
    )


@action("next_view", "tab", "Next view")
def next_view(app: "Console") -> None:
    app.show_view(VIEW_NAMES[(VIEW_NAMES.index(app.model.view) + 1) % len(VIEW_NAMES)])


def help_sections(keymap: Keymap) -> dict[str, list[tuple[str, str, str]]]:
    """By section: each action's keys, description and name."""
    ordered = sorted(ACTIONS.values(), key=lambda each: _SECTIONS.index(each.section))
    return {
        name: [
            (
                keymap.all_labels(each.id),
                each.description + f" ({', '.join(each.views)} view)" * bool(each.views),
                each.id,
            )
            for each in members
        ]
        for name, members in itertools.groupby(ordered, key=lambda each: each.section)
    }


@action("help", "? f1", "Help")
def show_help(app: "Console") -> None:
    from satconsole.tui.dialogs import Help

    app.push_screen(Help(help_sections(app.keymap)))


@action("palette", ": ctrl+p", "Find a command, or type a script line")
def palette(app: "Console") -> None:
    from satconsole.tui.dialogs import CommandPalette

    offered = [
        each
        for rows in help_sections(app.keymap).values()
        for each in rows
        if app.model.view in (ACTIONS[each[2]].views or VIEW_NAMES)
    ]

    def run(choice: int | str) -> None:
        app.run_script(choice) if isinstance(choice, str) else ACTIONS[offered[choice][2]].run(app)

    app.open(CommandPalette([(description, keys) for keys, description, _ in offered]), run)


@action("theme", "y", "Choose a theme")
def theme(app: "Console") -> None:
    names = list(theme_files(app.model.environment.locations.themes_folder))
    app.choose(
        "Themes",
        names,
        lambda place: app.use_theme(names[place]),
        names.index(app.model.theme.name),
    )


@action("low_bandwidth", "B", "Redraw less often, for a poor link")
def low_bandwidth(app: "Console") -> None:
    app.model.is_low_bandwidth = not app.model.is_low_bandwidth
    app.model.tell(f"Low bandwidth: {'on' if app.model.is_low_bandwidth else 'off'}.")


action("repaint", "ctrl+l", "Paint the whole screen again")(lambda app: app.repaint())


def _is_at_work(app: "Console") -> bool:
    status = app.model.status
    return status.phase != "IDLE" or status.countdown_s is not None or status.schedule.armed


@action("setup", "C", "Set up the station and its devices")
def setup(app: "Console") -> None:
    if _is_at_work(app) and app.model.status.mode != "demo":
        raise InputError("The set-up restarts the Station. Stop it first.")
    app.exit(Restart(app.model.environment.options.profile, in_setup=True))


@action("profile", "W", "Switch to another station profile")
def profile(app: "Console") -> None:
    names = app.model.environment.locations.profiles()

    def switch(name: str) -> None:
        Locations.find(name)  # refuses a name that cannot be one
        if app.model.status.mode != "demo":
            if name == app.model.environment.options.profile:
                return
            if _is_at_work(app) and not app.model.station.outlives_console:
                raise InputError("Switching profile ends this Station. Stop it first.")
        app.exit(Restart(name, in_setup=False))

    def choose(place: int) -> None:
        switch(names[place]) if place < len(names) else app.ask(
            "New profile", "Its name, such as portable", switch
        )

    app.choose("Profiles", [*(name or "(default)" for name in names), "New profile…"], choose)


@action("quit", "q Q ctrl+c", "Quit")
def leave(app: "Console") -> None:
    station = app.model.station
    if not _is_at_work(app):
        return app.exit()
    options = ["Leave it running, and quit"] * station.outlives_console + [
        "Stop it, and quit",
        "Stay",
    ]

    def decide(place: int) -> None:
        if options[place].startswith("Stop"):
            station.submit(commands.Stop())
        if options[place] != "Stay":
            app.exit()

    return app.choose("The Station is at work", options, decide)
