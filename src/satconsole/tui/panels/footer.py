from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.theme import BOLD, Ink
from satconsole.tui.panel import Panel
from satconsole.tui.view import View

# Action names, with a label. Those at the end of a list are dropped first.
_ALWAYS_FIRST = [("track", "Track"), ("stop", "Stop")]
_ALWAYS_LAST = [("next_view", "View"), ("help", "Help"), ("quit", "Quit")]
_BY_VIEW = {
    View.TRACK: [
        ("previous next", "Select"),
        ("search", "Search"),
        ("park", "Park"),
        ("transponder", "Transponder"),
        ("tune_down tune_up", "Tune"),
        ("palette", "Commands"),
        ("slower faster", "Time"),
    ],
    View.MAP: [
        ("zoom_in zoom_out", "Zoom"),
        ("pan_left pan_right", "Pan"),
        ("follow", "Follow"),
        ("projection", "Polar"),
        ("contours", "Contours"),
        ("orbits", "Orbits"),
        ("slower faster", "Time"),
    ],
    View.SKY: [
        ("previous next", "Select"),
        ("point", "Point"),
        ("park", "Park"),
        ("nudge_left nudge_down nudge_up nudge_right", "Nudge"),
        ("jump_to_pass", "Next pass"),
    ],
    View.SATELLITES: [
        ("search", "Search"),
        ("group", "Group"),
        ("sort", "Sort"),
        ("favourite", "Favourite"),
        ("columns", "Columns"),
        ("edit_groups", "Edit groups"),
        ("auto", "Auto"),
    ],
    View.PASSES: [
        ("take", "Schedule"),
        ("scope", "Group"),
        ("details", "Table"),
        ("pass_above pass_below", "Pass"),
        ("jump_to_pass", "Jump to it"),
    ],
    View.SCHEDULE: [
        ("take", "Take/skip"),
        ("auto", "Auto"),
        ("resume", "Resume"),
        ("pass_before pass_after", "Pass"),
        ("group", "Group"),
    ],
    View.STATION: [
        ("transponder", "Transponder"),
        ("point", "Point"),
        ("tune", "Tune"),
        ("connect_rotator connect_radio", "Connect"),
        ("trim_down trim_up", "Trim"),
        ("park", "Park"),
        ("setup", "Set up"),
    ],
}


class Footer(Panel):
    def draw(self, canvas: Canvas) -> None:
        model = self.model
        canvas.papers[:] = Ink.PANEL
        if model.is_searching:
            hints = [
                ("↑↓", "Select"),
                ("Enter", "Keep the matches"),
                ("Ctrl+C", "Back"),
                ("Ctrl+X", "Stop"),
            ]
            canvas.spans(
                1,
                0,
                *(
                    span
                    for key, label in hints
                    for span in ((key, Ink.ACCENT + BOLD), (f" {label}  ", Ink.TEXT))
                ),
            )
            return
        optional = [("now", "Now")] * (not model.time.is_live) + _BY_VIEW[model.view]
        while (
            optional
            and sum(
                len(self._keys(ids) + label) + 3
                for ids, label in _ALWAYS_FIRST + optional + _ALWAYS_LAST
            )
            > canvas.width + 1
        ):
            optional.pop()
        x = 1
        for ids, label in _ALWAYS_FIRST + optional + _ALWAYS_LAST:
            if keys := self._keys(ids):
                start, x = (
                    x,
                    canvas.spans(x, 0, (keys, Ink.ACCENT + BOLD), (f" {label}  ", Ink.TEXT)),
                )
                self.clickable(start, 0, x - start - 2, self.keymap.actions[ids.split()[0]].run)

    def _keys(self, action_ids: str) -> str:
        return "".join(map(self.keymap.label, action_ids.split()))
