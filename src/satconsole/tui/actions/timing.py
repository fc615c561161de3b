from typing import TYPE_CHECKING

from satconsole.common.errors import InputError
from satconsole.common.times import parse_offset, parse_time
from satconsole.tui.keymap import section

if TYPE_CHECKING:
    from satconsole.tui.app import Console

action = section("Time (moves the view only)")

action("step_back", ",", "Back a minute")(lambda app: app.model.time.step(-60))
action("step_on", ".", "On a minute")(lambda app: app.model.time.step(60))
action("slower", "<", "Slower, pause, then backwards")(lambda app: app.model.time.change_rate(-1))
action("faster", ">", "Faster, up to 1000 times")(lambda app: app.model.time.change_rate(1))
action("now", "n", "Back to now")(lambda app: app.model.time.go_live())


@action("jump", "w", "Jump to a time")
def jump(app: "Console") -> None:
    def go(text: str) -> None:
        if text[0] in "+-":
            app.model.time.step(parse_offset(text))
        else:
            app.model.time.jump(parse_time(text))

    app.ask("Show the sky at", "A UTC time like 2026-04-27T18:30, or a step like +2h or -30min", go)


@action("jump_to_pass", "N", "Jump to the chosen or the next pass")
def jump_to_pass(app: "Console") -> None:
    model = app.model
    coming = (
        each
        for each in [model.shown_pass(), *(model.passes() or ())]
        if each and each.start_s > model.sky.time_s + 1
    )
    if not (pass_ := next(coming, None)):
        raise InputError("There is no pass to jump to.")
    model.time.jump(pass_.start_s)
