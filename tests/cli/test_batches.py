"""Printing many records at a time gives the same text as printing them one by one."""

import click
import numpy as np
import pytest

from satconsole.cli.output import print_batches, print_rows
from satconsole.common.columns import as_list, exported_columns, selected
from satconsole.common.times import EARLIEST_S, LATEST_S
from satconsole.config.options import Options

COUNT = 600
NAMES = ["ISS", 'a "b", c\\', "=SUM(A1)", "-1", "Türksat 5°", "天宫\u2028", "\U0001f6f0\x7f", ""]
ODD_TIMES_S = [np.nan, 0, -0.0004, 59.9996, 0.0005, 0.0015, 1798761599.9999]
ODD_NUMBERS = [np.nan, np.inf, -np.inf, -1e-9, 5e-7, 1.5e-6, 1e-5, 359.9999999, 90]


def random_columns():
    chance = np.random.default_rng(1)
    times_s = chance.uniform(EARLIEST_S, LATEST_S, COUNT)
    times_s[: len(ODD_TIMES_S)] = ODD_TIMES_S
    angles_deg = chance.uniform(-360, 360, COUNT)
    angles_deg[: len(ODD_NUMBERS)] = ODD_NUMBERS
    names = chance.choice(np.array(NAMES, object), COUNT)
    names[: COUNT // 2] = "AO-7"
    return {
        "norad": chance.integers(-20, 10**9, COUNT),
        "short_name": names,
        "aos_s": times_s,
        "los_s": np.full(COUNT, np.nan),
        "azimuth_deg": angles_deg,
        "elevation_deg": angles_deg[::-1],
    }


@pytest.mark.parametrize("count", [0, 1, COUNT])
@pytest.mark.parametrize("is_ascii", [False, True])
@pytest.mark.parametrize("as_json", [False, True])
def test_batches_print_as_rows_do(capsys, as_json, is_ascii, count):
    columns = selected(random_columns(), np.arange(COUNT) < count)
    records = zip(*map(as_list, columns.values()), strict=True)
    rows = [dict(zip(columns, record, strict=True)) for record in records]
    is_early = np.arange(count) < COUNT // 2
    nothing = np.zeros(count, bool)
    batches = [selected(columns, wanted) for wanted in (nothing, is_early, ~is_early)]

    with click.Context(click.Command("test"), obj=Options(json=as_json, ascii=is_ascii)):
        print_rows(rows, [], as_csv=True, if_empty="None.", keys=columns)
        one_by_one = capsys.readouterr()
        print_batches(map(exported_columns, batches), if_empty="None.", keys=columns)
    assert capsys.readouterr() == one_by_one
