"""Small modal screens. Ctrl+C leaves each of them, because Escape does not cross every SSH and tmux set-up."""

from collections.abc import Sequence
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.screen import ModalScreen
from textual.widgets import Label, OptionList

Result = TypeVar("Result")


class Dialog(ModalScreen[Result | None]):
    DEFAULT_CSS = """
    Dialog { align: center middle; background: transparent; }
    Dialog > Vertical { width: 72; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
        border: round $accent; border-title-style: bold; background: $surface; }
    Dialog Label { width: 100%; }
    Dialog OptionList, Dialog OptionList:focus { height: auto; max-height: 16; border: none; padding: 0;
        background: $surface; background-tint: transparent; }
    Dialog OptionList > .option-list--option-highlighted, Dialog OptionList:focus > .option-list--option-highlighted {
        text-style: bold reverse; color: $accent; background: $surface; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,ctrl+c", "cancel", priority=True)]

    def box(self, title: str, hint: str) -> Vertical:
        box = Vertical()
        box.border_title, box.border_subtitle = Text(title), Text(f"{hint} · Ctrl+C back · Ctrl+X stop")
        return box

    def action_cancel(self) -> None:
        self.dismiss(None)


class Choice(Dialog[int]):
    """Gives the place of the chosen option."""

    def __init__(self, title: str, options: Sequence[str], text: str = "", current: int = 0) -> None:
        super().__init__()
        self._texts, self._options, self._current = (title, text), options, current

    def compose(self) -> ComposeResult:
        with self.box(self._texts[0], "Enter choose"):
            if self._texts[1]:
                yield Label(self._texts[1] + "\n", markup=False)
            options = OptionList(*self._options, markup=False)
            options.highlighted = self._current
            yield options

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(event.option_index)
