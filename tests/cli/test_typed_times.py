"""`--time` as people type it."""

import time
from datetime import UTC
from zoneinfo import ZoneInfo

import pytest

from satconsole.common.errors import InputError
from satconsole.common.moments import parse_moment
from satconsole.common.times import from_iso, iso
from tests.support.commands import ON_DEMO_ELEMENTS, run

BERLIN = ZoneInfo("Europe/Berlin")


def read(text, zone=UTC, now="2026-04-27T23:00"):
    return iso(parse_moment(text, lambda: from_iso(now), zone))[:19]


@pytest.mark.parametrize(
    ("text", "zone", "expected"),
    [
        ("18:00", UTC, "2026-04-27T18:00:00"),
        ("Tomorrow 9:05:30", UTC, "2026-04-28T09:05:30"),
        ("yesterday 12:15 am", UTC, "2026-04-26T00:15:00"),
        ("6:00pm", UTC, "2026-04-27T18:00:00"),
        ("+2h", UTC, "2026-04-28T01:00:00"),
        ("-1h30m", UTC, "2026-04-27T21:30:00"),
        ("18:00", BERLIN, "2026-04-28T16:00:00"),  # it is past midnight there
        ("18:00Z", BERLIN, "2026-04-27T18:00:00"),
        ("2026-04-28 18:00", BERLIN, "2026-04-28T18:00:00"),
        ("2026-04-28T18:00:07.4-03:00", UTC, "2026-04-28T21:00:07"),
    ],
)
def test_what_is_meant(text, zone, expected):
    assert read(text, zone) == expected


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-28 12.30",
        "2026-04-28T12,30",
        "2026-04-28 12:30.15",
        "2026-04-28 12-15",
        "2026-04-28+02:00",
        "12.30",
        "25:00",
        "13:00 pm",
        "tomorrow",
        "+99999d",
    ],
)
def test_what_is_refused_by_name(text):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert text in str(refusal.value)


@pytest.mark.parametrize("now", ["2026-03-29T10:00", "2026-10-25T10:00"])
def test_a_time_that_the_clocks_skip_or_repeat_is_refused(now):
    with pytest.raises(InputError, match="clocks change"):
        read("02:30", BERLIN, now)


def test_the_command_line_counts_from_now():
    before_s = time.time()
    [row] = run("where", "Moon", "--qth", "JN47", "--time", "+2h", "--json").records
    assert before_s - 1 <= from_iso(row["time"]) - 7200 <= time.time() + 1


def test_a_script_refuses_a_point_for_a_colon_too():
    outcome = run("--headless", "-c", "wait until 2018-01-22 12.30", "--dry-run", *ON_DEMO_ELEMENTS)
    assert outcome.status == 2
    assert "12.30' is not a time" in outcome.err


@pytest.mark.parametrize(
    "command",
    [
        ["ephemeris", "ISS", "--step", "1,200s"],
        ["where", "ISS", "--qth", "47.6;9.4;1,200"],
        ["link", "SO-50", "--down", "power_w=1,000"],
    ],
)
def test_a_comma_that_may_mark_thousands_is_refused(command):
    outcome = run(*ON_DEMO_ELEMENTS, *command)
    assert outcome.status == 2
    assert "could mark thousands" in outcome.err
