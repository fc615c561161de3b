"""Many bracketed roots at once."""

from collections.abc import Callable

import numpy as np

from satconsole.orbits.earth import Booleans, Floats, Integers

_MAX_ROUNDS = 60
_SECANT_ROUNDS = 12  # after these only bisection is used, which is sure to converge
_PROBE_SHARE = 0.002  # of the bracket: a small first step, to get a slope from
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

    `function(which, x)` evaluates the brackets still open. NaN counts as negative. A rough `slope`
    at the guess saves a round.
    """
    is_inside = (guess > low) & (guess < high)
    roots = np.where(is_inside, guess, (low + high) / 2)

    # From here on, these arrays hold only the brackets still open.
    which = np.flatnonzero(high - low > tolerance)
    x = roots[which]
    low = low[which]
    high = high[which]
    last_x = np.full(len(which), np.nan)
    last_value = np.full(len(which), np.nan)
    for round_number in range(_MAX_ROUNDS):
        if not len(which):
            break
        value = function(which, x)
        root_is_later = (value > 0) == positive_at_low[which]
        low = np.where(root_is_later, x, low)
        high = np.where(root_is_later, high, x)

        with np.errstate(divide="ignore", invalid="ignore"):
            if round_number > 0:
                secant_slope = (value - last_value) / (x - last_x)
                proposal = x - value / secant_slope
            elif slope is not None:
                proposal = x - value / slope[which]
            else:
                proposal = x + np.where(root_is_later, _PROBE_SHARE, -_PROBE_SHARE) * (high - low)
        is_trusted = (proposal >= low) & (proposal <= high) & (round_number < _SECANT_ROUNDS)
        proposal = np.where(is_trusted, proposal, (low + high) / 2)
        roots[which] = proposal

        last_x = x
        last_value = value
        x = proposal
        if round_number == 0:
            continue  # a probe or a rough slope can give a short step far from the root

        settled_step = np.where(is_trusted, _SECANT_GAIN, 1) * tolerance
        is_open = np.abs(x - last_x) > settled_step
        which = which[is_open]
        x = x[is_open]
        low = low[is_open]
        high = high[is_open]
        last_x = last_x[is_open]
        last_value = last_value[is_open]
    return roots


def sign_changes(
    function: Callable[[Floats], Floats], grid: Floats, tolerance: float
) -> tuple[Floats, Booleans]:
    """Return a function's roots between the points of a grid, and whether it rises through each."""
    values = function(grid)
    is_positive = values > 0
    changes_sign = is_positive[:-1] != is_positive[1:]
    has_unknown_end = np.isnan(values[:-1] + values[1:])
    before = np.flatnonzero(changes_sign & ~has_unknown_end)
    low = grid[before]
    high = grid[before + 1]
    roots = find_roots(
        lambda _, x: function(x),
        low=low,
        high=high,
        positive_at_low=is_positive[before],
        guess=(low + high) / 2,
        tolerance=tolerance,
    )
    return roots, ~is_positive[before]
