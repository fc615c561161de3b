"""Dynamic programming along one axis of limited speed.

Time is cut into ticks, the samples of a track, and the axis into cells of equal width. From one
tick to the next, the axis can move by up to `reach[tick]` cells either way.

`solve()` is given the cost of a second in each cell at each tick. Working backwards from the last
tick, it fills

    cost_to_go[tick, cell] = the cost of that cell during that tick
                             + the least cost_to_go[tick + 1] within reach

and then follows the cheapest way forwards from the start into `path`, a cell for each tick.

After that `cost_to_go` never changes. `path` may: `follow_from()` starts it anew from another cell.
From that tick on, each cell of `path` is again the cheapest within reach of the one before. The
earlier ticks are left as they were.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from satconsole.orbits.earth import Floats, Integers
from satconsole.pointing.mount import Range

_MAX_CELLS = 3000
_WIDEST_CELL_DEG = 0.5
_CELLS_PER_BEAM = 6
# These keep a whole number of cells from being rounded down to the one below.
_SPAN_SLACK_CELLS = 1e-9
_TRAVEL_SLACK_CELLS = 1e-3
_SLEW_COST_PER_DEG = 1e-4  # a tie-break: a short slew is kinder to the motors
_NO_CELL = -1


class Steps(NamedTuple):
    """Steps from one tick to the next, in arrays that broadcast against each other."""

    left: Integers  # cells
    reached: Integers
    length_deg: Floats


# Takes a tick and steps from it. Returns what each costs beyond arriving, or None for nothing.
StepCost = Callable[[int, Steps], Floats | None]


class Sweep:
    """The grid of ticks by cells for one axis and, once solved, the cheapest path through it."""

    def __init__(
        self, range_deg: Range, speed_deg_s: float, beamwidth_deg: float, times_s: Floats
    ) -> None:
        self._speed_deg_s = speed_deg_s
        low_deg, high_deg = range_deg
        span_deg = high_deg - low_deg
        wanted_cell_deg = min(_WIDEST_CELL_DEG, beamwidth_deg / _CELLS_PER_BEAM)
        self._cell_deg = max(wanted_cell_deg, span_deg / _MAX_CELLS)
        cell_count = int(span_deg / self._cell_deg + _SPAN_SLACK_CELLS) + 1
        self.angles_deg = low_deg + self._cell_deg * np.arange(cell_count)

        # Rounding the distance covered so far, and not each step, keeps a speed that is no whole
        # number of cells.
        covered_deg = (times_s - times_s[0]) * speed_deg_s
        covered_cells = np.floor(covered_deg / self._cell_deg + _TRAVEL_SLACK_CELLS)
        self.reach: list[int] = np.diff(covered_cells).astype(int).tolist()
        self.durations_s = _durations_s(times_s)
        self.path = np.full(len(times_s), _NO_CELL)

    def cells(self, angle_deg: Floats | float) -> Integers:
        """Return the nearest cell to each angle."""
        cells = np.rint((angle_deg - self.angles_deg[0]) / self._cell_deg).astype(np.intp)
        return np.asarray(np.minimum(np.maximum(cells, 0), len(self.angles_deg) - 1))

    def path_deg(self) -> Floats:
        """Return the angle of the path at each tick."""
        return np.asarray(self.angles_deg[self.path])

    def path_cost(self) -> float:
        """Return the least cost of the whole pass, from the path's first cell."""
        return float(self.cost_to_go[0, self.path[0]])

    def solve(
        self,
        cost_per_s: Floats,
        start_deg: float | None,
        lead_s: float,
        step_cost: StepCost | None = None,
    ) -> None:
        """Fill `cost_to_go`, in the memory of `cost_per_s` (ticks by cells), and `path`.

        The axis is at `start_deg`, if that is known, `lead_s` before the first tick.
        """
        self._step_cost = step_cost
        self.cost_to_go = cost_per_s
        self.cost_to_go *= self.durations_s[:, np.newaxis]
        for tick in reversed(range(len(self.reach))):
            self.cost_to_go[tick] += self._least_onward_cost(tick)
        slew_cost = _SLEW_COST_PER_DEG * self._first_slew_deg(start_deg, lead_s)
        first_cell = int((self.cost_to_go[0] + slew_cost).argmin())
        self.follow_from(0, first_cell)

    def follow_from(self, tick: int, cell: int) -> None:
        """Make `path` the cheapest one from this cell on."""
        # Once it meets the present path, the rest is the same.
        while self.path[tick] != cell:
            self.path[tick] = cell
            if tick == len(self.reach):
                return
            cell = self._cheapest_next_cell(tick, cell)
            tick += 1

    def _least_onward_cost(self, tick: int) -> Floats:
        """Return, for each cell, the least that the pass can cost after this tick."""
        onward = self.cost_to_go[tick + 1]
        reach = self.reach[tick]
        if self._step_cost:
            steps = _all_steps(len(onward), reach, self._cell_deg)
            extra = self._step_cost(tick, steps)
            if extra is not None:
                extra += onward.take(steps.reached)
                return np.asarray(extra.min(axis=0))
        return _running_minimum(onward, reach)

    def _first_slew_deg(self, start_deg: float | None, lead_s: float) -> Floats:
        """Return how far it is to each cell before the pass; infinite if too far for the time."""
        if start_deg is None:
            # Every cell of the first turn, 0 to 360, counts the same, and those beyond it more.
            return np.asarray(np.maximum(np.abs(self.angles_deg - 180), 180))
        slew_deg: Floats = np.abs(self.angles_deg - start_deg)
        reach_deg = max(slew_deg.min(), self._speed_deg_s * lead_s)  # the nearest always counts
        slew_deg[slew_deg > reach_deg] = np.inf
        return slew_deg

    def _cheapest_next_cell(self, tick: int, cell: int) -> int:
        reach = self.reach[tick]
        first = max(0, cell - reach)
        cost = self.cost_to_go[tick + 1, first : cell + reach + 1]
        if self._step_cost:
            reached = first + np.arange(len(cost))
            length_deg = np.abs(reached - cell) * self._cell_deg
            extra = self._step_cost(tick, Steps(np.array(cell), reached, length_deg))
            if extra is not None:
                cost = cost + extra  # not in place: `cost` is a view of the table
        return first + int(cost.argmin())


