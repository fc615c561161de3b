"""The options of the command that is running."""

import click

from satconsole.config.options import Options


def current_options() -> Options:
    context = click.get_current_context(silent=True)
    if context is None:
        return Options()
    return context.find_root().ensure_object(Options)
