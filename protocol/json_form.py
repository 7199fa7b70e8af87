"""Views and decisions as JSON, for programs in any language. The keys are the fields' names."""

import json
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import fields
from numbers import Integral
from typing import Any, ClassVar, Generic, TypeVar

import msgspec

from protocol.errors import did_you_mean
from protocol.journal import plain_notes
from protocol.strategy import as_number
from protocol.terminal import storable

VERSION = 1  # of the messages

View = TypeVar("View")
Decision = TypeVar("Decision")
Table = dict[str, Any]


class JsonForm(ABC, Generic[View, Decision]):
    """One game's. A `Table` is what `msgspec.json.encode` takes, or what `read_table` gives."""

    view: type[View]  # a struct with `rules`
    decision: type[Decision]  # a dataclass with `notes`
    catalog: ClassVar[Table] = {}  # what never changes, and a Python strategy would import

    @abstractmethod
    def write_view(self, view: View) -> Table: ...

    @abstractmethod
    def read_view(self, table: Table) -> View: ...

    @abstractmethod
    def _as_in_python(self, table: Table) -> Table:
        """A decision's fields, with the keys and the tuples that JSON lacks."""

    @abstractmethod
    def _amend(self, types: Table) -> None:
        """Changes the types' schemas, where this form is not msgspec's own."""

    def write_decision(self, decision: Decision) -> Table:
        """What is wrong in it stays wrong, to be refused in the game's own words."""
        table = {}
        for name, default in vars(self.decision()).items():
            value = getattr(decision, name)
            if type(value) is not type(default) or value:
                notes, refused = plain_notes(value) if name == "notes" else ({}, [""])
                table[name] = _plain(value) if refused else notes
        return table

    def read_decision(self, table: Table) -> Decision:
        """Raises ValueError for an unknown key. The values are left for the game to check."""
        known = [field.name for field in fields(self.decision)]  # type: ignore[arg-type]
        for key in table:
            if key not in known:
                hint = did_you_mean(key, known) or f" The keys are {', '.join(known)}."
                raise ValueError(f"a decision has no key {key!r:.40}.{hint}")
        given = {key: value for key, value in table.items() if value is not None}
        return self.decision(**self._as_in_python(given))

    def schema(self, game: str) -> Table:
        """Of any line, in either direction."""
        (view, decision), types = msgspec.json.schema_components([self.view, self.decision])
        self._amend(types)
        types[self.decision.__name__]["additionalProperties"] = False
        start = _message(
            "start",
            version={"const": VERSION},
            game={"const": game},
            seed={"type": "integer", "minimum": 0, "maximum": 2**53 - 1},
            rng_seed={"type": "string", "pattern": "^[0-9]+$"},
            rules=types[self.view.__name__]["properties"]["rules"],
            catalog={"type": "object", "const": msgspec.json.decode(write_line(self.catalog))},
        )
        sent = {"oneOf": [start, _message("view", view=view), _message("end")]}
        return {
            "$schema": "https://json-schema.org/draft/2020-12/schema",
            "title": f"A line that tacbot sends to a program that plays {game}, or its answer",
            "oneOf": [{"$ref": "#/$defs/sent"}, {"$ref": "#/$defs/decision"}],
            "$defs": {"sent": sent, "view": view, "decision": decision, **types},
        }


def write_line(table: Table) -> bytes:
    return msgspec.json.encode(table) + b"\n"


def read_table(line: str | bytes) -> Table:
    """Raises ValueError. Unlike msgspec it takes a byte-order mark, and 1e999 for infinity."""
    try:
        table = json.loads(line)
    except RecursionError:
        raise ValueError("it is nested too deeply") from None
    if not isinstance(table, dict):
        raise ValueError("it is not in braces")
    return table


def object_schema(properties: Table, required: Iterable[str] | None = None) -> Table:
    names = list(properties if required is None else required)
    return {"type": "object", "properties": properties, "required": names}


def as_tuples(rows: object) -> object:
    if not isinstance(rows, list):
        return rows
    return [tuple(row) if isinstance(row, list) else row for row in rows]


def _message(kind: str, **properties: object) -> Table:
    return object_schema({"type": {"const": kind}, **properties})


def _plain(value: Any) -> Any:
    if value is None:
        return None
    if isinstance(value, str):
        return storable(value)
    if isinstance(value, Integral):
        return int(value)
    if (number := as_number(value)) is not None:
        if math.isinf(number):
            return msgspec.Raw(b"1e999" if number > 0 else b"-1e999")
        return "nan" if math.isnan(number) else float(number)
    if isinstance(value, Mapping):
        return {str(_plain(key)): _plain(item) for key, item in value.items()}
    if isinstance(value, Iterable):
        return [_plain(item) for item in value]
    return _plain(f"{value!r:.80}")
