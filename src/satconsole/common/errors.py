"""Errors that are shown to the user as one message, without a traceback."""

import difflib
from collections.abc import Iterable

from satconsole.common.passwords import hide_passwords

_LEAST_LIKENESS = 0.5  # on difflib's scale, where 1 is the same word


class SatconsoleError(Exception):
    """Something failed while running. The message names the cause and the remedy."""

    exit_status = 1

    def __init__(self, cause: str, remedy: str = "") -> None:
        """Give the remedy apart where a caller may want the cause alone."""
        cause = hide_passwords(cause)  # it may quote anything that the user wrote
        super().__init__(f"{cause}. {remedy}" if remedy else cause)
        self.cause = cause


class InputError(SatconsoleError):
    """The user's command, config or file cannot be used."""

    exit_status = 2


def suggest(word: str, choices: Iterable[str]) -> str:
    """Name the nearest valid spelling, or all the choices if none is near."""
    valid = list(choices)
    nearest = difflib.get_close_matches(word.lower(), valid, n=1, cutoff=_LEAST_LIKENESS)
    if nearest:
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(valid)}."


def missing_extra(purpose: str, package: str, extra: str) -> SatconsoleError:
    """Return the error that tells how to install an optional package."""
    return SatconsoleError(
        f"{purpose} needs {package}. Install it with `pipx inject satconsole {package}`, "
        f"or with `pip install '.[{extra}]'` in the satconsole folder."
    )
