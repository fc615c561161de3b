"""What the terminal can show, as far as the environment tells."""

import os
import sys

_TERMINALS_WITHOUT_BRAILLE = ("linux", "vt100", "vt220")


def needs_ascii() -> bool:
    """Return whether to draw in plain ASCII.

    The Linux console has no braille, and a locale that is not UTF-8 has no symbols at all.
    """
    if os.environ.get("TERM") in _TERMINALS_WITHOUT_BRAILLE:
        return True
    return "utf" not in _locale_name().lower()


def _locale_name() -> str:
    character_type = os.environ.get("LC_CTYPE")
    if character_type == "C.UTF-8" and sys.flags.utf8_mode:
        character_type = None  # Python's own stand-in for the C locale, not the user's choice
    return os.environ.get("LC_ALL") or character_type or os.environ.get("LANG", "C")
