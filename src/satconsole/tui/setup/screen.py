"""The first run, and later changes: position, devices and elements on one screen. Nothing moves."""

import contextlib
import threading
from collections.abc import Sequence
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
from satconsole.tui.setup.form import (
    NO_DEVICE,
    RADIO_FIELDS,
    ROTATOR_FIELDS,
    DeviceFields,
    FormKey,
    changes_between,
    form_of,
)
from satconsole.tui.terminal.base_app import BaseApp

_WELCOME = "satconsole: where is your station? Enter saves and starts, Tab moves on."
_PLACE_HINT = "JN47rp, or 47.665 9.447, or 40°26'N 75W"
_TWO_CONTROLLERS = "The rotator has two controllers: change them in the config."
_BAR_CELLS = 40


class SetupApp(BaseApp[Literal["start", "demo"]]):
    """The set-up screen. Its result says what to open next, and is None if the operator quits."""

    TITLE = "Setup"
    CSS = """
    VerticalScroll {
        padding: 0 1;
        max-width: 100;
    }
    Horizontal { height: 1; }
    Horizontal > Label {
        width: 11;
        padding-right: 1;
        text-align: right;
    }
    Input, Select {
        width: 1fr;
        background: $panel;
    }
    Input:focus { text-style: bold underline; }
    Select:focus SelectCurrent, Button:focus { text-style: bold reverse; }
    Button { margin-right: 2; }
    .heading {
        margin-top: 1;
        color: $accent;
        text-style: bold;
    }
    .note {
        padding-left: 11;
        width: 100%;
    }
    #buttons, #message {
        margin-top: 1;
        width: 100%;
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]
    AUTO_FOCUS = "#place"

    def __init__(self, environment: Environment) -> None:
        super().__init__(environment)
        self._environment = environment
        self._form = form_of(environment.config)
        self._ports = serial_ports()
        self._is_downloading = False

    def compose(self) -> ComposeResult:
        with VerticalScroll(can_focus=False):
            yield Label(_WELCOME, classes="heading")
            yield self._text_row({"Position": "place"})
            yield Label(_PLACE_HINT, id="understood", classes="note", markup=False)
            yield self._text_row({"Name": "name", "Zone": "time_zone"})
            yield from self._compose_devices()
            with Horizontal(id="buttons"):
                yield Button("Save and start", id="start", compact=True)
                yield Button("Test devices", id="test", compact=True)
                yield Button("Try the demo", id="demo", compact=True)
                yield Button("Quit", id="quit", compact=True)
            yield Label("", id="message", markup=False)

    def on_mount(self) -> None:
        theme = starting_theme(
            configured=self._environment.config.console.theme,
            remembered="",
            user_folder=self._environment.locations.themes_folder,
        )
        self.apply_theme(theme)

    def on_input_changed(self, event: Input.Changed) -> None:
        if event.input.id != "place":
            return
        try:
            understood = str(Site(*parse_place(event.value)))
        except SatconsoleError:
            understood = _PLACE_HINT
        self.query_one("#understood", Label).update(understood)

    def on_input_submitted(self) -> None:
        self._save_and_start()

    def on_button_pressed(self, event: Button.Pressed) -> None:
        match event.button.id:
            case "start":
                self._save_and_start()
            case "test":
                self._test()
            case "demo":
                self.exit("demo")
            case _:
                self.exit()

    def _compose_devices(self) -> ComposeResult:
        yield Label("Devices, if you have any", classes="heading")
        rotator = self._environment.config.rotator
        if rotator and rotator.azimuth:
            yield Label(_TWO_CONTROLLERS, classes="note")
        else:
            yield self._device_row("Rotator", ROTATOR_FIELDS, get_args(RotatorName))
        yield self._text_row(
            {
                "Azimuth": "azimuth_range_deg",
                "Elevation": "elevation_range_deg",
                "Beamwidth": "beamwidth_deg",
            }
        )
        yield self._device_row("Radio", RADIO_FIELDS, get_args(RadioName))
        ports = ", ".join(self._ports) or "none found"
        note = f"Serial ports: {ports}. A port may also be tcp://host:number."
        yield Label(note, classes="note", markup=False)

    def _text_row(self, keys_by_label: dict[str, FormKey]) -> Horizontal:
        widgets: list[Widget] = []
        for label, key in keys_by_label.items():
            widgets.append(Label(label))
            widgets.append(self._text_field(key))
        return Horizontal(*widgets)

    def _device_row(self, label: str, fields: DeviceFields, protocols: Sequence[str]) -> Horizontal:
        names = [NO_DEVICE, *protocols]
        protocol = Select(
            [(name, name) for name in names],
            value=self._form[fields.protocol],
            allow_blank=False,
            id=fields.protocol,
            compact=True,
        )
        port = self._text_field(fields.port)
        paths = [described.split()[0] for described in self._ports]
        port.suggester = SuggestFromList(paths)
        port.styles.width = "2fr"
        baud = self._text_field(fields.baud)
        widgets = [Label(label), protocol, Label("Port"), port, Label("Baud"), baud]
        return Horizontal(*widgets)

    def _text_field(self, key: FormKey) -> Input:
        return text_field(self._form[key], name=key)

    def _say(self, message: str) -> None:
        self.query_one("#message", Label).update(message)

    def _edited(self) -> tuple[str, Config]:
        """Return the config with what has been typed, both as text and as read."""
        fields: list[Input | Select[str]] = [*self.query(Input), *self.query(Select)]
        typed = {field.id: str(field.value) for field in fields}
        after = {key: typed.get(key, before) for key, before in self._form.items()}
        return edited_config(self._environment.config_path, changes_between(self._form, after))

    @work(exclusive=True)
    async def _test(self) -> None:
        try:
            _, config = self._edited()
        except SatconsoleError as error:
            self._say(str(error))
            return
        self._say("Asking the devices. Nothing will move…")
        lines = []
        for finding in await probe_devices(config):
            verdict = f"{finding.check.capitalize()}: {finding.result.upper()}"
            lines.append(f"{verdict}. {finding.message}")
        self._say("\n".join(lines))

    def _save_and_start(self) -> None:
        environment = self._environment
        try:
            text, config = self._edited()
            environment.config = config
            save_config(environment.config_path, text)
            catalog = environment.reload_catalog()
        except SatconsoleError as error:
            self._say(str(error))
            return
        if catalog.elements:
            self.exit("start")
        elif not self._is_downloading:
            self._is_downloading = True
            self._show_progress(0)
            # A daemon thread, so that quitting never waits for a slow server.
            threading.Thread(target=self._download, daemon=True).start()

    def _download(self) -> None:
        with contextlib.suppress(RuntimeError):  # the screen has closed
            try:
                trouble = self._fetch_elements()
            except SatconsoleError as error:
                trouble = str(error)
            self.call_from_thread(self._downloaded, trouble)

    def _fetch_elements(self) -> str:
        """Download elements. Return why there are still none, or nothing if there are some."""

        def progress(share: float) -> None:
            self.call_from_thread(self._show_progress, share)

        outcomes = list(self._environment.updater().run(progress=progress))
        if self._environment.reload_catalog().elements:
            return ""
        for outcome in outcomes:
            if outcome.result != "updated":
                return outcome.message
        return "No source of elements is configured."

    def _show_progress(self, share: float) -> None:
        done = round(_BAR_CELLS * share)
        bar = "━" * done + "─" * (_BAR_CELLS - done)
        self._say(f"Saved. Downloading elements {bar} {share:.0%}")

    def _downloaded(self, trouble: str) -> None:
        self._is_downloading = False
        if not trouble:
            self.exit("start")
            return
        self.query_one("#demo").focus()
        self._say(
            f"Saved, but there are no elements yet. {trouble}\n"
            "Press Enter for the demo, which needs no network."
        )
