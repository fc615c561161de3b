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
# msgspec's words, and ours for them. They are replaced in this order.
_PLAIN_WORDS = {
    " | null": "",
    "`float | str`": "a number or text",
    "`float`": "a number",
    "`int`": "a whole number",
    "`str`": "text in quotes",
    "`bool`": "true or false",
    "`array`": "a [list]",
    "`object`": "a table",
    "Object missing required field": "missing key",
    "Expected": "expected",
}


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
    # This goes first, or a newer config would be refused for its unknown keys.
    version = tables.get("version")
    if isinstance(version, int) and version > CONFIG_VERSION:
        raise InputError(
            f"{source} is for a newer satconsole (version = {version}). Upgrade to use it."
        )
    return convert(tables, Config, source)


def convert(tables: dict[str, Any], kind: type[Settings], source: str) -> Settings:
    """Check the tables and make settings of them. Raises InputError with what to change."""
    try:
        return msgspec.convert(tables, kind)
    except msgspec.ValidationError as error:
        raise InputError(f"{source}: {plain(_explain(str(error)))}") from None


def _explain(message: str) -> str:
    """Reword one of msgspec's errors, whose text is all that tells its kind and place."""
    # For example: Expected `float`, got `str` - at `$.station.altitude_m`
    cause, _, place = message.partition(" - at `")
    key = place.removeprefix("key` in `").strip("`$.")

    unknown = re.match(r"Object contains unknown field `(?P<name>.*)`", cause, re.DOTALL)
    if unknown:
        name = unknown["name"]
        where = f" in [{key}]" if key else ""
        return f"unknown key '{name}'{where}. {suggest(name, _choices(key))}"

    invalid = re.match(r"Invalid enum value '?(?P<value>.*?)'?$", cause, re.DOTALL)
    if invalid:
        value = invalid["value"]
        return f"{key} cannot be '{value}'. {suggest(value, _choices(key))}"

    for jargon, words in _PLAIN_WORDS.items():
        cause = cause.replace(jargon, words)
    if key:
        return f"{key}: {cause}."
    return f"{cause}."


def _choices(key: str) -> list[str]:
    """Return the keys of the table, or the values of the setting, at this dotted path."""
    kind: Any = msgspec.inspect.type_info(Config)
    for name in re.findall(r"[a-z_]+", key):
        field = next(field for field in kind.fields if field.name == name)
        kind = _innermost(field.type)
    if hasattr(kind, "fields"):
        return [field.name for field in kind.fields]
    return list(kind.values)


def _innermost(kind: msgspec.inspect.Type) -> msgspec.inspect.Type:
    """Return the type of a list's items, or the first type of a union such as `X | None`."""
    if isinstance(kind, msgspec.inspect.CollectionType):
        return _innermost(kind.item_type)
    if isinstance(kind, msgspec.inspect.UnionType):
        return _innermost(kind.types[0])
    return kind
