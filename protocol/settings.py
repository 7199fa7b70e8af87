"""Typed values from the JSON and TOML files that users write."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Literal, TypeVar, get_args, get_origin, get_type_hints

import msgspec

from protocol.errors import BadInput, did_you_mean
from protocol.files import read_typed

Settings = TypeVar("Settings", bound=msgspec.Struct)


def read_table(path: Path) -> dict[str, object]:
    """A JSON or TOML file, with its keys in lower case."""
    text = read_typed(path).text
    try:
        if re.match(r"(\s*(#|//).*\n)*\s*\{", text):
            return dict(json.loads(text, object_pairs_hook=_table))
        return _table(tomllib.loads(text).items())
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


def changed(
    settings: Settings, changes: Mapping[str, object], place: str = "The rules"
) -> Settings:
    """A copy with those changes, checked as a file's would be. A list may be typed as `1,2,3`."""
    table = msgspec.to_builtins(settings)
    for name, value in _table(changes.items()).items():
        if isinstance(value, str):
            listed = isinstance(table.get(name), tuple | list)
            value = _tidy(value.lower().split(",")) if listed else value.lower()
        table[name] = value
    return _convert(table, type(settings), place)


def _convert(table: dict[str, object], kind: type[Settings], place: str) -> Settings:
    types = get_type_hints(kind)
    for name, value in table.items():
        if name not in types:
            raise BadInput(f"{place}: unknown field `{name}`.{did_you_mean(name, types)}")
        if get_origin(types[name]) is Literal and value not in (choices := get_args(types[name])):
            raise BadInput(f"{place}: `{name}` is {value!r}. Choose from {', '.join(choices)}.")
    try:
        return msgspec.convert(table, kind, strict=False)
    except msgspec.ValidationError as error:
        raise BadInput(f"{place}: {str(error).replace('`$.', '`')}.") from None


def check_ranges(settings: msgspec.Struct) -> None:
    """Every pair among the fields is a range."""
    for name in settings.__struct_fields__:
        value = getattr(settings, name)
        if isinstance(value, tuple) and value[0] > value[1]:
            raise ValueError(f"`{name}` is {list(value)}, but its low end must come first")


def _table(pairs: Iterable[tuple[str, object]]) -> dict[str, object]:
    table = {}
    for key, value in pairs:
        name = re.sub(r"[\s-]+", "_", key.strip().lower())
        if name in table:
            raise ValueError(f"`{name}` is given twice")
        table[name] = _tidy(value)
    return table


def _tidy(value: object) -> object:
    if isinstance(value, dict):
        return _table(value.items())
    if isinstance(value, list):
        return [_tidy(item) for item in value]
    return value.strip() if isinstance(value, str) else value
