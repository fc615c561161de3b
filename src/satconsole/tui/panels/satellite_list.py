"""The satellites of the group, or the matches of a search."""

from functools import partial

from satconsole.catalog.groups import FAVOURITES
from satconsole.common.export import Fields
from satconsole.tui.controls import Controls
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.table import Field, draw_table
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.panel import FIRST_ROW_Y, Panel, titled
from satconsole.tui.state.columns import COLUMNS, cell
from satconsole.tui.state.model import ALL

_TITLES_Y = 1
_NAME_WIDTH = 13


class SatelliteList(Panel):
    wheel_actions = ("previous", "next")

    def draw(self, canvas: Canvas) -> None:
        model = self.model
        norads = model.listing.norads()
        place = norads.index(model.selected) if model.selected in norads else None
        window = self.scroll.window(len(norads), canvas.height - FIRST_ROW_Y, cursor=place)
        body = titled(canvas, self._title(), self.scroll.place() or str(len(norads)))
        if not norads:
            body.text(1, 0, self._why_empty(), Ink.DIM)
            return

        cursor = None if place is None else place - window.start
        rows = model.listing.rows(norads[window], model.close_up())
        keys = self._sort_keys_by_field()
        ends = draw_table(body, list(keys), rows, cursor=cursor, ink=_row_ink)
        for field, end in ends.items():
            # Each reaches back to the left edge, since the first that holds a click takes it.
            self.clickable(0, _TITLES_Y, end, partial(_sort, key=keys[field]))
        for y, row in enumerate(rows, FIRST_ROW_Y):
            self.clickable(0, y, canvas.width, partial(_select, norad=row["norad"]))

    def _title(self) -> str:
        model = self.model
        if model.is_searching:
            return f"/{model.listing.query}_"
        if model.listing.query:
            return f"/{model.listing.query}"
        return "Satellites" if model.group_name == ALL else f"Satellites: {model.group_name}"

    def _why_empty(self) -> str:
        if self.model.is_searching or self.model.listing.query:
            return "Nothing matches."
        return "None yet: run `satconsole update`."

    def _sort_keys_by_field(self) -> dict[Field[Fields], str]:
        listing = self.model.listing
        title = self._column_title("name", "Name")
        name = Field(title, _NAME_WIDTH, self._marked_name, stretches=True, importance=2)
        keys = {name: "name"}
        for key in listing.columns:
            column = COLUMNS[key]
            title = self._column_title(key, column.title)
            width = max(column.width, len(title))
            importance = 1 if key == listing.sort_key else 0
            field = Field(title, width, partial(cell, key), importance=importance)
            keys[field] = key
        return keys

    def _column_title(self, key: str, title: str) -> str:
        listing = self.model.listing
        if key != listing.sort_key:
            return title
        if listing.is_sorting:
            return f"{title}…"
        if listing.descending:
            return f"{title}▼"
        return f"{title}▲"

    def _marked_name(self, row: Fields) -> str:
        marks = ""
        if row["norad"] == self.model.status.norad:
            marks += "● "
        if row["norad"] in self.model.groups.value.groups.get(FAVOURITES, ()):
            marks += "★ "
        return f"{marks}{row['short_name']}"


def _select(controls: Controls, norad: int) -> None:
    controls.model.selected = norad


def _sort(controls: Controls, key: str) -> None:
    controls.model.sort_by(key)


def _row_ink(row: Fields) -> int:
    if row.get("decayed"):
        return Ink.DIM
    elevation_deg = row.get("elevation_deg")
    if elevation_deg is not None and elevation_deg > 0:
        return Ink.GOOD
    return Ink.TEXT
