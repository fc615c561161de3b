import re

_LONGEST_LINE = 256


class LineSplitter:
    """Cuts a byte stream into lines, whatever ends them. Blank and overlong lines are dropped."""

    def __init__(self, separators: bytes = b"\r\n") -> None:
        self._separator = re.compile(b"[" + re.escape(separators) + b"]")
        self.unfinished = b""

    def feed(self, data: bytes) -> list[str]:
        *lines, rest = self._separator.split(self.unfinished + data)
        self.unfinished = rest[: _LONGEST_LINE + 1]
        return [
            text
            for line in lines
            if len(line) <= _LONGEST_LINE and (text := line.decode("latin-1").strip(" \t"))
        ]
