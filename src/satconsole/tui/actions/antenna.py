import functools
from typing import TYPE_CHECKING

from satconsole.devices.names import DeviceKind
from satconsole.station import commands
from satconsole.tui.keymap import section

if TYPE_CHECKING:
    from satconsole.tui.app import Console

action = section("Antenna")


@action("track", "t T", "Track the selected satellite, or stop tracking it")
def track(app: "Console") -> None:
    model = app.model
    if model.selected is not None:
        model.station.submit(
            commands.Stop()
            if model.status.norad == model.selected
            else commands.Track(str(model.selected))
        )


@action("stop", "x X ctrl+x", "Stop all motion, and pause the schedule")
def stop(app: "Console") -> None:
    app.model.station.submit(commands.Stop())
    app.model.tell("Stopped.")


@action("park", "p P", "Park")
def park(app: "Console") -> None:
    app.model.station.submit(commands.Park())


@action("point", "o", "Point at an azimuth and elevation")
def point(app: "Console") -> None:
    app.ask(
        "Point", "Azimuth and elevation, as in 180 45", lambda text: app.run_script(f"point {text}")
    )


def _nudge(app: "Console", turn: int, tilt: int) -> None:
    rotator = app.model.environment.config.rotator
    step_deg = rotator.step_deg if rotator else 1
    app.model.station.submit(commands.Nudge(turn * step_deg, tilt * step_deg))


for way, key, turn, tilt in (
    ("left", "H", -1, 0),
    ("down", "J", 0, -1),
    ("up", "K", 0, 1),
    ("right", "L", 1, 0),
):
    action(f"nudge_{way}", key, f"Nudge the antenna {way}")(
        functools.partial(_nudge, turn=turn, tilt=tilt)
    )


def toggle_link(app: "Console", kind: DeviceKind) -> None:
    is_off = all(link.state == "off" for link in app.model.status.links if link.device.kind == kind)
    app.model.station.submit(commands.Connect(kind, is_off))


action("connect_rotator", "O", "Connect or disconnect the rotator")(
    functools.partial(toggle_link, kind="rotator")
)
