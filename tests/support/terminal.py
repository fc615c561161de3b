"""The real program on a real pseudo-terminal."""

import contextlib
import os
import re
import select
import termios

import pyte
from wcwidth import wcwidth

from tests.support.commands import PROGRAM, eventually, process

# Becomes the session leader and takes the terminal, as a login shell does, so that closing it
# sends SIGHUP.
_LOGIN = "import os, sys; os.login_tty(os.dup(0)); os.execv(sys.argv[1], sys.argv[1:])"
_KEYBOARD_MODES = re.compile(rb"\x1b\[[<>]\d*u")  # pyte would print these


class Screen(pyte.Screen):
    """Blanks what is left of a half overwritten wide character, as xterm does and pyte does not."""

    def draw(self, data):
        for character in data:
            line = self.buffer[self.cursor.y]
            width = wcwidth(character)
            start = min(self.cursor.x, self.columns - width)
            if width and line[start].data == "":
                line[start - 1] = self.default_char
            if width and line[start + width].data == "":
                line[start + width] = self.default_char
            super().draw(character)

    def resize(self, lines, columns):
        super().resize(lines, columns)
        self.ensure_hbounds()
        self.ensure_vbounds()
        for line in self.buffer.values():
            if wcwidth(line[columns - 1].data[:1] or " ") == 2:
                line[columns - 1] = self.default_char

    def looks(self):
        """Return the rows of cells, without what cannot be seen on a space."""
        rows = [self.buffer[y] for y in range(self.lines)]
        return [[_look(row[x]) for x in range(self.columns)] for row in rows]


def _look(cell):
    if cell.data == " " and not (cell.reverse or cell.underscore):
        return cell.bg
    return cell


class Terminal:
    def __init__(self, master, running):
        self.master = master
        self.process = running
        rows, columns = termios.tcgetwinsize(master)
        self.screen = Screen(columns, rows)
        self._stream = pyte.ByteStream(self.screen)

    def read(self):
        """Show whatever has come, and return it."""
        received = b""
        with contextlib.suppress(OSError):  # after its last words, a program that has exited
            while select.select([self.master], [], [], 0)[0]:
                received += os.read(self.master, 65536)
        self._stream.feed(_KEYBOARD_MODES.sub(b"", received))
        return received

    def shows(self, text):
        return any(text in line for line in self.screen.display)

    def expect(self, text):
        """Reads until the screen shows the text. Gives the bytes that came meanwhile."""
        received = []

        def has_come():
            received.append(self.read())
            return self.shows(text)

        eventually(has_come)
        return b"".join(received)

    def press(self, keys):
        os.write(self.master, keys.encode())

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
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
