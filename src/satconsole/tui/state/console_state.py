"""The format of console.json."""

from satconsole.common.documents import Versioned

CONSOLE_FILE = "console.json"


class ConsoleState(Versioned, kw_only=True):
    """What the console remembers between runs."""

    theme: str = ""
    group: str = ""
    columns: list[str] | None = None
    sort_key: str = "name"
    descending: bool = False
