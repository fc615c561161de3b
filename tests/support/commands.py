"""Running the command line, in this process or as a real one."""

import contextlib
import io
import json
import os
import select
import socket
import subprocess
import sys
import time
from dataclasses import dataclass

import satconsole
from tests.support.bench import BEFORE_FO29, QTH
from tests.support.data import DEMO_ELEMENTS

PROGRAM = [sys.executable, "-m", "satconsole"]
ON_DEMO_ELEMENTS = ["--elements", DEMO_ELEMENTS, f"--qth={QTH}", "--time", BEFORE_FO29]
PATIENCE_S = 30


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def records(self):
        assert self.status == 0, self.err
        return [json.loads(line) for line in self.out.splitlines()]


def run(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = satconsole.main([str(argument) for argument in arguments])
    return Outcome(status, out.getvalue(), err.getvalue())


@contextlib.contextmanager
def process(command, **options):
    options = {
        "stdin": subprocess.PIPE,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.PIPE,
    } | options
    with subprocess.Popen([str(word) for word in command], **options) as started:
        try:
            yield started
        finally:
            started.kill()


def read_until(descriptor, wanted):
    """Return what was read. Real processes keep real time, so this does not wait on our clock."""
    seen, deadline_s = b"", time.monotonic() + PATIENCE_S
    while wanted not in seen:
        assert select.select([descriptor], [], [], max(0, deadline_s - time.monotonic()))[0], seen[
            -2000:
        ]
        chunk = os.read(descriptor, 65536)
        assert chunk, seen[-2000:]
        seen += chunk
    return seen


def eventually(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it never happened"
        time.sleep(0.02)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
