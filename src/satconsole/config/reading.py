"""Reading the config, with errors that say what to change."""

import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec
import msgspec.inspect

from satconsole.common.errors import InputError, suggest
from satconsole.common.files import read_text
from satconsole.common.text import plain
from satconsole.config.schema import CONFIG_VERSION, Config

Settings = TypeVar("Settings")
_MAX_CONFIG_BYTES = 1_000_000
_PLAIN_WORDS = {
    " | null": "", "`float | str`": "a number or text", "`float`": "a number", "`int`": "a whole number",
    "`str`": "text in quotes", "`bool`": "true or false", "`array`": "a [list]", "`object`": "a table",
    "Object missing required field": "missing key", "Expected": "expected",
}  # fmt: skip


def read_config_text(path: Path) -> str:
    return read_text(path, _MAX_CONFIG_BYTES)


def load_config(path: Path) -> Config:
    return parse_config(read_config_text(path), str(path))


def parse_config(text: str, source: str) -> Config:
    try:
        tables = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f'{source} is not valid TOML: {error}. Write key = value, text in straight "quotes", '
            "and numbers with a decimal point."
        ) from None
    if isinstance(tables.get("version"), int) and tables["version"] > CONFIG_VERSION:
        raise InputError(
            f"{source} is for a newer satconsole (version = {tables['version']}). Upgrade to use it."
        )
    return convert(tables, Config, source)


def convert(tables: dict[str, Any], kind: type[Settings], source: str) -> Settings:
    try:
        return msgspec.convert(tables, kind)
    except msgspec.ValidationError as error:
        raise InputError(f"{source}: {plain(_explain(str(error)))}") from None


def _explain(message: str) -> str:
    cause, _, place = message.partition(" - at `")
    key = place.removeprefix("key` in `").strip("`$.")
    if unknown := re.match(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        where = f" in [{key}]" if key else ""
        return f"unknown key '{unknown[1]}'{where}. {suggest(unknown[1], _choices(key))}"
    if invalid := re.match(r"Invalid enum value '?(.*?)'?$", cause, re.DOTALL):
        return f"{key} cannot be '{invalid[1]}'. {suggest(invalid[1], _choices(key))}"
    for jargon, words in _PLAIN_WORDS.items():
        cause = cause.replace(jargon, words)
    return f"{key}: {cause}." if key else f"{cause}."


def _choices(key: str) -> list[str]:
    """The keys of the table, or the values of the setting, at this dotted path."""
    kind: Any = msgspec.inspect.type_info(Config)
    for name in re.findall(r"[a-z_]+", key):
        kind = next(field.type for field in kind.fields if field.name == name)
        while inner := getattr(kind, "item_type", None) or getattr(kind, "types", [None])[0]:
            kind = inner
    return [field.name for field in kind.fields] if hasattr(kind, "fields") else list(kind.values)
