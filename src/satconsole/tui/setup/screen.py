"""The first run, and later changes: position, devices and elements on one screen. Nothing moves."""

import asyncio
import contextlib
import threading
from typing import ClassVar, Literal

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, VerticalScroll
from textual.widgets import Button, Input, Label

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.common.text import plain
from satconsole.config.editing import edited_config, save_config
from satconsole.config.schema import Config
from satconsole.environment.environment import Environment
from satconsole.tui.dialogs import Dialog, text_field
from satconsole.tui.drawing.theme import starting_theme
from satconsole.tui.setup import sources
from satconsole.tui.setup.changes import changes_between
from satconsole.tui.setup.checking import check_devices
from satconsole.tui.setup.fields import Fields, hint_for
from satconsole.tui.setup.form import Form, form_of, rebased
from satconsole.tui.setup.popups import Report, SetupChoice
from satconsole.tui.setup.stylesheet import STYLESHEET
from satconsole.tui.setup.wording import in_screen_words
from satconsole.tui.terminal.base_app import BaseApp

Next = Literal["start", "demo", "exercise"]
_WELCOME = "satconsole: where is your station? Enter saves and starts, Tab moves on."
_ABOUT_BUTTONS = "Test devices only reads. Exercise saves, then moves the antenna after asking."
_REPLACE_OR_KEEP = (
    "Keep my settings",
    "Take Gpredict's station and devices; a copy of mine is kept",
)
_BAR_CELLS = 40


