"""Where a script comes from. A file is checked whole; a pipe as far as it has arrived."""

import asyncio
import os
import select
import sys
from pathlib import Path

from satconsole.common.errors import InputError
from satconsole.common.files import read_text
from satconsole.common.text import decode
from satconsole.environment.environment import Environment
from satconsole.script.check import ScriptChecker
from satconsole.script.language import MAX_SCRIPT_BYTES
from satconsole.script.runner import ScriptRunner

_MORE_COMING_S = 0.05
_CHUNK_BYTES = 65536
_BYTES_PER_MB = 1e6


class ScriptSource:
    """Reads a script from -c, a file or standard input, and hands it to a runner."""

    def __init__(
        self, environment: Environment, path: Path | None, inline: str | None, *, is_dry: bool
    ) -> None:
        """For a dry run, standard input is read to its end before anything runs."""
        if path and inline is not None:
            raise InputError("Give either a script file or -c, not both.")
        if path == Path("-"):
            path = None
        self.name = _name_of(path, inline)
        self._checker = ScriptChecker(environment, self.name, is_dry)
        self._warn = environment.warn
        self._unfinished_line = b""
        self._is_open = False  # whether more may come
        self._is_typed = False
        if inline is not None:
            text = decode(os.fsencode(inline))
        elif path:
            text = read_text(path, MAX_SCRIPT_BYTES)
        else:
            self._is_open = True
            self._is_typed = sys.stdin.isatty()
            patience_s = None if is_dry else _MORE_COMING_S
            text = self._read_available(patience_s)
        self._first_lines = self._checker.check(text)

    def feed(self, runner: ScriptRunner) -> None:
        """Give the runner what has come, and from now on whatever follows."""
        runner.add(self._first_lines)
        if self._is_open:
            loop = asyncio.get_running_loop()
            loop.add_reader(sys.stdin.fileno(), self._on_readable, runner)
        else:
            runner.end()

    def _on_readable(self, runner: ScriptRunner) -> None:
        failure = None
        try:
            text = self._read_available(patience_s=0)
            runner.add(self._checker.check(text))
        except InputError as error:
            if self._is_typed:  # a slip at the keyboard should not end the pass
                self._warn(str(error))
            else:
                failure = error
                self._is_open = False
        if not self._is_open:
            asyncio.get_running_loop().remove_reader(sys.stdin.fileno())
            runner.end(failure)

    def _read_available(self, patience_s: float | None) -> str:
        """Return the whole lines that have come, and at the end of input the rest too."""
        content = self._unfinished_line
        while self._is_open and _wait_for_input(patience_s):
            chunk = _read_chunk()
            if not chunk:
                self._is_open = False
            content += chunk
            if len(content) > MAX_SCRIPT_BYTES:
                limit_mb = MAX_SCRIPT_BYTES / _BYTES_PER_MB
                raise InputError(f"The script is above the limit of {limit_mb:g} MB. Split it up.")
        if self._is_open:
            last_break = max(content.rfind(b"\n"), content.rfind(b"\r"))
            end = last_break + 1
        else:
            end = len(content)
        self._unfinished_line = content[end:]
        return decode(content[:end])


def _name_of(path: Path | None, inline: str | None) -> str:
    if inline is not None:
        return "-c"
    if path:
        return str(path)
    return "standard input"


def _wait_for_input(patience_s: float | None) -> bool:
    """Return whether standard input became readable in time. None waits for ever."""
    readable, _, _ = select.select([sys.stdin], [], [], patience_s)
    return bool(readable)


def _read_chunk() -> bytes:
    try:
        return os.read(sys.stdin.fileno(), _CHUNK_BYTES)
    except OSError:  # the terminal has gone
        return b""
