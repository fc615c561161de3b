import functools

from satconsole.catalog.groups import FAVOURITES
from satconsole.common.export import Fields
from satconsole.tui.controls import Controls
from satconsole.tui.drawing.canvas import Canvas
from satconsole.tui.drawing.table import Field, draw_table, scrolled
from satconsole.tui.drawing.theme import Ink
from satconsole.tui.panel import Panel, titled
from satconsole.tui.state.columns import COLUMNS, cell


class SatelliteList(Panel):
    _top = 0

    def draw(self, canvas: Canvas) -> None:
        model, listing = self.model, self.model.listing
        norads = listing.norads()
        searched = model.is_searching or listing.query
        body = titled(
            canvas,
            f"/{listing.query}{'_' * model.is_searching}"
            if searched
            else f"Satellites: {model.group_name}",
            str(len(norads)),
        )
        if not norads:
            body.text(
                1,
                0,
                "Nothing matches." if searched else "None yet: run `satconsole update`.",
                Ink.DIM,
            )
            return
        cursor = norads.index(model.selected) if model.selected in norads else None
        self._top = scrolled(
            self._top, self._top if cursor is None else cursor, len(norads), body.height - 1
        )
        fields = {
            Field(
                self._title("name", "Name"), 15, self._marked_name, stretches=True, importance=2
            ): "name"
        }
        for key in listing.columns:
            title, is_sorted = self._title(key, COLUMNS[key].title), key == listing.sort_key
            fields[
                Field(
                    title,
                    max(COLUMNS[key].width, len(title)),
                    functools.partial(cell, key),
                    importance=is_sorted,
                )
            ] = key
        rows = listing.rows(norads[self._top : self._top + max(0, body.height - 1)])
        for field, end in draw_table(
            body,
            list(fields),
            rows,
            cursor=None if cursor is None else cursor - self._top,
            ink=_row_ink,
        ).items():
            self.clickable(
                0, 1, end, functools.partial(_sort, key=fields[field])
            )  # the first that fits is taken
        for y, row in enumerate(rows, 2):
            self.clickable(0, y, canvas.width, functools.partial(_select, norad=row["norad"]))

    def _title(self, key: str, title: str) -> str:
        listing = self.model.listing
        return title + ("…" if listing.is_sorting else "▼" if listing.descending else "▲") * (
            key == listing.sort_key
        )

    def _marked_name(self, row: Fields) -> str:
        is_favourite = row["norad"] in self.model.groups.value.groups.get(FAVOURITES, ())
        return (
            f"{'● ' * (row['norad'] == self.model.status.norad)}{'★ ' * is_favourite}{row['name']}"
        )


def _select(controls: Controls, norad: int) -> None:
    controls.model.selected = norad


def _sort(controls: Controls, key: str) -> None:
    controls.model.sort_by(key)


def _row_ink(row: Fields) -> int:
    if row.get("decayed"):
        return Ink.DIM
    return Ink.GOOD if (row.get("elevation_deg") or 0) > 0 else Ink.TEXT
