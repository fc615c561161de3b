"""Sends the terminal only the cells that changed, with the shortest escape codes that will do.

Textual resends a line from its widget's left edge, and spells out both colours for every run of text.
On a slow connection that is most of the traffic.
"""

import functools
import re
from typing import NamedTuple

from rich.cells import cell_len
from textual.drivers.linux_driver import LinuxDriver

_TOKEN = re.compile(
    r"\x1b\[([\d;]*)m|\x1b\[(\d+);(\d+)H|"  # a style, a place, then any other control, a new line, text
    r"(\x1b\[[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|\x1b.?)|(\n)|([^\x1b\n]+)"
)
_PARAMETER = re.compile(r"[34]8;2;\d+;\d+;\d+|[34]8;5;\d+|\d+")
_SYNCHRONISED_OUTPUT = "\x1b[?2026"
_SHOWS_ON_A_BLANK = {"4", "7", "9", "53"}  # underline, reverse, strike, overline


class _Style(NamedTuple):
    attributes: tuple[str, ...] = ()
    foreground: str = "39"
    background: str = "49"


_PLAIN = _Style()


@functools.lru_cache(maxsize=2000)
def _applied(style: _Style, parameters: str) -> _Style:
    for parameter in _PARAMETER.findall(parameters) or ["0"]:
        code = int(parameter.partition(";")[0])
        if code == 0:
            style = _PLAIN
        elif code // 10 in (3, 9):
            style = style._replace(foreground=parameter)
        elif code // 10 in (4, 10):
            style = style._replace(background=parameter)
        else:
            style = style._replace(attributes=(*style.attributes, parameter))
    return style


@functools.lru_cache(maxsize=2000)
def _transition(old: _Style | None, new: _Style) -> str:
    parameters = []
    if old is None or old.attributes != new.attributes:
        old, parameters = _PLAIN, ["0", *new.attributes]
    parameters += [new.foreground] * (new.foreground != old.foreground) + [new.background] * (
        new.background != old.background
    )
    return f"\x1b[{';'.join(parameters)}m" if parameters else ""


@functools.lru_cache(maxsize=2000)
def _on_a_blank(style: _Style) -> _Style:
    return (
        style
        if _SHOWS_ON_A_BLANK.intersection(style.attributes)
        else _Style(background=style.background)
    )


class ScreenDiffer:
    def __init__(self) -> None:
        self._row = self._column = 1
        self._style = _PLAIN
        self.forget()

    def forget(self) -> None:
        """The terminal may no longer show what was sent."""
        self._cells: dict[tuple[int, int], tuple[str, _Style]] = {}
        self._sent_place: tuple[int, int] | None = None
        self._sent_style: _Style | None = None

    def shorten(self, data: str) -> str:
        out: list[str] = []
        for token in _TOKEN.finditer(data):
            parameters, row, column, control, newline, text = token.groups()
            if parameters is not None:
                self._style = _applied(self._style, parameters)
            elif row:
                self._row, self._column = int(row), int(column)
            elif newline:
                self._row, self._column = self._row + 1, 1
            elif text:
                self._write(text, out)
            elif control.startswith(_SYNCHRONISED_OUTPUT):
                out.append(control)
            else:  # not understood, so it may do anything
                out += [_transition(self._sent_style, _PLAIN), control]
                self.forget()
        return "".join(out)

    def _write(self, text: str, out: list[str]) -> None:
        row, style, blank_style = self._row, self._style, _on_a_blank(self._style)
        if cell_len(text) != len(text):  # wide or combining characters are not worth tracking
            self._cells = {place: cell for place, cell in self._cells.items() if place[0] != row}
            out.append(f"\x1b[{row};{self._column}H{_transition(self._sent_style, style)}{text}")
            self._column, self._sent_place, self._sent_style = (
                self._column + cell_len(text),
                None,
                style,
            )
            return
        for column, character in enumerate(text, self._column):
            place, cell = (row, column), (character, blank_style if character == " " else style)
            if self._cells.get(place) != cell:
                self._cells[place] = cell
                if self._sent_place != place:
                    ahead = (
                        column - self._sent_place[1]
                        if self._sent_place and self._sent_place[0] == row
                        else 0
                    )
                    out.append(f"\x1b[{ahead}C" if ahead > 0 else f"\x1b[{row};{column}H")
                if not (
                    character == " "
                    and self._sent_style
                    and _on_a_blank(self._sent_style) == blank_style
                ):
                    out.append(_transition(self._sent_style, style))
                    self._sent_style = style
                out.append(character)
                self._sent_place = row, column + 1
        self._column += len(text)


class FrugalDriver(LinuxDriver):
    @functools.cached_property
    def differ(self) -> ScreenDiffer:
        return ScreenDiffer()

    def write(self, data: str) -> None:
        if data := self.differ.shorten(data):
            super().write(data)
