"""Times in tables and under charts, with their zone said once."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from satconsole.common.times import HOUR_S
from satconsole.tui.drawing.chart import TimeAxis
from satconsole.tui.drawing.table import Field
from satconsole.tui.state.model import ConsoleModel

Row = TypeVar("Row")
_LONG_SPAN_S = 6 * HOUR_S  # its ends are labelled with their days
_ZONE_WIDTH = 5


def zone_fields(
    model: ConsoleModel, rows: Sequence[Row], time_of: Callable[[Row], float]
) -> tuple[str, list[Field[Row]]]:
    """Return the zone for a heading or, if the clocks change among the rows, a column for it."""

    def zone_of(row: Row) -> str:
        return model.clock_text(time_of(row), "%Z")

    zones = set(map(zone_of, rows))
    if len(zones) > 1:
        return "", [Field("Zone", _ZONE_WIDTH, zone_of, importance=5)]
    return "".join(zones), []


def time_axis(model: ConsoleModel, start_s: float, end_s: float) -> TimeAxis:
    layout = "%a %H:%M" if end_s - start_s > _LONG_SPAN_S else "%H:%M:%S"
    return TimeAxis(
        start_s=start_s,
        end_s=end_s,
        start_label=model.clock_text(start_s, layout),
        end_label=model.clock_text(end_s, f"{layout} %Z"),
        now_s=model.sky.time_s,
    )
