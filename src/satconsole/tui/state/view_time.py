"""The time the console shows: the Station's, unless the operator moves it. No hardware follows."""

from collections.abc import Callable
from typing import NamedTuple

from satconsole.common.times import EARLIEST_S, LATEST_S
from satconsole.tui.state.stepping import step_through

RATES = (-1000, -100, -10, -1, 0, 1, 10, 100, 1000)


class _Anchor(NamedTuple):
    """The two times when the view was last moved."""

    view_s: float
    station_s: float


class ViewTime:
    def __init__(self, station_now_s: Callable[[], float]) -> None:
        self._station_now_s = station_now_s
        self._anchor: _Anchor | None = None
        self.rate = 1

    @property
    def is_live(self) -> bool:
        return self._anchor is None

    def now_s(self) -> float:
        if self._anchor is None:
            return self._station_now_s()
        elapsed_s = self._station_now_s() - self._anchor.station_s
        time_s = self._anchor.view_s + self.rate * elapsed_s
        return min(max(time_s, EARLIEST_S), LATEST_S)

    def jump(self, time_s: float) -> None:
        self._anchor = _Anchor(view_s=time_s, station_s=self._station_now_s())

    def step(self, seconds: float) -> None:
        self.jump(self.now_s() + seconds)

    def change_rate(self, places: int) -> None:
        self.jump(self.now_s())  # so that the new rate counts from now
        self.rate = step_through(RATES, self.rate, places)

    def go_live(self) -> None:
        self._anchor = None
        self.rate = 1
