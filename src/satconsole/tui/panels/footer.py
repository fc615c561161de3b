"""The most useful keys of the view."""

from typing import NamedTuple

from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Change, Panel
from satconsole.tui.view import View

_GAP = "  "
_MODIFIERS = ("Ctrl+", "Shift+")


class _Hint(NamedTuple):
    action_ids: str  # with spaces between them
    label: str


_ALWAYS_FIRST = [
    _Hint("track", "Track"),
    _Hint("stop", "Stop"),
]
_ALWAYS_LAST = [
    _Hint("next_view", "View"),
    _Hint("help", "Help"),
    _Hint("quit", "Quit"),
]
# When there is no room, those at the end of a list are dropped first.
_BY_VIEW = {
    View.TRACK: [
        _Hint("previous next", "Select"),
        _Hint("search", "Search"),
        _Hint("contact", "Log"),
        _Hint("park", "Park"),
        _Hint("transponder", "Transponder"),
        _Hint("tune_down tune_up", "Tune"),
        _Hint("palette", "Commands"),
        _Hint("slower faster", "Time"),
    ],
    View.MAP: [
        _Hint("zoom_in zoom_out", "Zoom"),
        _Hint("pan_left pan_right", "Pan"),
        _Hint("follow", "Follow"),
        _Hint("projection", "Polar"),
        _Hint("grids", "Grids"),
        _Hint("contours", "Contours"),
        _Hint("orbits", "Orbits"),
        _Hint("slower faster", "Time"),
    ],
    View.SKY: [
        _Hint("previous next", "Select"),
        _Hint("point", "Point"),
        _Hint("park", "Park"),
        _Hint("nudge_left nudge_down nudge_up nudge_right", "Nudge"),
        _Hint("keep_nudge", "Keep nudge"),
        _Hint("jump_to_pass", "Next pass"),
    ],
    View.SATELLITES: [
        _Hint("search", "Search"),
        _Hint("group", "Group"),
        _Hint("sort", "Sort"),
        _Hint("favourite", "Favourite"),
        _Hint("columns", "Columns"),
        _Hint("scroll_up scroll_down", "Transponders"),
        _Hint("edit_groups", "Edit groups"),
        _Hint("auto", "Auto"),
    ],
    View.PASSES: [
        _Hint("take", "Schedule"),
        _Hint("scope", "Group"),
        _Hint("details", "Table"),
        _Hint("pass_above pass_below", "Pass"),
        _Hint("jump_to_pass", "Jump to it"),
    ],
    View.SCHEDULE: [
        _Hint("take", "Take/skip"),
        _Hint("auto", "Auto"),
        _Hint("resume", "Resume"),
        _Hint("pass_before pass_after", "Pass"),
        _Hint("scroll_page_up scroll_page_down", "Scroll"),
        _Hint("group", "Group"),
    ],
    View.STATION: [
        _Hint("transponder", "Transponder"),
        _Hint("point", "Point"),
        _Hint("tune", "Tune"),
        _Hint("connect_rotator connect_radio", "Connect"),
        _Hint("trim_down trim_up", "Trim"),
        _Hint("park", "Park"),
        _Hint("later_events earlier_events", "Events"),
        _Hint("setup", "Set up"),
    ],
    View.HISTORY: [
        _Hint("later_pass earlier_pass", "Pass"),
    ],
}
_WHILE_SEARCHING = {
    "↑↓": "Select",
    "Enter": "Keep the matches",
    "Ctrl+C": "Back",
    "Ctrl+X": "Stop",
}
_WHILE_LOGGING = {
    "Enter": "Log",
    "↑↓": "Correct an earlier one",
    "Ctrl+C": "Back",
    "Ctrl+X": "Stop",
}


class Footer(Panel):
    redrawn_for = Change.ANYTHING

    def draw(self, canvas: Canvas) -> None:
        canvas.papers[:] = Ink.PANEL
        x = 1
        if self.model.is_typing:
            hints = _WHILE_LOGGING if self.model.contact_line else _WHILE_SEARCHING
            for keys, label in hints.items():
                x = _draw_hint(canvas, x, keys, label) + len(_GAP)
            return
        for hint in self._hints_that_fit(canvas.width - x):
            if self._keys(hint):
                x = self._draw_clickable(canvas, x, hint) + len(_GAP)

    def _draw_clickable(self, canvas: Canvas, x: int, hint: _Hint) -> int:
        """Each key answers to a click. So does the label, unless it stands for several."""
        keys = self._keys(hint)
        end = _draw_hint(canvas, x, "".join(keys.values()), hint.label)
        for action_id, key in keys.items():
            width = end - x if len(keys) == 1 else len(key)
            self.clickable(x, 0, width, self.keymap.actions[action_id].run)
            x += width
        return end

    def _hints_that_fit(self, room: int) -> list[_Hint]:
        optional = list(_BY_VIEW[self.model.view])
        if not self.model.time.is_live:
            optional.insert(0, _Hint("now", "Now"))
        while optional and self._line_width(_ALWAYS_FIRST + optional + _ALWAYS_LAST) > room:
            optional.pop()
        return _ALWAYS_FIRST + optional + _ALWAYS_LAST

    def _line_width(self, hints: list[_Hint]) -> int:
        texts = [f"{''.join(self._keys(hint).values())} {hint.label}" for hint in hints]
        return len(_GAP.join(texts))

    def _keys(self, hint: _Hint) -> dict[str, str]:
        """Return each action's part of a text such as `[]`, `Ctrl+←→` or `F5/F6`."""
        labels = {each: self.keymap.label(each) for each in hint.action_ids.split()}
        labels = {action_id: label for action_id, label in labels.items() if label}
        before = ""
        for modifier in _MODIFIERS:
            if all(label.startswith(modifier) for label in labels.values()):
                before += modifier
                labels = {each: label.removeprefix(modifier) for each, label in labels.items()}
        separator = "/" if any(len(label) > 1 for label in labels.values()) else ""
        parts = {}
        for action_id, label in labels.items():
            parts[action_id] = before + label
            before = separator
        return parts


def _draw_hint(canvas: Canvas, x: int, keys: str, label: str) -> int:
    return canvas.spans(x, 0, (keys, Ink.ACCENT + BOLD), (f" {label}", Ink.TEXT))
