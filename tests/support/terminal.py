"""The real program on a real pseudo-terminal."""

import contextlib
import os
import re
import select
import termios

import pyte

from tests.support.commands import PROGRAM, eventually, process

# Becomes the session leader and takes the terminal, as a login shell does, so that closing it
# sends SIGHUP.
_LOGIN = "import os, sys; os.login_tty(os.dup(0)); os.execv(sys.argv[1], sys.argv[1:])"


class Terminal:
    def __init__(self, master, running):
        self.master, self.process = master, running
        self.screen = pyte.Screen(*termios.tcgetwinsize(master)[::-1])
        self._stream = pyte.ByteStream(self.screen)

    def expect(self, text):
        """Reads until the screen shows the text. Gives the bytes that came meanwhile."""
        received = []

        def shows():
            while select.select([self.master], [], [], 0)[0]:
                received.append(os.read(self.master, 65536))
                self._stream.feed(
                    re.sub(rb"\x1b\[[<>]\d*u", b"", received[-1])
                )  # pyte would print these
            return any(text in line for line in self.screen.display)

        eventually(shows)
        return b"".join(received)

    def press(self, keys):
        os.write(self.master, keys.encode())

    def resize(self, columns, rows):
        termios.tcsetwinsize(self.master, (rows, columns))

    def has_exited(self):
        """Keeps reading meanwhile, as a terminal would."""
        with contextlib.suppress(OSError, TypeError):
            while select.select([self.master], [], [], 0)[0] and os.read(self.master, 65536):
                pass
        return self.process.poll() is not None

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            self.master = None


@contextlib.contextmanager
def terminal(*arguments, size=(140, 40), sends_sighup=True):
    master, slave = os.openpty()
    termios.tcsetwinsize(master, size[::-1])
    command = [*([PROGRAM[0], "-c", _LOGIN] if sends_sighup else []), *PROGRAM, *arguments]
    with process(command, stdin=slave, stdout=slave, stderr=slave) as running:
        os.close(slave)
        opened = Terminal(master, running)
        try:
            yield opened
        finally:
            opened.hang_up()
