"""Typed values from the JSON and TOML files that users write."""

import json
import re
import tomllib
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from protocol.errors import BadInput, did_you_mean
from protocol.files import read_text

Settings = TypeVar("Settings", bound=msgspec.Struct)


def read_settings(path: Path, kind: type[Settings]) -> Settings:
    """Read `path` as `kind`. Keys may be in any letter case, and numbers may be quoted."""
    file = read_text(path)
    if file.cut:
        raise BadInput(f"{path}: its gzip stream is damaged or cut short.")
    try:
        return msgspec.convert(_tidy(_parse(file.text)), kind, strict=False)
    except json.JSONDecodeError as error:
        raise BadInput(f"{path}, line {error.lineno}: not valid JSON: {error.msg}.") from None
    except tomllib.TOMLDecodeError as error:
        raise BadInput(f"{path}: neither JSON nor TOML: {error}.") from None
    except RecursionError:
        raise BadInput(f"{path}: is nested too deeply.") from None
    except (msgspec.ValidationError, ValueError) as error:
        unknown = re.search(r"unknown field `(.*?)`", str(error))
        hint = did_you_mean(unknown[1], kind.__struct_fields__) if unknown else ""
        raise BadInput(f"{path}: {str(error).replace('`$.', '`')}.{hint}") from None


def _parse(text: str) -> Any:
    if text.lstrip().startswith("{"):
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
