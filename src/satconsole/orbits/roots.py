"""Many bracketed roots at once."""

from collections.abc import Callable

import numpy as np

from satconsole.orbits.earth import Booleans, Floats, Integers

_MAX_ROUNDS = 60
_SECANT_ROUNDS = 12
_PROBE_SHARE = 0.002
_SECANT_GAIN = 5  # what a secant step leaves is far smaller than the step


def find_roots(
    function: Callable[[Integers, Floats], Floats],
    low: Floats,
    high: Floats,
    positive_at_low: Booleans,
    guess: Floats,
    tolerance: float,
    slope: Floats | None = None,
) -> Floats:
    """Find where the sign changes in each bracket, by secant steps that fall back on bisection.

    `function(which, x)` evaluates the brackets still open. NaN counts as negative. A rough `slope` at
    the guess saves a round.
    """
    roots = np.where((guess > low) & (guess < high), guess, (low + high) / 2)
    which = np.flatnonzero(high - low > tolerance)
    x, low, high = roots[which], low[which], high[which]
    last_x = last_value = np.full(len(which), np.nan)
    for round_number in range(_MAX_ROUNDS):
        if not len(which):
            break
        value = function(which, x)
        root_is_later = (value > 0) == positive_at_low[which]
        low, high = np.where(root_is_later, x, low), np.where(root_is_later, high, x)
        with np.errstate(divide="ignore", invalid="ignore"):
            proposal = x - value / (
                slope[which]
                if slope is not None and round_number == 0
                else (value - last_value) / (x - last_x)
            )
        if round_number == 0 and slope is None:
            proposal = x + np.where(root_is_later, _PROBE_SHARE, -_PROBE_SHARE) * (high - low)
        trusted = (proposal >= low) & (proposal <= high) & (round_number < _SECANT_ROUNDS)
        roots[which] = proposal = np.where(trusted, proposal, (low + high) / 2)
        unsettled = (np.abs(proposal - x) > np.where(trusted, _SECANT_GAIN, 1) * tolerance) | (
            round_number == 0
        )
        which, low, high = which[unsettled], low[unsettled], high[unsettled]
        last_x, last_value, x = x[unsettled], value[unsettled], proposal[unsettled]
    return roots


def sign_changes(
    function: Callable[[Floats], Floats], grid: Floats, tolerance: float
) -> tuple[Floats, Booleans]:
    """The roots of one function between the points of a grid, and whether it rises through each."""
    values = function(grid)
    positive = values > 0
    before = np.flatnonzero((positive[:-1] != positive[1:]) & ~np.isnan(values[:-1] + values[1:]))
    low, high = grid[before], grid[before + 1]
    roots = find_roots(
        lambda _, x: function(x), low, high, positive[before], (low + high) / 2, tolerance
    )
    return roots, ~positive[before]