def _durations_s(times_s: Floats) -> Floats:
    """Return how long each tick lasts: the last as long as the one before, a lone one a second."""
    if len(times_s) == 1:
        return np.diff(times_s, append=times_s + 1)
    end_s = 2 * times_s[-1] - times_s[-2]
    return np.diff(times_s, append=end_s)


@functools.lru_cache(maxsize=8)  # the ticks of a pass have few different reaches
def _all_steps(cell_count: int, reach: int, cell_deg: float) -> Steps:
    """Return each step within reach (a row) from each cell (a column).

    One that would pass an end is held there. It counts as longer than it is, which does no harm:
    the step that just gets there is in the table too.
    """
    left = np.arange(cell_count)
    offsets = np.arange(-reach, reach + 1)[:, np.newaxis]
    reached = np.clip(left + offsets, 0, cell_count - 1)
    return Steps(left, reached, length_deg=np.abs(offsets) * cell_deg)


def _running_minimum(values: Floats, reach: int) -> Floats:
    """Return the least value within `reach` places on either side, by doubling the window."""
    reach = min(reach, len(values))
    full_width = 2 * reach + 1
    minima = np.full(len(values) + 2 * reach, np.inf)
    minima[reach : reach + len(values)] = values
    width = 1
    while width < full_width:
        shift = min(width, full_width - width)
        minima = np.minimum(minima[:-shift], minima[shift:])
        width += shift
    return minima
