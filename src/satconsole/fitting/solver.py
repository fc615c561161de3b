"""The one place that needs SciPy."""

from collections.abc import Callable
from typing import Any

from satconsole.common.errors import missing_extra
from satconsole.orbits.earth import Floats


def least_squares(residuals: Callable[[Floats], Floats], start: Floats, **options: Any) -> Any:
    """Call SciPy's solver, which is too heavy for the default install on a small computer."""
    try:
        from scipy import optimize
    except ImportError:
        raise missing_extra("Fitting an orbit", "scipy", "fit") from None
    return optimize.least_squares(residuals, start, **options)
