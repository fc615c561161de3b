"""Tables line up on a terminal, and name their time zone once."""

from zoneinfo import ZoneInfo

import pytest
from wcwidth import wcswidth

from satconsole.cli.output import NAME, NORAD, print_rows, time_column, time_of_day_column
from satconsole.common.times import from_iso

BERLIN = ZoneInfo("Europe/Berlin")
TIMES = [
    time_column("AOS", "aos_s", BERLIN),
    time_of_day_column("LOS", "los_s", BERLIN, dated_by="aos_s"),
]


def pass_row(aos, los):
    return {"aos_s": aos and from_iso(aos), "los_s": from_iso(los)}


@pytest.mark.parametrize("locale", ["C.UTF-8", "C"])
def test_wide_and_combining_characters_line_up(capsys, monkeypatch, locale):
    monkeypatch.setenv("LC_ALL", locale)
    names = ["ISS", "希望一号", "ＸＷ-2", "Sate\u0301lite", "Größe"]
    print_rows([{"short_name": name, "norad": 1} for name in names], [NAME, NORAD])
    assert len({wcswidth(line) for line in capsys.readouterr().out.splitlines()}) == 1


def test_a_long_table_has_one_heading_and_never_narrows(capsys):
    names = ["希望一号"] + ["ISS"] * 5000
    print_rows(({"short_name": name, "norad": 1} for name in names), [NAME, NORAD])
    widths = [wcswidth(line) for line in capsys.readouterr().out.splitlines()]
    assert widths == [15] * 5002


def test_the_zone_is_in_the_heading_only(capsys):
    print_rows([pass_row("2026-01-10T22:55", "2026-01-10T23:05")], TIMES)
    assert capsys.readouterr().out.splitlines() == [
        "AOS (CET)            LOS",
        "2026-01-10 23:55:00  00:05:00 +1d",
    ]


def test_times_after_the_clocks_go_back_name_their_zone(capsys):
    rows = [
        pass_row("2026-10-25T00:55", "2026-10-25T01:05"),
        pass_row("2026-10-25T01:55", "2026-10-25T02:05"),
    ]
    print_rows(rows, TIMES)
    assert capsys.readouterr().out.splitlines() == [
        "AOS (CEST)               LOS",
        "2026-10-25 02:55:00      02:05:00 CET",
        "2026-10-25 02:55:00 CET  03:05:00 CET",
    ]


def test_the_zone_is_named_when_the_first_time_is_unknown(capsys):
    print_rows([pass_row(None, "2026-07-01T10:00")], TIMES)
    assert capsys.readouterr().out.splitlines() == [
        "AOS (CEST)  LOS",
        "-           12:00:00 on 2026-07-01",
    ]
