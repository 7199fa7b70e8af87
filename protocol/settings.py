"""Typed values from the JSON and TOML files that users write."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar, get_args, get_type_hints

import msgspec

from protocol.errors import BadInput, did_you_mean
from protocol.files import read_file

Settings = TypeVar("Settings", bound=msgspec.Struct)


def read_table(path: Path) -> dict[str, Any]:
    """A JSON or TOML file, with its keys in lower case."""
    file = read_file(path)
    if file.cut:
        raise BadInput(f"{path}: its gzip stream is damaged or cut short.")
    if not file.text.strip():
        raise BadInput(f"{path}: is empty.")
    try:
        return dict(_tidy(_parse(file.text)))
    except json.JSONDecodeError as error:
        raise BadInput(f"{path}, line {error.lineno}: not valid JSON: {error.msg}.") from None
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{path}: neither JSON nor TOML: {error}.") from None
    except RecursionError:
        raise BadInput(f"{path}: is nested too deeply.") from None
    except ValueError as error:
        raise BadInput(f"{path}: {error}.") from None


def read_settings(path: Path, kind: type[Settings]) -> Settings:
    """Read `path` as `kind`. Keys may be in any letter case, and numbers may be quoted."""
    return _convert(read_table(path), kind, str(path))


def changed(settings: Settings, changes: dict[str, Any], place: str = "The rules") -> Settings:
    """A copy with those changes, checked as a file's would be. A list may be typed as `1,2,3`."""
    table = msgspec.to_builtins(settings)
    for name, value in _tidy(changes).items():
        if isinstance(value, str):
            listed = isinstance(table.get(name), tuple | list)
            value = _tidy(value.lower().split(",")) if listed else value.lower()
        table[name] = value
    return _convert(table, type(settings), place)


def _convert(table: dict[str, Any], kind: type[Settings], place: str) -> Settings:
    try:
        return msgspec.convert(table, kind, strict=False)
    except msgspec.ValidationError as error:
        unknown = re.search(r"unknown field `(.*?)`", str(error))
        hint = did_you_mean(unknown[1], kind.__struct_fields__) if unknown else ""
        if wrong := re.fullmatch(r"Invalid enum value .* - at `\$\.(\w+)`", str(error)):
            choices = get_args(get_type_hints(kind)[wrong[1]])
            hint = f" Choose from {', '.join(map(str, choices))}." if choices else ""
        raise BadInput(f"{place}: {str(error).replace('`$.', '`')}.{hint}") from None


def check_ranges(settings: msgspec.Struct) -> None:
    """Every pair among the fields is a range."""
    for name in settings.__struct_fields__:
        value = getattr(settings, name)
        if isinstance(value, tuple) and value[0] > value[1]:
            raise ValueError(f"`{name}` is {list(value)}, but its low end must come first")


def _parse(text: str) -> Any:
    if re.match(r"(\s*(#|//).*\n)*\s*\{", text):
        return json.loads(text, object_pairs_hook=_table)
    return tomllib.loads(text)


def _table(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = {}
    for key, value in pairs:
        name = re.sub(r"[\s-]+", "_", key.strip().lower())
        if name in table:
            raise ValueError(f"`{name}` is given twice")
        table[name] = value
    return table


def _tidy(value: Any) -> Any:
    if isinstance(value, dict):
        return _table([(key, _tidy(item)) for key, item in value.items()])
    if isinstance(value, list):
        return [_tidy(item) for item in value]
    return value.strip() if isinstance(value, str) else value
