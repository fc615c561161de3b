"""Thirty days of schedule on a rough mount, with every kind of mishap, in simulated time."""

import os
import tempfile
from pathlib import Path

import click

from satconsole.devices.simulators.mounts import MOUNTS
from tests.support.soak import Soak
from tests.support.soak_verdict import Verdict

_HOURS_BETWEEN_MISHAPS = 8


@click.command(help=__doc__)
@click.option("--days", default=30.0)
@click.option("--mount", default="g5500-worn", type=click.Choice(list(MOUNTS)))
@click.option("--seed", default=0)
def main(days: float, mount: str, seed: int) -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["SATCONSOLE_HOME"] = home
        soak = Soak(Path(home), days, mount, seed, _HOURS_BETWEEN_MISHAPS).run()
    verdict = Verdict(soak)
    for name, count in [*sorted(soak.mishaps.items()), *verdict.counts.items()]:
        print(f"{count:6}  {name}")
    print(f"{verdict.slowest_stop_s:6.1f}  s for the slowest stop to reach the controller")
    print(f"{len(verdict.wrongs):6}  wrong")
    if verdict.wrongs:
        raise SystemExit("\n".join(verdict.wrongs))


if __name__ == "__main__":
    main()
