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


class ScriptSource:
    def __init__(
        self, environment: Environment, path: Path | None, inline: str | None, whole: bool = False
    ) -> None:
        if path and inline is not None:
            raise InputError("Give either a script file or -c, not both.")
        from_file = path is not None and str(path) != "-"
        self.name = str(path) if from_file else "standard input" if inline is None else "-c"
        self._checker = ScriptChecker(environment, self.name)
        self._unfinished, self._is_open = b"", False
        self._typed = inline is None and not from_file and sys.stdin.isatty()
        self._warn = environment.warn
        if inline is not None:
            text = decode(os.fsencode(inline))
        elif path and from_file:
            text = read_text(path, MAX_SCRIPT_BYTES)
        else:
            self._is_open = True
            text = self._read_available(None if whole else _MORE_COMING_S)
        self.lines = self._checker.check(text)

    def feed(self, runner: ScriptRunner) -> None:
        runner.add(self.lines)
        if self._is_open:
            asyncio.get_running_loop().add_reader(sys.stdin.fileno(), self._on_readable, runner)
        else:
            runner.end()

    def _on_readable(self, runner: ScriptRunner) -> None:
        failure = None
        try:
            runner.add(self._checker.check(self._read_available(0)))
        except InputError as error:
            if self._typed:  # a slip at the keyboard should not end the pass
                self._warn(str(error))
            else:
                failure, self._is_open = error, False
        if not self._is_open:
            asyncio.get_running_loop().remove_reader(sys.stdin.fileno())
            runner.end(failure)

    def _read_available(self, patience_s: float | None) -> str:
        """The whole lines that have come, and at the end of input the rest too."""
        content = self._unfinished
        while self._is_open and select.select([sys.stdin], [], [], patience_s)[0]:
            try:
                chunk = os.read(sys.stdin.fileno(), 65536)
            except OSError:  # the terminal has gone
                chunk = b""
            content, self._is_open = content + chunk, bool(chunk)
            if len(content) > MAX_SCRIPT_BYTES:
                raise InputError(
                    f"The script is above the limit of {MAX_SCRIPT_BYTES / 1e6:g} MB. Split it up."
                )
        end = max(content.rfind(b"\n"), content.rfind(b"\r")) + 1 if self._is_open else len(content)
        self._unfinished = content[end:]
        return decode(content[:end])
