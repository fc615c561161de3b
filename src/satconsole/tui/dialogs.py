"""Small modal screens.

Ctrl+C leaves each of them, because Escape does not cross every SSH and tmux set-up.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, Label, OptionList

from satconsole.script.verbs import VERBS
from satconsole.tui.controls import Action
from satconsole.tui.keymap import HelpRow

Answer = TypeVar("Answer")
_LONGEST_INPUT = 300
_KEYS_WIDTH = 14
_DESCRIPTION_WIDTH = 51
_INTRODUCTION = "Select a satellite and track it: the antenna and the radio follow its next pass."


class MarkedOptionList(OptionList):
    """Marks the highlighted line with a sign, which reads without colour too."""

    def __init__(self) -> None:
        super().__init__(markup=False)
        self._texts: list[str] = []

    def offer(self, texts: Iterable[str], current: int = 0) -> None:
        self._texts = list(texts)
        self.set_options(f"  {text}" for text in self._texts)
        self.highlighted = current if self._texts else None

    def on_option_list_option_highlighted(self) -> None:
        for place, text in enumerate(self._texts):
            sign = "▸" if place == self.highlighted else " "
            marked = f"{sign} {text}"
            if marked != self.get_option_at_index(place).prompt:
                self.replace_option_prompt_at_index(place, marked)


class Dialog(ModalScreen[Answer | None]):
    """A box over the console. Its answer is None if the operator goes back."""

    DEFAULT_CSS = """
    Dialog {
        align: center middle;
        background: transparent;
    }
    Dialog > Vertical {
        width: 72;
        max-width: 100%;
        height: auto;
        max-height: 100%;
        padding: 0 1;
        border: round $accent;
        border-title-style: bold;
        background: $surface;
    }
    Dialog Input { background: $panel; }
    Dialog Label { width: 100%; }
    Dialog OptionList, Dialog OptionList:focus {
        height: auto;
        max-height: 16;
        scrollbar-size-vertical: 1;
        border: none;
        padding: 0;
        background: $surface;
        background-tint: transparent;
    }
    Dialog OptionList > .option-list--option-highlighted,
    Dialog OptionList:focus > .option-list--option-highlighted {
        text-style: bold;
        color: $accent;
        background: $surface;
    }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,ctrl+c", "cancel", priority=True)]

    def __init__(self) -> None:
        super().__init__()
        self._is_finished = False

    def finish(self, answer: Answer | None) -> None:
        """Close, but only once: keys arrive in bunches, so a second Enter may be on its way."""
        if not self._is_finished:
            self._is_finished = True
            self.dismiss(answer)

    def box(self, title: str, hint: str) -> Vertical:
        box = Vertical()
        box.border_title = Text(title)
        box.border_subtitle = Text(f"{hint} · Ctrl+C back · Ctrl+X stop")
        return box

    def action_cancel(self) -> None:
        self.finish(None)


class Choice(Dialog[int]):
    """Answers with the place of the chosen option."""

    def __init__(self, title: str, options: Sequence[str], current: int = 0) -> None:
        super().__init__()
        self._heading = title
        self._options = options
        self._current = current

    def compose(self) -> ComposeResult:
        with self.box(self._heading, "Enter choose"):
            yield MarkedOptionList()

    def on_mount(self) -> None:
        self.query_one(MarkedOptionList).offer(self._options, self._current)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.finish(event.option_index)


class Prompt(Dialog[str]):
    """Answers with a line of text, which is never empty."""

    def __init__(self, title: str, hint: str) -> None:
        super().__init__()
        self._heading = title
        self._hint = hint

    def compose(self) -> ComposeResult:
        with self.box(self._heading, "Enter done"):
            yield Label(self._hint, markup=False)
            yield text_field()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.finish(event.value.strip() or None)


class CommandPalette(Dialog[Action | str]):
    """Answers with the chosen action, or else with the script line that was typed."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "previous"),
        Binding("down", "next"),
    ]

    def __init__(self, rows: Sequence[HelpRow]) -> None:
        super().__init__()
        self._rows = rows
        self._offered: list[Action | str] = []

    def compose(self) -> ComposeResult:
        with self.box("Commands", "Enter run"):
            yield text_field(placeholder="Words to find, or a script line such as: point 180 45")
            yield MarkedOptionList()

    def on_mount(self) -> None:
        self._offer("")

    def on_input_changed(self, event: Input.Changed) -> None:
        self._offer(event.value.strip())

    def on_input_submitted(self) -> None:
        place = self.query_one(MarkedOptionList).highlighted
        if place is None:
            self.finish(None)
        else:
            self.finish(self._offered[place])

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.finish(self._offered[event.option_index])

    def action_previous(self) -> None:
        self.query_one(MarkedOptionList).action_cursor_up()

    def action_next(self) -> None:
        self.query_one(MarkedOptionList).action_cursor_down()

    def _offer(self, text: str) -> None:
        self._offered = []
        lines = []
        if _is_script_line(text):
            self._offered.append(text)
            lines.append(f"Run: {text}")
        for row in _matching(self._rows, text):
            self._offered.append(row.action)
            lines.append(row.description.ljust(_DESCRIPTION_WIDTH) + row.keys.rjust(_KEYS_WIDTH))
        self.query_one(MarkedOptionList).offer(lines)


def _is_script_line(text: str) -> bool:
    words = text.lower().replace(";", " ").split()
    if words == ["track"]:  # alone, it means the selected satellite
        return False
    return bool(words) and words[0] in VERBS


def _matching(rows: Sequence[HelpRow], text: str) -> list[HelpRow]:
    """Return the rows that hold every word, with those that begin with the text first.

    Otherwise "sto" would offer "Track…, or stop tracking" ahead of Stop.
    """
    text = text.lower()
    beginning = []
    others = []
    for row in rows:
        description = row.description.lower()
        if description.startswith(text):
            beginning.append(row)
        elif all(word in description for word in text.split()):
            others.append(row)
    return beginning + others


class Help(Dialog[None]):
    DEFAULT_CSS = """
    Help > Vertical {
        width: 80;
        height: 100%;
    }
    Help VerticalScroll { scrollbar-size-vertical: 1; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,question_mark,enter", "cancel")]

    def __init__(self, sections: Mapping[str, Sequence[HelpRow]]) -> None:
        super().__init__()
        self._sections = sections

    def compose(self) -> ComposeResult:
        text = Text(f"{_INTRODUCTION}\n")
        for heading, rows in self._sections.items():
            text.append(f"\n{heading}\n", "bold underline")
            for row in rows:
                text.append(f"{row.keys:>{_KEYS_WIDTH}}  ", "bold")
                text.append(f"{row.description}\n")
        with self.box("Keys", "↑↓ scroll · Q close"), VerticalScroll():
            yield Label(text)


def text_field(value: str = "", placeholder: str = "", name: str | None = None) -> Input:
    field = Input(value, placeholder, id=name, max_length=_LONGEST_INPUT, compact=True)
    field.cursor_blink = False  # a blink is traffic over SSH
    return field
