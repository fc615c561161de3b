"""Actions that move the time shown. None of them reaches the Station."""

from functools import partial

from satconsole.common.errors import InputError
from satconsole.common.moments import parse_moment
from satconsole.common.times import parse_offset
from satconsole.tui.controls import Action, Controls

_JUST_RISEN_S = 1  # the sky's time is rounded down, so the pass last jumped to still lies ahead


def step(controls: Controls, seconds: float) -> None:
    controls.model.time.step(seconds)


def change_rate(controls: Controls, places: int) -> None:
    controls.model.time.change_rate(places)


def go_live(controls: Controls) -> None:
    controls.model.time.go_live()


def jump(controls: Controls) -> None:
    model = controls.model
    time = model.time

    def go(text: str) -> None:
        if text.startswith(("+", "-")):
            time.step(parse_offset(text))
        else:
            time.jump(parse_moment(text, model.station.now_s, model.environment.zone))

    hint = "18:30, tomorrow 18:30, 2026-04-27T18:30 (UTC), or a step like +2h or -30min"
    controls.ask("Show the sky at", hint, go)


def jump_to_pass(controls: Controls) -> None:
    model = controls.model
    candidates = [model.shown_pass()]
    candidates += model.passes() or []
    for pass_ in candidates:
        if pass_ and pass_.start_s > model.sky.time_s + _JUST_RISEN_S:
            model.time.jump(pass_.start_s)
            return
    raise InputError("There is no pass to jump to.")


ACTIONS = (
    Action("step_back", ",", "Back a minute", partial(step, seconds=-60)),
    Action("step_on", ".", "On a minute", partial(step, seconds=60)),
    Action("slower", "<", "Slower, pause, then backwards", partial(change_rate, places=-1)),
    Action("faster", ">", "Faster, up to 1000 times", partial(change_rate, places=1)),
    Action("now", "n", "Back to now", go_live),
    Action("jump", "w", "Jump to a time", jump),
    Action("jump_to_pass", "N", "Jump to the chosen or the next pass", jump_to_pass),
)
