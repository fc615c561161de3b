"""A Station in a process of its own."""

import contextlib

from tests.support.commands import ON_DEMO_ELEMENTS, PROGRAM, eventually, process, run


def status():
    outcome = run("status", "--json")
    return outcome.records[0] if outcome.status == 0 else {}


@contextlib.contextmanager
def serving(*options):
    with process([*PROGRAM, "serve", *ON_DEMO_ELEMENTS, *options]) as running:
        eventually(lambda: status().get("pid") == running.pid)
        yield running