class SetupApp(BaseApp[Next]):
    """The set-up screen. Its result says what to open next, and is None if the operator quits."""

    TITLE = "Setup"
    CSS = STYLESHEET
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", priority=True),
        Binding("escape", "cancel_test"),
    ]
    AUTO_FOCUS = "#place, Dialog *"

    def __init__(self, environment: Environment) -> None:
        super().__init__(environment)
        self._environment = environment
        saved = form_of(environment.config)
        self._fields = Fields(saved, saved)
        self._gpredict_folder = sources.gpredict_folder()
        self._hint = Label(_ABOUT_BUTTONS, id="hint", markup=False)
        self._message = Label(id="message", markup=False)
        self._test: asyncio.Task[None] | None = None
        self._is_downloading = False

    def compose(self) -> ComposeResult:
        with VerticalScroll(id="page", can_focus=False):
            yield Label(_WELCOME, id="welcome")
            if self._gpredict_folder:
                with Horizontal(id="gpredict-offer"):
                    yield Label("Gpredict is on this computer.")
                    yield Button("Take its set-up", id="gpredict", compact=True)
            yield self._fields
            with Horizontal(id="buttons"):
                yield Button("Save and start", id="start", compact=True)
                yield Button("Test devices", id="test", compact=True)
                yield Button("Exercise", id="exercise", compact=True)
                yield Button("Try the demo", id="demo", compact=True)
                yield Button("Quit", id="quit", compact=True)
            yield self._hint
            yield self._message
            with Horizontal(id="file-offer"):
                yield Label("Element file")
                yield text_field(name="file")

    def on_mount(self) -> None:
        theme = starting_theme(
            configured=self._environment.config.console.theme,
            remembered="",
            user_folder=self._environment.locations.themes_folder,
        )
        self.apply_theme(theme)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        # In a dialog, Ctrl+C only goes back.
        return not (action == "quit" and isinstance(self.screen, Dialog))

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        if not isinstance(self.screen, Dialog):
            self._hint.update(hint_for(event.widget) or _ABOUT_BUTTONS)

    async def on_fields_edited(self) -> None:
        await self.action_cancel_test()  # its findings would be about other settings

    async def on_input_submitted(self, event: Input.Submitted) -> None:
        await self._do("file" if event.input.id == "file" else "start")

    async def on_button_pressed(self, event: Button.Pressed) -> None:
        await self._do(event.button.id)

    async def action_cancel_test(self) -> None:
        """Return once the test has freed the ports."""
        if self._test and self._test.cancel():
            await asyncio.wait([self._test])
            self._say("The test was cancelled.")

    async def _do(self, name: str | None) -> None:
        await self.action_cancel_test()
        try:
            match name:
                case "start":
                    self._save_and_start()
                case "test":
                    self._start_test()
                case "exercise":
                    self._config_with_devices()
                    self._save()
                    self.exit("exercise")
                case "gpredict":
                    self._offer_gpredict()
                case "file":
                    self._import_file()
                case "demo":
                    self.exit("demo")
                case _:
                    self.exit()
        except SatconsoleError as error:
            self._say(str(error))

    def _say(self, message: str) -> None:
        lines = [plain(line) for line in in_screen_words(message).splitlines()]
        self._message.update("\n".join(lines))
        self.query_one("#page").scroll_end(animate=False)

    def _edited(self) -> tuple[str, Config]:
        """Return the config with what has been typed, both as text and as read."""
        changes = changes_between(self._fields.saved, self._fields.form)
        return edited_config(self._environment.config_path, changes)

    def _config_with_devices(self) -> Config:
        _, config = self._edited()
        has_controller = config.rotator and config.rotator.controllers()
        if not (has_controller or config.radio):
            raise InputError("Choose a rotator and its controller, or a radio, first.")
        return config

    def _start_test(self) -> None:
        self._test = asyncio.create_task(self._check(self._config_with_devices()))
        self.run_worker(self._test)  # so that it ends with the screen, and no failure is silent

    async def _check(self, config: Config) -> None:
        self._fields.fill_in(await check_devices(config, self._say))

    def _save(self) -> None:
        text, config = self._edited()
        save_config(self._environment.config_path, text)
        self._environment.config = config
        self._fields.saved = form_of(config)  # what is edited from now on is told from this

    def _save_and_start(self) -> None:
        self._save()
        if self._environment.reload_catalog().elements:
            self.exit("start")
        elif not self._is_downloading:
            self._is_downloading = True
            self._show_progress(0)
            # A daemon thread, so that quitting never waits for a slow server.
            threading.Thread(target=self._download, daemon=True).start()

    def _download(self) -> None:
        def progress(share: float) -> None:
            self.call_from_thread(self._show_progress, share)

        with contextlib.suppress(RuntimeError):  # the screen has closed
            trouble = sources.download_elements(self._environment, progress)
            self.call_from_thread(self._downloaded, trouble)

    def _show_progress(self, share: float) -> None:
        done = round(_BAR_CELLS * share)
        bar = "━" * done + "─" * (_BAR_CELLS - done)
        self._say(f"Saved. Downloading elements {bar} {share:.0%}")

    def _downloaded(self, trouble: str) -> None:
        self._is_downloading = False
        if not trouble:
            self.exit("start")
            return
        self.query_one("#file-offer").display = True
        self.query_one("#file").focus()
        self._say(
            f"Saved, but there are no elements yet. {trouble}\n"
            "Press Enter for the demo, which needs no network, or first type the path of a TLE "
            "or OMM file to import."
        )

    def _import_file(self) -> None:
        name = self.query_one("#file", Input).value.strip()
        if name:
            sources.import_element_file(self._environment, name)
            self._save_and_start()
        else:
            self.exit("demo")

    def _offer_gpredict(self) -> None:
        async def answered(place: int | None) -> None:
            if place:
                await self._take_gpredict()

        if self._fields.saved == form_of(Config()):
            self.call_next(self._take_gpredict)
        else:
            self.push_screen(SetupChoice("Replace your settings?", _REPLACE_OR_KEEP), answered)

    async def _take_gpredict(self) -> None:
        assert self._gpredict_folder
        lines = list(sources.take_gpredict(self._environment, self._gpredict_folder))
        try:
            _, config = edited_config(self._environment.config_path, {})
        except SatconsoleError as error:
            self._say(str(error))
            return
        self._environment.config = config
        await self._show(form_of(config))
        self.push_screen(Report("From Gpredict", [in_screen_words(line) for line in lines]))

    async def _show(self, saved: Form) -> None:
        """Put a config that has changed in the fields."""
        old = self._fields
        self._fields = Fields(saved, rebased(old.form, old.saved, saved))
        await old.remove()
        await self.query_one("#page").mount(self._fields, before="#buttons")
        self.query_one("#place").focus()
