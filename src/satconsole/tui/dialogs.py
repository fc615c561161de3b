"""Small modal screens. Ctrl+C leaves each of them, because Escape does not cross every SSH and tmux set-up."""

from collections.abc import Iterable, Mapping, Sequence
from typing import ClassVar, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, Label, OptionList

from satconsole.script.verbs import VERBS
from satconsole.tui.keymap import HelpRow

Result = TypeVar("Result")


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
            if (
                marked := f"{'▸' if place == self.highlighted else ' '} {text}"
            ) != self.get_option_at_index(place).prompt:
                self.replace_option_prompt_at_index(place, marked)


class Dialog(ModalScreen[Result | None]):
    DEFAULT_CSS = """
    Dialog { align: center middle; background: transparent; }
    Dialog > Vertical { width: 72; max-width: 100%; height: auto; max-height: 100%; padding: 0 1;
        border: round $accent; border-title-style: bold; background: $surface; }
    Dialog Input { background: $panel; }
    Dialog Label { width: 100%; }
    Dialog OptionList, Dialog OptionList:focus { height: auto; max-height: 16; scrollbar-size-vertical: 1;
        border: none; padding: 0;
        background: $surface; background-tint: transparent; }
    Dialog OptionList > .option-list--option-highlighted, Dialog OptionList:focus > .option-list--option-highlighted {
        text-style: bold; color: $accent; background: $surface; }
    """
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,ctrl+c", "cancel", priority=True)]

    _is_finished = False

    def finish(self, result: Result | None) -> None:
        """Only once: a slow connection delivers keys in bunches, and a second Enter may already be on its way."""
        if not self._is_finished:
            self._is_finished = True
            self.dismiss(result)

    def box(self, title: str, hint: str) -> Vertical:
        box = Vertical()
        box.border_title, box.border_subtitle = (
            Text(title),
            Text(f"{hint} · Ctrl+C back · Ctrl+X stop"),
        )
        return box

    def action_cancel(self) -> None:
        self.finish(None)


class Choice(Dialog[int]):
    """Gives the place of the chosen option."""

    def __init__(self, title: str, options: Sequence[str], current: int = 0) -> None:
        super().__init__()
        self._heading, self._options, self._current = title, options, current

    def compose(self) -> ComposeResult:
        with self.box(self._heading, "Enter choose"):
            yield MarkedOptionList()

    def on_mount(self) -> None:
        self.query_one(MarkedOptionList).offer(self._options, self._current)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.finish(event.option_index)


class Prompt(Dialog[str]):
    def __init__(self, title: str, text: str) -> None:
        super().__init__()
        self._texts = title, text

    def compose(self) -> ComposeResult:
        with self.box(self._texts[0], "Enter done"):
            yield Label(self._texts[1], markup=False)
            yield text_field()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.finish(event.value.strip() or None)


class CommandPalette(Dialog[int | str]):
    """Gives the place of the chosen action, or else the script line that was typed."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("up", "move(-1)"), Binding("down", "move(1)")]

    def __init__(self, actions: Sequence[tuple[str, str]]) -> None:
        super().__init__()
        self._actions = actions
        self._offered: list[int | str] = []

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
        self.finish(None if place is None else self._offered[place])

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.finish(self._offered[event.option_index])

    def action_move(self, rows: int) -> None:
        options = self.query_one(MarkedOptionList)
        options.action_cursor_down() if rows > 0 else options.action_cursor_up()

    def _offer(self, text: str) -> None:
        words = text.lower().split()
        found = [
            place
            for place, (description, _) in enumerate(self._actions)
            if all(word in description.lower() for word in words)
        ]
        # Otherwise "sto" would offer "Track…, or stop tracking" ahead of Stop.
        found.sort(key=lambda place: not self._actions[place][0].lower().startswith(text.lower()))
        self._offered = [text, *found] if words and words[0] in VERBS else [*found]
        if len(words) == 1 and words[0] == "track":  # alone, it means the selected satellite
            self._offered.remove(text)
        self.query_one(MarkedOptionList).offer(
            f"Run: {each}" if isinstance(each, str) else "{:51}{:>14}".format(*self._actions[each])
            for each in self._offered
        )


class Help(Dialog[None]):
    DEFAULT_CSS = "Help > Vertical { width: 80; height: 100%; } Help VerticalScroll { scrollbar-size-vertical: 1; }"
    BINDINGS: ClassVar[list[BindingType]] = [Binding("q,question_mark,enter", "cancel")]

    def __init__(self, sections: Mapping[str, Sequence[HelpRow]]) -> None:
        super().__init__()
        self._sections = sections

    def compose(self) -> ComposeResult:
        text = Text(
            "Select a satellite and track it: the antenna and the radio follow its next pass.\n"
        )
        for name, rows in self._sections.items():
            text.append(f"\n{name}\n", "bold underline")
            for keys, description, _ in rows:
                text.append(f"{keys:>14}  ", "bold").append(f"{description}\n")
        with self.box("Keys", "↑↓ scroll · Q close"), VerticalScroll():
            yield Label(text)


def text_field(value: str = "", placeholder: str = "", name: str | None = None) -> Input:
    field = Input(value, placeholder, id=name, max_length=300, compact=True)
    field.cursor_blink = False  # a blink is traffic over SSH
    return field
