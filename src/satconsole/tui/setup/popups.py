"""The set-up screen's dialogs."""

from collections.abc import Sequence
from typing import ClassVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.widgets import Label

from satconsole.tui.dialogs import Choice, Dialog


def _box(title: str, hint: str) -> Vertical:
    """The console's box also offers Ctrl+X, but here there is nothing to stop."""
    box = Vertical()
    box.border_title = Text(title)
    box.border_subtitle = Text(hint)
    return box


class SetupChoice(Choice):
    def box(self, title: str, hint: str) -> Vertical:
        return _box(title, f"{hint} · Ctrl+C back")


class Report(Dialog[None]):
    DEFAULT_CSS = """
    Report > Vertical { width: 80; }
    Report VerticalScroll {
        height: auto;
        max-height: 20;
        scrollbar-size-vertical: 1;
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("enter", "cancel")]

    def __init__(self, title: str, lines: Sequence[str]) -> None:
        super().__init__()
        self._heading = title
        self._lines = lines

    def compose(self) -> ComposeResult:
        with _box(self._heading, "↑↓ scroll · Enter close"), VerticalScroll():
            for line in self._lines:
                yield Label(f"• {line}", markup=False)
