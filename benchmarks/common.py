"""Helpers for the benchmarks, which read the reference data beside the project."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

DATA = Path(
    os.environ.get(
        "SATCONSOLE_TEST_DATA", Path(__file__).resolve().parent.parent.parent / "shared" / "data"
    )
)
SATCONSOLE = [sys.executable, "-m", "satconsole"]

# As an install does, so that start-up is not timed with compiling in it.
compileall.compile_dir(Path(__file__).parent.parent / "src", quiet=1)


class Run(NamedTuple):
    seconds: float
    peak_mb: float
    lines: int


def measure(*command: object) -> Run:
    """A whole process, from start to exit, in an empty home."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryDirectory() as home:
        started_s = time.perf_counter()
        process = subprocess.Popen(
            [str(word) for word in command],
            stdout=out,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"SATCONSOLE_HOME": home},
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started_s
        if status:
            raise SystemExit(f"{command} failed")
        out.seek(0)
        return Run(seconds, usage.ru_maxrss / 1000, sum(1 for _ in out))
