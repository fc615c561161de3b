from typing import NamedTuple


class Restart(NamedTuple):
    """How a console ends when the operator wants another one."""

    profile: str
    in_setup: bool
