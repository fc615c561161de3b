"""Dynamic programming along one axis of limited speed."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from satconsole.orbits.earth import Floats, Integers
from satconsole.pointing.mount import Range

_MAX_CELLS = 3000
_SLEW_PER_DEG = 1e-4  # a tie-break: a short slew is kinder to the motors

# For a tick, the cells left and the cells reached: what that step costs beyond arriving. None if nothing.
StepCost = Callable[[int, Integers, Integers], Floats | None]


class Sweep:
    def __init__(
        self, range_deg: Range, speed_deg_s: float, beamwidth_deg: float, times_s: Floats
    ) -> None:
        span_deg, self._speed_deg_s = range_deg[1] - range_deg[0], speed_deg_s
        self._cell_deg = max(min(0.5, beamwidth_deg / 6), span_deg / _MAX_CELLS)
        self.angles_deg = range_deg[0] + self._cell_deg * np.arange(
            int(span_deg / self._cell_deg + 1e-9) + 1
        )
        # Rounding the distance covered so far, not each step, keeps a speed that is no whole number of cells.
        covered = np.floor((times_s - times_s[0]) * speed_deg_s / self._cell_deg + 1e-3)
        self.reach: list[int] = np.diff(covered).astype(int).tolist()
        self.durations_s = np.diff(
            times_s, append=2 * times_s[-1] - times_s[-2] if len(times_s) > 1 else times_s + 1
        )
        self.path = np.full(len(times_s), -1)

    def cells(self, angle_deg: Floats | float) -> Integers:
        cells = np.rint((angle_deg - self.angles_deg[0]) / self._cell_deg).astype(np.intp)
        return np.asarray(np.minimum(np.maximum(cells, 0), len(self.angles_deg) - 1))

    def solve(
        self,
        cost_per_s: Floats,
        start_deg: float | None,
        lead_s: float,
        step_cost: StepCost | None = None,
    ) -> None:
        """Fill `cost_to_go`, in the memory of `cost_per_s` (ticks by cells), and `path`."""
        self.cost_to_go, self._step_cost = cost_per_s, step_cost
        self.cost_to_go *= self.durations_s[:, None]
        cells = np.arange(len(self.angles_deg))
        for tick, reach in reversed(list(enumerate(self.reach))):
            onward = self.cost_to_go[tick + 1]
            if step_cost:
                reached = sliding_window_view(
                    np.clip(np.arange(-reach, len(cells) + reach), 0, len(cells) - 1), len(cells)
                )
                if (extra := step_cost(tick, cells, reached)) is not None:
                    self.cost_to_go[tick] += (onward[reached] + extra).min(axis=0)
                    continue
            self.cost_to_go[tick] += _running_minimum(onward, reach)

        if start_deg is None:  # prefer the first turn, 0 to 360
            slew_deg = np.maximum(np.abs(self.angles_deg - 180), 180)
        else:
            slew_deg = np.abs(self.angles_deg - start_deg)
            slew_deg[slew_deg > max(slew_deg.min(), self._speed_deg_s * lead_s)] = np.inf
        self.follow_from(0, int((self.cost_to_go[0] + _SLEW_PER_DEG * slew_deg).argmin()))

    def follow_from(self, tick: int, cell: int) -> None:
        """Make `path` the cheapest one from this cell, as far as it differs from the present path."""
        while self.path[tick] != cell:
            self.path[tick] = cell
            if tick == len(self.reach):
                return
            first = max(0, cell - self.reach[tick])
            cost = self.cost_to_go[tick + 1, first : cell + self.reach[tick] + 1]
            extra = (
                self._step_cost(tick, np.array(cell), first + np.arange(len(cost)))
                if self._step_cost
                else None
            )
            cell, tick = first + int((cost if extra is None else cost + extra).argmin()), tick + 1


def _running_minimum(values: Floats, reach: int) -> Floats:
    """The least value within `reach` places on either side, by doubling the window."""
    reach = min(reach, len(values))
    padded = np.full(len(values) + 2 * reach, np.inf)
    padded[reach : reach + len(values)] = values
    width = 1
    while width < 2 * reach + 1:
        shift = min(width, 2 * reach + 1 - width)
        padded = np.minimum(padded[:-shift], padded[shift:])
        width += shift
    return padded
