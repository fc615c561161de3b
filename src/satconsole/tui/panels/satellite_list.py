import functools

from textual import events

from satconsole.common.export import Fields
from satconsole.tui.canvas import Canvas
from satconsole.tui.listing import COLUMNS, cell
from satconsole.tui.palette import Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.table import Field, draw_table, scrolled


class SatelliteList(Panel):
    _top = 0

    def draw(self, canvas: Canvas) -> None:
        model, listing = self.model, self.model.listing
        norads = listing.norads()
        body = titled(canvas, "Satellites", str(len(norads)))
        cursor = norads.index(model.selected) if model.selected in norads else None
        self._top = scrolled(self._top, self._top if cursor is None else cursor, len(norads), body.height - 1)
        fields = [Field(self._title("name", "Name"), 15, self._marked_name, stretches=True, importance=2)]
        for key in listing.columns:
            title = self._title(key, COLUMNS[key].title)
            fields.append(
                Field(
                    title,
                    max(COLUMNS[key].width, len(title)),
                    functools.partial(cell, key),
                    importance=key == listing.sort_key,
                )
            )
        rows = listing.rows(norads[self._top : self._top + max(0, body.height - 1)])
        draw_table(body, fields, rows, None if cursor is None else cursor - self._top, _row_ink)

    def _title(self, key: str, title: str) -> str:
        listing = self.model.listing
        return title + ("▼" if listing.descending else "▲") * (key == listing.sort_key)

    def _marked_name(self, row: Fields) -> str:
        return f"{'►' * (row['norad'] == self.model.status.norad)}{row['name']}"

    def on_click(self, event: events.Click) -> None:
        norads = self.model.listing.norads()
        if event.y >= 2 and self._top + event.y - 2 < len(norads):
            self.model.selected = norads[self._top + event.y - 2]


def _row_ink(row: Fields) -> int:
    if row.get("decayed"):
        return Ink.DIM
    return Ink.GOOD if (row.get("elevation_deg") or 0) > 0 else Ink.TEXT
