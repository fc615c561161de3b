"""The console. It draws the model and passes keys on; it holds no tracking logic."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from textual import events
from textual.app import ComposeResult
from textual.geometry import Size
from textual.message import Message
from textual.screen import Screen

from satconsole.common.errors import InputError, SatconsoleError
from satconsole.environment.environment import Environment
from satconsole.script.language import parse_step
from satconsole.script.verbs import Wait
from satconsole.service.handle import StationHandle
from satconsole.station.events import Refused
from satconsole.tui.actions.browsing import search_key
from satconsole.tui.drawing.theme import ColourTheme
from satconsole.tui.keymap import ACTIONS, key_name
from satconsole.tui.layout import PANELS, arrange
from satconsole.tui.outcome import Restart
from satconsole.tui.panel import Panel, RunAction
from satconsole.tui.state.model import ConsoleModel
from satconsole.tui.terminal.base_app import BaseApp
from satconsole.tui.view import View

Answer = TypeVar("Answer")
_TICK_S = 0.5


class SkyReady(Message):
    def can_replace(self, message: Message) -> bool:
        return isinstance(message, SkyReady)


class Console(BaseApp[Restart]):
    def __init__(self, environment: Environment, station: StationHandle) -> None:
        super().__init__(environment)
        self.model = ConsoleModel(environment, station, lambda: self.post_message(SkyReady()))
        self.keymap = self.model.keymap
        self.panels: dict[type[Panel], Panel] = {kind: kind(self.model) for kind in PANELS}
        self._ticks = 0

    def compose(self) -> ComposeResult:
        yield from self.panels.values()

    def on_mount(self) -> None:
        self.apply_theme(self.model.theme)
        self.set_interval(_TICK_S, self.tick)

    def on_unmount(self) -> None:
        self.model.sky.close()

    def on_resize(self, event: events.Resize) -> None:
        self._arrange(event.size)

    def on_sky_ready(self) -> None:
        self.redraw()

    def on_run_action(self, message: RunAction) -> None:
        self.act(lambda: message.run(self))

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key) and not event.is_forwarded:
            # Before any dialog sees it. A letter must still be free to be typed.
            is_typing = self.model.is_searching or (
                self.focused and self.focused.check_consume_key(event.key, event.character)
            )
            if key_name(event) in self.keymap.keys["stop"] and not (
                is_typing and event.is_printable
            ):
                return self.act(lambda: ACTIONS["stop"].run(self))
            if len(self.screen_stack) == 1:
                return self.act(lambda: self._press(event))
        return await super().on_event(event)

    def tick(self) -> None:
        self._ticks += 1
        if not self.model.is_low_bandwidth or self._ticks % 2 == 0:
            self.model.advance()
            # Otherwise the rest is redrawn when the workers have the new moment, which never comes while paused.
            self.redraw(everything=self.model.take_events() or self.model.time.rate == 0)

    def redraw(self, everything: bool = True) -> None:
        for panel in self.panels.values():
            if panel.display and (everything or panel.follows_devices):
                panel.redraw()

    def act(self, work: Callable[[], object]) -> None:
        try:
            work()
        except SatconsoleError as error:
            self.model.add_event(Refused(str(error)))
        self.model.advance()
        self.redraw()

    def show_view(self, view: View) -> None:
        self.model.view = view
        self._arrange(self.size)

    def use_theme(self, name: str) -> None:
        self.model.theme = ColourTheme(name, self.model.environment.locations.themes_folder)
        self.model.remembered.edit(lambda saved: setattr(saved, "theme", name))
        self.apply_theme(self.model.theme)

    def run_script(self, text: str) -> None:
        if isinstance(step := parse_step(text), Wait):
            raise InputError("Waiting is for scripts. Run them with --headless.")
        self.model.station.submit(step)

    def open(self, dialog: Screen[Answer | None], then: Callable[[Answer], object]) -> None:
        self.push_screen(
            dialog, lambda answer: None if answer is None else self.act(lambda: then(answer))
        )

    def ask(self, title: str, text: str, then: Callable[[str], object]) -> None:
        from satconsole.tui.dialogs import (
            Prompt,
        )  # Textual's widgets are slow to import, and the first frame needs none

        self.open(Prompt(title, text), then)

    def choose(
        self, title: str, options: Sequence[str], then: Callable[[int], object], current: int = 0
    ) -> None:
        from satconsole.tui.dialogs import Choice

        self.open(Choice(title, options, current), then)

    def _press(self, event: events.Key) -> None:
        if self.model.is_searching:
            search_key(self.model, event)
        elif action := self.keymap.action_for(key_name(event), self.model.view):
            action.run(self)

    def _arrange(self, size: Size) -> None:
        places = arrange(self.model.view, *size)
        for kind, panel in self.panels.items():
            panel.display = kind in places
            if region := places.get(kind):
                panel.styles.offset, panel.styles.width, panel.styles.height = (
                    region.offset,
                    region.width,
                    region.height,
                )
