"""Which part of a long list is on the screen."""


class Scroll:
    def __init__(self) -> None:
        self.top = 0  # the first row shown
        self._rows = 0
        self._room = 0
        self._subject: object = None

    def follow(self, subject: object) -> None:
        """Start at the top whenever the list comes to be about something else."""
        if subject != self._subject:
            self._subject = subject
            self.top = 0

    def window(self, rows: int, room: int, cursor: int | None = None) -> slice:
        """Return the rows to show, which include the cursor's."""
        self._rows = rows
        self._room = max(0, room)
        if cursor is not None and not self.top <= cursor < self.top + self._room:
            self.top = cursor - self._room // 2  # by half a page, as every scroll resends the list
        self.move(0)
        return slice(self.top, self.top + self._room)

    def move(self, rows: int) -> None:
        self.top = max(0, min(self.top + rows, self._rows - self._room))

    def turn(self, pages: int) -> None:
        self.move(pages * max(1, self._room - 1))

    def place(self) -> str:
        """Return the rows shown and their total, or nothing if the whole list is shown."""
        if self._rows <= self._room:
            return ""
        return f"{self.top + 1}–{self.top + self._room}/{self._rows}"
