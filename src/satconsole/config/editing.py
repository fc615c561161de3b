"""Changes a config and leaves the user's comments, order and other settings as they are."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from satconsole.common.files import write_atomically
from satconsole.config.reading import parse_config, read_config_text
from satconsole.config.schema import CONFIG_VERSION, Config

# By table, then key. None removes a key or a whole table.
Changes = Mapping[str, Mapping[str, Any] | None]


def edited_config(path: Path, changes: Changes) -> tuple[str, Config]:
    """The new text, and what it means. Raises InputError if that is not a valid config."""
    text = read_config_text(path) if path.exists() else f"version = {CONFIG_VERSION}\n"
    parse_config(text, str(path))
    document = tomlkit.parse(text)
    for name, values in changes.items():
        if values is None:
            document.pop(name, None)
            continue
        table = document.setdefault(name, tomlkit.table())
        for key, value in values.items():
            if value is None:
                table.pop(key, None)
            elif table.get(key) != value:
                table[key] = value
    text = tomlkit.dumps(document)
    return text, parse_config(text, "The settings")


def save_config(path: Path, text: str) -> Path | None:
    """Returns where the old config was copied, if there was one to replace."""
    backup = None
    if path.exists():
        if (old := path.read_bytes()) == text.encode():
            return None
        backup = next(
            each
            for number in range(1, 100_000)
            if not (each := path.with_name(f"{path.name}.{number}.bak")).exists()
        )
        write_atomically(backup, old)
    write_atomically(path, text.encode())
    return backup
