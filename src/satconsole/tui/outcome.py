"""How a console ends. It stands apart so that the launcher can name it without loading Textual."""

from typing import NamedTuple


class Restart(NamedTuple):
    """The operator wants another console."""

    profile: str
    in_setup: bool
