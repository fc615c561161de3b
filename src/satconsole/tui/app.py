"""The console. It draws the model and passes keys on; it holds no tracking logic."""

from collections.abc import Sequence
from typing import ClassVar

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.filter import LineFilter
from textual.message import Message

from satconsole.station import commands
from satconsole.station.environment import Environment
from satconsole.station.handle import StationHandle
from satconsole.tui.ascii_filter import AsciiFilter
from satconsole.tui.dialogs import Choice
from satconsole.tui.layout import PANELS, arrange
from satconsole.tui.model import Model
from satconsole.tui.panel import Panel

_TICK_S = 0.25


class SkyReady(Message):
    def can_replace(self, message: Message) -> bool:
        return isinstance(message, SkyReady)


class Console(App[None]):
    CSS = "Screen { overflow: hidden; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("t,T", "track"),
        Binding("x,X,ctrl+x", "stop", priority=True),
        Binding("p,P", "park"),
        Binding("up", "select(-1)"),
        Binding("down", "select(1)"),
        Binding("q,Q,ctrl+c", "quit"),
    ]

    def __init__(self, environment: Environment, station: StationHandle) -> None:
        super().__init__()
        self.model = Model(environment, station, lambda: self.post_message(SkyReady()))
        self.panels: dict[type[Panel], Panel] = {kind: kind(self.model) for kind in PANELS}
        self._ascii_filter = AsciiFilter()

    def compose(self) -> ComposeResult:
        yield from self.panels.values()

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *([self._ascii_filter] if self.model.is_ascii else [])]

    def on_mount(self) -> None:
        theme = self.model.palette.textual_theme()
        self.register_theme(theme)
        self.theme = theme.name
        self.set_interval(_TICK_S, self.tick)

    def on_unmount(self) -> None:
        self.model.sky.close()

    def on_resize(self, event: events.Resize) -> None:
        places = arrange(self.model.view, *event.size)
        for kind, panel in self.panels.items():
            panel.display = kind in places
            if region := places.get(kind):
                panel.styles.offset, panel.styles.width, panel.styles.height = (
                    region.offset,
                    region.width,
                    region.height,
                )

    def on_sky_ready(self) -> None:
        self.redraw()

    def tick(self) -> None:
        shown_s = self.model.sky.time_s
        self.model.take_events()
        self.model.advance()
        self.redraw(everything=self.model.sky.time_s != shown_s)

    def redraw(self, everything: bool = True) -> None:
        for panel in self.panels.values():
            if panel.display and (everything or panel.follows_devices):
                panel.redraw()

    def action_track(self) -> None:
        model = self.model
        stops = model.selected is None or model.status.norad == model.selected
        model.station.submit(commands.Stop() if stops else commands.Track(str(model.selected)))

    def action_stop(self) -> None:
        self.model.station.submit(commands.Stop())

    async def action_quit(self) -> None:
        station, status = self.model.station, self.model.status
        if status.phase == "IDLE" and status.countdown_s is None and not status.schedule.armed:
            return self.exit()
        options = ["Leave it running, and quit"] * station.outlives_console + ["Stop it, and quit", "Stay"]

        def decide(place: int | None) -> None:
            if place is not None and options[place] != "Stay":
                if options[place].startswith("Stop"):
                    station.submit(commands.Stop())
                self.exit()

        self.push_screen(Choice("Quit", options, "The Station is at work."), decide)
        return None

    def action_park(self) -> None:
        self.model.station.submit(commands.Park())

    def action_select(self, rows: int) -> None:
        self.model.move_selection(rows)
        self.redraw()
