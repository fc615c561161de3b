"""The real program on a real pseudo-terminal."""

import contextlib
import os
import select
import termios

from tests.support.commands import PROGRAM, process, read_until

# Becomes the session leader and takes the terminal, as a login shell does, so that closing it sends SIGHUP.
_LOGIN = "import os, sys; os.login_tty(os.dup(0)); os.execv(sys.argv[1], sys.argv[1:])"


class Terminal:
    def __init__(self, master, running):
        self.master, self.process = master, running

    def expect(self, text):
        return read_until(self.master, text.encode())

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
