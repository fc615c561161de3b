import functools
from typing import TYPE_CHECKING

from satconsole.common.errors import InputError
from satconsole.station import commands
from satconsole.station.status import TuningStatus
from satconsole.tui.actions.antenna import toggle_link
from satconsole.tui.keymap import section
from satconsole.tui.view import View

if TYPE_CHECKING:
    from satconsole.tui.app import Console

action = section("Radio")


@action("transponder", "r", "Choose a transponder")
def choose_transponder(app: "Console") -> None:
    model = app.model
    norad = (
        model.selected
        if model.view is View.SATELLITES or model.status.norad is None
        else model.status.norad
    )
    if norad is None or not (transponders := model.sky.catalog.transponders(norad)):
        raise InputError("No transponder is known for it. Tune by hand, or add one to the config.")

    def choose(place: int) -> None:
        model.preferences.transponders[norad] = transponders[place].name
        model.station.submit(commands.ChooseTransponder(transponders[place].name, str(norad)))

    current = transponders.index(
        model.preferences.preferred(norad, transponders) or transponders[0]
    )
    app.choose(
        f"Transponders of {model.sky.catalog.name(norad)}",
        [f"{each.name}: {each.frequencies()}" for each in transponders],
        choose,
        current,
    )


@action("tune", "u", "Type frequencies")
def tune(app: "Console") -> None:
    app.ask(
        "Tune",
        "At the satellite, as in 435.64MHz 145.965MHz inverting",
        lambda text: app.run_script(f"tune {text}"),
    )


def _submit(app: "Console", command: commands.Command) -> None:
    app.model.station.submit(command)


for action_id, key, description, command in (
    ("tune_down", "left", "Tune down 100 Hz", commands.Shift(-100)),
    ("tune_up", "right", "Tune up 100 Hz", commands.Shift(100)),
    ("tune_down_fast", "shift+left (", "Tune down 1 kHz", commands.Shift(-1000)),
    ("tune_up_fast", "shift+right )", "Tune up 1 kHz", commands.Shift(1000)),
    ("trim_down", "[", "Trim the uplink down 50 Hz", commands.Calibrate("uplink_trim_hz", -50)),
    ("trim_up", "]", "Trim the uplink up 50 Hz", commands.Calibrate("uplink_trim_hz", 50)),
    (
        "offset_down",
        "{",
        "Offset the receiver down 50 Hz",
        commands.Calibrate("receive_offset_hz", -50),
    ),
    ("offset_up", "}", "Offset the receiver up 50 Hz", commands.Calibrate("receive_offset_hz", 50)),
    ("mark", "M", "Mark the frequency, for `fit doppler`", commands.Mark()),
    ("arm", "A", "Use the arming tone for 10 s", commands.Arm()),
):
    action(action_id, key, description)(functools.partial(_submit, command=command))


def _tuning(app: "Console") -> TuningStatus:
    if not (tuning := app.model.status.tuning):
        raise InputError("Nothing is tuned. Track a satellite first.")
    return tuning


@action("follow_dial", "d", "Follow or ignore the radio's dial")
def follow_dial(app: "Console") -> None:
    follows = not _tuning(app).follow_dial
    app.model.station.submit(commands.SetTuning(follow_dial=follows))
    app.model.tell("The dial is followed." if follows else "The dial is ignored.")


@action("lock_links", "l", "Lock or unlock the uplink to the downlink")
def lock_sides(app: "Console") -> None:
    locks = not _tuning(app).lock_links
    app.model.station.submit(commands.SetTuning(lock_links=locks))
    app.model.tell("The uplink follows the downlink." if locks else "The uplink stays where it is.")


action("connect_radio", "R", "Connect or disconnect the radio")(
    functools.partial(toggle_link, kind="radio")
)
