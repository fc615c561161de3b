"""A result with nothing in it is still a whole file of its kind."""

import icalendar
import pytest

from tests.support.bench import Bench
from tests.support.commands import ON_DEMO_ELEMENTS, run

NO_TIME = ["--hours", "0.001"]


@pytest.mark.parametrize(
    ("command", "emptying"),
    [
        (["passes", "ISS"], NO_TIME),
        (["passes", "--visible"], ["--min-peak", "90"]),
        (["list"], ["nothing"]),
        (["mutual", "ISS", "IO91"], NO_TIME),
        (["ephemeris", "ISS", "--events"], NO_TIME),
        (["plan", "SO-50"], NO_TIME),
        (["plan", "SO-50", "--samples"], NO_TIME),
        (["plan", "SO-50", "--commands"], NO_TIME),
    ],
)
def test_an_empty_csv_has_its_whole_header(command, emptying):
    heading, *rows = run(*command, "--csv", *ON_DEMO_ELEMENTS).out.splitlines()
    assert rows
    assert run(*command, *emptying, "--csv", *ON_DEMO_ELEMENTS).out == f"{heading}\n"


def test_so_has_an_empty_journal():
    empty = run("log", "--csv").out
    Bench().run_script("track FO-29; wait 2min")
    heading, _ = run("log", "--csv").out.splitlines()
    assert empty == f"{heading}\n"


def test_a_calendar_without_a_pass_has_a_component_but_no_event():
    text = run("passes", "ISS", *NO_TIME, "--ical", *ON_DEMO_ELEMENTS).out
    assert [each.name for each in icalendar.Calendar.from_ical(text).subcomponents] == ["VTIMEZONE"]


def test_a_plot_without_a_pass_says_so():
    assert "No passes." in run("plan", "ISS", *NO_TIME, "--plot", *ON_DEMO_ELEMENTS).err
