"""The time the console shows. It is the Station's unless the operator moves it, and never moves hardware."""

from collections.abc import Callable

from satconsole.common.times import EARLIEST_S, LATEST_S

RATES = (-1000, -100, -10, -1, 0, 1, 10, 100, 1000)


class ViewTime:
    def __init__(self, station_now_s: Callable[[], float]) -> None:
        self._station_now_s = station_now_s
        self._anchor: tuple[float, float] | None = None  # a view time, and the Station's time then
        self.rate = 1

    @property
    def is_live(self) -> bool:
        return self._anchor is None

    def now_s(self) -> float:
        if self._anchor is None:
            return self._station_now_s()
        return min(
            max(
                self._anchor[0] + self.rate * (self._station_now_s() - self._anchor[1]), EARLIEST_S
            ),
            LATEST_S,
        )

    def jump(self, time_s: float) -> None:
        self._anchor = time_s, self._station_now_s()

    def step(self, seconds: float) -> None:
        self.jump(self.now_s() + seconds)

    def change_rate(self, places: int) -> None:
        self.step(0)
        self.rate = RATES[min(max(RATES.index(self.rate) + places, 0), len(RATES) - 1)]

    def go_live(self) -> None:
        self._anchor, self.rate = None, 1
