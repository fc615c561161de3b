"""How long `status` and `do stop` take, against `--help`, while a Station runs."""

import os
import subprocess
import tempfile
import time

from benchmarks.common import SATCONSOLE
from tests.support.commands import run
from tests.support.service import serving

_ROUNDS = 20
_COMMANDS = ("--help", "status", "status --json", "do stop")


def _seconds(command: str) -> float:
    started_s = time.perf_counter()
    subprocess.run([*SATCONSOLE, *command.split()], stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started_s


def main() -> None:
    with tempfile.TemporaryDirectory() as home:
        os.environ["SATCONSOLE_HOME"] = home
        with serving():
            run("do", "auto FO-29 ISS")
            rounds = [[_seconds(command) for command in _COMMANDS] for _ in range(_ROUNDS)]
    best_s = [min(times_s) for times_s in zip(*rounds, strict=True)]
    for command, seconds in zip(_COMMANDS, best_s, strict=True):
        print(f"{seconds:.3f} s  {seconds / best_s[0]:.2f} times  {command}")


if __name__ == "__main__":
    main()
