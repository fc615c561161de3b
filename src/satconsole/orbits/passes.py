"""Pass search for any orbit, for one body or a whole catalogue."""

import math
from collections.abc import Callable, Iterator, Sequence

import msgspec
import numpy as np

from satconsole.common.times import DAY_S
from satconsole.orbits.bodies import Body, Fleet
from satconsole.orbits.earth import Booleans, Floats, Integers
from satconsole.orbits.profile import Profiler, Samples
from satconsole.orbits.site import Site

NEXT_PASS_DAYS = 10
# How far outside the window the ends of a pass are sought. Only bodies still up go on to the next.
_MARGINS_S = (1440.0, DAY_S / 2, 5 * DAY_S)
_LONGEST_STEP_S = 720.0  # seven samples in the fastest orbit
_MAX_TURN_PER_STEP_RAD = 0.15
_SAMPLES_PER_BATCH = 60_000
_ROWS_PER_BATCH = 2000
_BODY_DAYS_PER_SLICE = 2000


class Pass(msgspec.Struct, frozen=True, gc=False):
    """`aos_s` and `los_s` are None for a body that stays up for days beyond the window."""

    norad: int
    name: str
    aos_s: float | None
    tca_s: float  # the time of the highest elevation
    los_s: float | None
    max_elevation_deg: float
    aos_azimuth_deg: float | None
    los_azimuth_deg: float | None

    @property
    def start_s(self) -> float:
        return -math.inf if self.aos_s is None else self.aos_s

    @property
    def end_s(self) -> float:
        return math.inf if self.los_s is None else self.los_s


