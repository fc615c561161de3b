import os
import sys


def needs_ascii() -> bool:
    """The Linux console has no braille, and a locale that is not UTF-8 has no symbols at all."""
    character_type = os.environ.get("LC_CTYPE")
    if (
        character_type == "C.UTF-8" and sys.flags.utf8_mode
    ):  # Python's own stand-in for the C locale
        character_type = None
    locale = os.environ.get("LC_ALL") or character_type or os.environ.get("LANG", "C")
    return os.environ.get("TERM") in ("linux", "vt100", "vt220") or "utf" not in locale.lower()
