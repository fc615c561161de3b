"""The first run, and later changes: position, devices and elements on one screen. Nothing moves here."""

import contextlib
import threading
from collections.abc import Iterator
from typing import ClassVar, Literal, get_args

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.suggester import SuggestFromList
from textual.widget import Widget
from textual.widgets import Button, Input, Label, Select

from satconsole.common.errors import SatconsoleError
from satconsole.config.editing import edited_config, save_config
from satconsole.config.schema import Config
from satconsole.devices.settings import RadioName, RotatorName
from satconsole.environment.environment import Environment
from satconsole.orbits.coordinates import parse_place
from satconsole.orbits.site import Site
from satconsole.setup.doctor import serial_ports
from satconsole.setup.probe import probe_devices
from satconsole.tui.dialogs import text_field
from satconsole.tui.drawing.theme import starting_theme
from satconsole.tui.setup.form import NO_DEVICE, changes_between, form_of
from satconsole.tui.terminal.base_app import BaseApp

_PLACE_HINT = "JN47rp, or 47.665 9.447, or 40°26'N 75W"
_BAR_CELLS = 40


class Setup(BaseApp[Literal["start", "demo"]]):
    CSS = """
    VerticalScroll { padding: 0 1; max-width: 100; }
    Horizontal { height: 1; }
    Horizontal > Label { width: 11; padding-right: 1; text-align: right; }
    Input, Select { width: 1fr; background: $panel; }
    Input:focus { text-style: bold underline; }
    Select:focus SelectCurrent, Button:focus { text-style: bold reverse; }
    Button { margin-right: 2; }
    .heading { margin-top: 1; color: $accent; text-style: bold; }
    .note { padding-left: 11; width: 100%; }
    #buttons, #message { margin-top: 1; width: 100%; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]
    AUTO_FOCUS = "#place"

    def __init__(self, environment: Environment) -> None:
        super().__init__(environment)
        self._environment, self._form = environment, form_of(environment.config)
        self._ports = serial_ports()
        self._is_downloading = False

    def compose(self) -> ComposeResult:
        rotator = self._environment.config.rotator
        with VerticalScroll(can_focus=False):
            yield Label(
                "satconsole: where is your station? Enter saves and starts, Tab moves on.",
                classes="heading",
            )
            yield self._row(Position="place")
            yield Label(_PLACE_HINT, id="understood", classes="note", markup=False)
            yield self._row(Name="name", Zone="time_zone")
            yield Label("Devices, if you have any", classes="heading")
            if rotator and rotator.azimuth:
                yield Label(
                    "The rotator has two controllers: change them in the config.", classes="note"
                )
            else:
                yield self._row(Rotator="rotator", Port="rotator_port", Baud="rotator_baud")
            yield self._row(
                Azimuth="azimuth_range_deg",
                Elevation="elevation_range_deg",
                Beamwidth="beamwidth_deg",
            )
            yield self._row(Radio="radio", Port="radio_port", Baud="radio_baud")
            yield Label(
                f"Serial ports: {', '.join(self._ports) or 'none found'}. A port may also be tcp://host:number.",
                classes="note",
                markup=False,
            )
            buttons = {
                "start": "Save and start",
                "test": "Test devices",
                "demo": "Try the demo",
                "quit": "Quit",
            }
            yield Horizontal(
                *(Button(label, id=name, compact=True) for name, label in buttons.items()),
                id="buttons",
            )
            yield Label("", id="message", markup=False)

    def on_mount(self) -> None:
        self.apply_theme(
            starting_theme(
                self._environment.config.console.theme,
                "",
                self._environment.locations.themes_folder,
            )
        )

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input.id == "place":
            understood = _PLACE_HINT
            with contextlib.suppress(SatconsoleError):
                understood = str(Site(*parse_place(event.value)))
            self.query_one("#understood", Label).update(understood)

    def on_input_submitted(self) -> None:
        self._save_and_start()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        match event.button.id:
            case "start":
                self._save_and_start()
            case "test":
                self._test()
            case chosen:
                self.exit("demo" if chosen == "demo" else None)

    def _row(self, **fields: str) -> Horizontal:
        def widgets() -> Iterator[Widget]:
            for label, key in fields.items():
                yield Label(label)
                if key in ("rotator", "radio"):
                    names = [NO_DEVICE, *get_args(RotatorName if key == "rotator" else RadioName)]
                    yield Select(
                        [(name, name) for name in names],
                        value=self._form[key],
                        allow_blank=False,
                        id=key,
                        compact=True,
                    )
                else:
                    yield (field := text_field(self._form[key], name=key))
                    if key.endswith("_port"):
                        field.suggester, field.styles.width = (
                            SuggestFromList([port.split()[0] for port in self._ports]),
                            "2fr",
                        )

        return Horizontal(*widgets())

    def _say(self, message: str) -> None:
        self.query_one("#message", Label).update(message)

    def _edited(self) -> tuple[str, Config]:
        typed = {
            each.id or "": str(each.value) for each in (*self.query(Input), *self.query(Select))
        }
        return edited_config(
            self._environment.config_path, changes_between(self._form, self._form | typed)
        )

    @work(exclusive=True)
    async def _test(self) -> None:
        try:
            config = self._edited()[1]
        except SatconsoleError as error:
            return self._say(str(error))
        self._say("Asking the devices. Nothing will move…")
        findings = await probe_devices(config)
        return self._say(
            "\n".join(
                f"{each.check.capitalize()}: {each.result.upper()}. {each.message}"
                for each in findings
            )
        )

    def _save_and_start(self) -> None:
        environment = self._environment
        try:
            text, environment.config = self._edited()
            save_config(environment.config_path, text)
            has_elements = bool(environment.reload_catalog().elements)
        except SatconsoleError as error:
            return self._say(str(error))
        if has_elements:
            self.exit("start")
        elif not self._is_downloading:
            self._is_downloading = True
            self._show_progress(0)
            # A daemon thread, so that quitting never waits for a slow server.
            threading.Thread(target=self._download, daemon=True).start()
        return None

    def _download(self) -> None:
        with contextlib.suppress(RuntimeError):  # the screen has closed
            try:
                outcomes = self._environment.updater().run(
                    progress=lambda share: self.call_from_thread(self._show_progress, share)
                )
                trouble = next(
                    (each.message for each in list(outcomes) if each.result != "updated"),
                    "No source of elements is configured.",
                )
                trouble *= not self._environment.reload_catalog().elements
            except SatconsoleError as error:
                trouble = str(error)
            self.call_from_thread(self._downloaded, trouble)

    def _show_progress(self, share: float) -> None:
        done = round(_BAR_CELLS * share)
        self._say(
            f"Saved. Downloading elements {'━' * done}{'─' * (_BAR_CELLS - done)} {share:.0%}"
        )

    def _downloaded(self, trouble: str) -> None:
        self._is_downloading = False
        if not trouble:
            return self.exit("start")
        self.query_one("#demo").focus()
        return self._say(
            f"Saved, but there are no elements yet. {trouble}\nPress Enter for the demo, which needs no network."
        )
