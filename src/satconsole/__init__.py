"""A ground-station console for the terminal.

`main` and `__version__` are the whole public Python interface. Every submodule is private.
"""

from collections.abc import Sequence

from satconsole.common.version import __version__

__all__ = ["__version__", "main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, by default with the process's arguments, and return its exit status."""
    from satconsole.cli.main import run

    return run(arguments)
