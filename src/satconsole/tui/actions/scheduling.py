import functools
from typing import TYPE_CHECKING

from satconsole.common.errors import InputError
from satconsole.station import commands
from satconsole.tui.keymap import section

if TYPE_CHECKING:
    from satconsole.tui.app import Console

action = section("Passes and schedule")


def _move(app: "Console", places: int) -> None:
    model = app.model
    if (passes := model.listed_passes()) and (chosen := model.shown_pass()):
        model.choose_pass(passes[min(max(passes.index(chosen) + places, 0), len(passes) - 1)])


def _change_row(app: "Console", rows: int) -> None:
    model = app.model
    if (passes := model.listed_passes()) and (chosen := model.shown_pass()):
        norads = model.timeline_rows(passes)
        norad = norads[min(max(norads.index(chosen.norad) + rows, 0), len(norads) - 1)]
        model.choose_pass(
            min(
                (each for each in passes if each.norad == norad),
                key=lambda each: abs(each.tca_s - chosen.tca_s),
            )
        )


action("pass_above", "up", "Choose the pass above", views="passes")(
    functools.partial(_move, places=-1)
)
action("pass_below", "down", "Choose the pass below", views="passes")(
    functools.partial(_move, places=1)
)
action("pass_before", "left", "Choose the pass before", views="schedule")(
    functools.partial(_move, places=-1)
)
action("pass_after", "right", "Choose the pass after", views="schedule")(
    functools.partial(_move, places=1)
)
action("row_above", "up", "Go up a row", views="schedule")(functools.partial(_change_row, rows=-1))
action("row_below", "down", "Go down a row", views="schedule")(
    functools.partial(_change_row, rows=1)
)


@action("take", "space enter", "Put the pass on the schedule, or skip it", views="passes schedule")
def take(app: "Console") -> None:
    model = app.model
    if not (pass_ := model.shown_pass()) or pass_.end_s < model.station.now_s():
        raise InputError("There is no coming pass here to schedule.")
    slot = model.slot_for(pass_)
    model.station.submit(
        commands.ChoosePass(str(pass_.norad), slot is None or bool(slot.skipped), pass_.tca_s)
    )


@action("auto", "a", "Work every pass of this satellite, or no longer")
def auto(app: "Console") -> None:
    model = app.model
    wishes = {
        each.norad: commands.Wish(str(each.norad), each.min_peak_deg, each.transponder)
        for each in model.status.schedule.entries
    }
    if (norad := model.selected) is None:
        return
    if wishes.pop(norad, None):
        model.station.submit(commands.Auto(tuple(wishes.values()), arms=False))
        return

    def add(place: int) -> None:
        model.station.submit(
            commands.Auto((*wishes.values(), commands.Wish(str(norad), 10 * place)))
        )

    app.choose(
        f"Arm the schedule for {model.selected_name}",
        ["Every pass", *(f"Passes above {10 * n}°" for n in range(1, 7))],
        add,
    )


@action("resume", "z", "Resume the paused schedule")
def resume(app: "Console") -> None:
    app.model.station.submit(commands.Auto(None))


@action("scope", "v", "Passes of this satellite, or of the group", views="passes")
def scope(app: "Console") -> None:
    app.model.lists_group_passes = not app.model.lists_group_passes


@action("details", "i", "The pass as charts, or as a table", views="passes")
def details(app: "Console") -> None:
    app.model.tabulates_pass = not app.model.tabulates_pass