def find_passes(
    bodies: Sequence[Body],
    site: Site,
    start_s: float,
    end_s: float,
    floor_deg: float = 0.0,
    progress: Callable[[float], None] = lambda share: None,
) -> Iterator[Pass]:
    """Every pass that overlaps the window, in order of rise. Memory does not grow with the window."""
    profiler = Profiler(Fleet(bodies), site, floor_deg)
    steps_s = np.array([_step_s(body, profiler.lowest_floor_deg) for body in bodies])
    slice_s = DAY_S * min(30, max(1, _BODY_DAYS_PER_SLICE // max(1, len(bodies))))
    slices = max(1, math.ceil((end_s - start_s) / slice_s))
    for number in range(slices):
        window_s = start_s + number * slice_s, min(end_s, start_s + (number + 1) * slice_s)
        tables, searched = [np.empty((0, 7))], 0
        for step_s in np.unique(steps_s):
            search = _Search(profiler, window_s, step_s, with_risen=number == 0)
            for table, finished in search.run(np.flatnonzero(steps_s == step_s)):
                search.follow_on(table, end_s)
                tables.append(table)
                searched += finished
                progress((number + searched / len(bodies)) / slices)
        rows = np.concatenate(tables)
        rows = rows[np.lexsort((rows[:, 0], np.nan_to_num(rows[:, 1], nan=-np.inf)))]
        for first in range(0, len(rows), _ROWS_PER_BATCH):
            values = rows[first : first + _ROWS_PER_BATCH].astype(object)
            values[np.isnan(rows[first : first + _ROWS_PER_BATCH])] = None
            for index, *fields in values.tolist():
                yield Pass(bodies[int(index)].norad, bodies[int(index)].name, *fields)


def whole_passes(
    body: Body, site: Site, start_s: float, end_s: float, floor_deg: float = 0.0
) -> list[Pass]:
    """Passes as an antenna flies them: one that ducks behind the horizon mask and comes out again is one."""
    open_sky = list(
        find_passes(
            [body], msgspec.structs.replace(site, horizon_deg=()), start_s, end_s, floor_deg
        )
    )
    if not site.horizon_deg or not open_sky:
        return open_sky
    first_s, last_s = (
        max(open_sky[0].start_s, start_s - DAY_S),
        min(open_sky[-1].end_s, end_s + DAY_S),
    )
    pieces = list(find_passes([body], site, first_s, last_s, floor_deg))
    joined = []
    for outer in open_sky:
        if inside := [piece for piece in pieces if outer.start_s <= piece.tca_s <= outer.end_s]:
            joined.append(
                msgspec.structs.replace(
                    max(inside, key=lambda piece: piece.max_elevation_deg),
                    aos_s=inside[0].aos_s, aos_azimuth_deg=inside[0].aos_azimuth_deg,
                    los_s=inside[-1].los_s, los_azimuth_deg=inside[-1].los_azimuth_deg,
                )
            )  # fmt: skip
    return [each for each in joined if each.end_s >= start_s and each.start_s <= end_s]


def next_pass(body: Body, site: Site, after_s: float, floor_deg: float = 0.0) -> Pass | None:
    """The whole pass in progress, or else the next one within `NEXT_PASS_DAYS`."""
    for window_s in (DAY_S / 2, NEXT_PASS_DAYS * DAY_S):
        if found := whole_passes(body, site, after_s, after_s + window_s, floor_deg):
            return found[0]
    return None


def _step_s(body: Body, floor_deg: float) -> float:
    if (
        body.is_low and floor_deg > -5
    ):  # above the horizon, such an orbit has one clean peak a revolution
        return _LONGEST_STEP_S
    halvings = math.ceil(math.log2(_LONGEST_STEP_S * body.turn_rate_rad_s / _MAX_TURN_PER_STEP_RAD))
    return _LONGEST_STEP_S / 2.0 ** min(5, max(0, halvings))


class _Search:
    """One window at one step. A result row is the body's index, then the numbers of a Pass."""

    def __init__(
        self, profiler: Profiler, window_s: tuple[float, float], step_s: float, with_risen: bool
    ) -> None:
        self._profiler, self._step_s, self._with_risen = profiler, step_s, with_risen
        self._start_s, self._end_s = window_s

    def run(self, bodies: Integers) -> Iterator[tuple[Floats, int]]:
        """Yield rows, each time with the number of bodies they complete."""
        for margin_s in _MARGINS_S:
            steps = np.arange(-margin_s, self._end_s - self._start_s + margin_s, self._step_s)
            grid_s = np.union1d(self._start_s + steps, self._end_s)
            size = max(1, _SAMPLES_PER_BATCH // len(grid_s))
            unfinished = [bodies[:0]]
            for batch in (bodies[first : first + size] for first in range(0, len(bodies), size)):
                rows = self._rows(self._profiler.profile(batch, grid_s))
                open_ended = np.isnan(rows[:, 1] + rows[:, 3]) & (margin_s != _MARGINS_S[-1])
                unfinished.append(np.unique(rows[open_ended, 0]).astype(np.intp))
                yield rows[~np.isin(rows[:, 0], unfinished[-1])], len(batch) - len(unfinished[-1])
            if not len(bodies := np.concatenate(unfinished)):
                return

    def follow_on(self, rows: Floats, end_s: float) -> None:
        """Complete, in place, the rows of passes that outlast this window by days."""
        places = {int(rows[place, 0]): place for place in np.flatnonzero(np.isnan(rows[:, 3]))}
        if not places or end_s <= self._end_s:
            return
        rest = _Search(self._profiler, (self._end_s, end_s), self._step_s, with_risen=True)
        for table, _ in rest.run(np.array(list(places))):
            for later in table[~(table[:, 1] > self._end_s)]:
                row = rows[places[int(later[0])]]
                row[[3, 6]] = later[[3, 6]]
                if later[4] > row[4]:
                    row[[2, 4]] = later[[2, 4]]

    def _rows(self, samples: Samples) -> Floats:
        up = self._profiler.clearance_km(samples.look) > 0
        if not up.any():
            return np.empty((0, 7))
        follows = np.r_[False, samples.body[1:] == samples.body[:-1]]
        first = np.flatnonzero(up & ~(follows & np.roll(up, 1)))
        last = np.flatnonzero(up & ~np.roll(follows & up, -1))
        # The window's edges are samples, so comparing sample times is exact, and no slice repeats a pass.
        wanted = (samples.time_s[first] <= self._end_s) & (samples.time_s[last] >= self._start_s)
        if not self._with_risen:
            wanted &= samples.time_s[first] > self._start_s
        first, last = first[wanted], last[wanted]

        has_end = np.column_stack([follows[first], np.roll(follows, -1)[last]])
        crossings = self._profiler.crossings(samples, np.column_stack([first - 1, last])[has_end])
        time_s, azimuth_deg = np.full((2, len(first), 2), np.nan)
        time_s[has_end], azimuth_deg[has_end] = crossings.time_s, crossings.look.azimuth_deg
        peak = self._peaks(samples, first, last, has_end[:, 0] & has_end[:, 1])
        return np.column_stack(
            [samples.body[first], time_s[:, 0], samples.time_s[peak], time_s[:, 1],
             samples.look.elevation_deg[peak], azimuth_deg]
        )  # fmt: skip

    def _peaks(
        self, samples: Samples, first: Integers, last: Integers, whole: Booleans
    ) -> Integers:
        """The highest sample of each pass; of an open-ended pass, the highest inside the window."""
        counts = last - first + 1
        offsets = np.cumsum(counts) - counts
        members = np.arange(counts.sum()) + np.repeat(first - offsets, counts)
        in_window = (samples.time_s[members] >= self._start_s) & (
            samples.time_s[members] <= self._end_s
        )
        height_deg = np.where(
            in_window | np.repeat(whole, counts), samples.look.elevation_deg[members], -90
        )
        highest_first = np.lexsort((-height_deg, np.repeat(np.arange(len(first)), counts)))
        return np.asarray(members[highest_first[offsets]])
