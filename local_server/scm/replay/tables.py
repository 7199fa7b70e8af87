"""A recorded SCM game's events by kind, and their rows as arrays. It has two million numbers."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from optimizers.kernels.compiled import Ints
from protocol.scm.catalog import SUPPLIERS
from protocol.scm.events import Event, MarketReport, Rejoined

Kind = TypeVar("Kind")

_SUPPLIER_NUMBERS = {name: number for number, name in enumerate(SUPPLIERS)}


class Rows(NamedTuple):
    """All the rows of one kind of message, in the record's order."""

    place: Ints  # of its event in the record
    day: Ints
    seat: Ints  # 0 if it has none, and likewise the supplier's number
    supplier: Ints
    fields: Ints  # [field, row]


class Tables:
    def __init__(self, recorded: Sequence[Event]) -> None:
        self.recorded, self.places = recorded, defaultdict[type, list[int]](list)
        self._events = defaultdict[type, list[Any]](list)
        for place, event in enumerate(recorded):
            self.places[type(event)].append(place)
            self._events[type(event)].append(event)
        self._columns: dict[tuple[type, str], list[Any]] = {}
        self._numbers: dict[tuple[type, str], Ints] = {}

    def events(self, kind: type[Kind]) -> list[Kind]:
        return self._events[kind]

    def merged(self, kinds: Iterable[type]) -> list[Any]:
        """The events of several kinds, in the record's order."""
        places = sorted(chain.from_iterable(self.places.get(kind, ()) for kind in kinds))
        return list(map(self.recorded.__getitem__, places))

    def column(self, kind: type, name: str) -> list[Any]:
        if (kind, name) not in self._columns:
            self._columns[kind, name] = list(map(attrgetter(name), self._events[kind]))
        return self._columns[kind, name]

    def numbers(self, kind: type, name: str) -> Ints:
        """The whole numbers in one field, which may hold rows. Past 64 bits is an OverflowError."""
        if (kind, name) not in self._numbers:
            self._numbers[kind, name] = _numbers(self.column(kind, name), kind)
        return self._numbers[kind, name]

    def rows(self, kind: type[Event], name: str, width: int) -> Rows:
        lengths, fields = list(map(len, self.column(kind, name))), kind.__struct_fields__
        seats = self.numbers(kind, "seat") if "seat" in fields else [0] * len(lengths)
        suppliers = [0] * len(lengths)
        if "supplier" in fields:
            suppliers = [_SUPPLIER_NUMBERS[name] for name in self.column(kind, "supplier")]
        labels = self.places.get(kind, ()), self.numbers(kind, "day"), seats, suppliers
        place, day, seat, supplier = np.array(labels, np.int64).repeat(lengths, axis=1)
        return Rows(place, day, seat, supplier, self.numbers(kind, name).reshape(-1, width).T)


def _numbers(values: list[Any], kind: type) -> Ints:
    if values and isinstance(values[0], tuple):
        values = list(chain.from_iterable(values))
    if not values or not isinstance(values[0], tuple):
        return np.fromiter(values if values and isinstance(values[0], int) else (), np.int64)
    flat = chain.from_iterable(values)
    if kind in (MarketReport, Rejoined):  # their rows name suppliers
        return np.array([value for value in flat if isinstance(value, int)], np.int64)
    return np.fromiter(flat, np.int64, len(values) * len(values[0]))


def key_of(group: Ints, ids: Ints) -> Ints:
    """One number for each pair. An id has 32 bits."""
    return (group << 32) + ids


def firsts(keys: Ints) -> Ints:
    """The index of the first of each key, in order."""
    order = np.argsort(keys, kind="stable")
    first = np.ones(len(keys), bool)
    first[order[1:]] = keys[order[1:]] != keys[order[:-1]]
    return np.flatnonzero(first)


def latest(keys: Ints, places: Ints, wanted: Ints, before: Ints) -> tuple[Ints, Ints]:
    """For each wanted key, the last row with that key from an earlier place in the record.

    Gives the indexes of the wanted keys that have one, and of their rows.
    """
    both = np.concatenate([keys, wanted])
    order = np.lexsort((np.concatenate([places, before]), both))
    rows = np.empty_like(order)
    rows[order] = order[np.maximum.accumulate(np.arange(len(both)) * (order < len(keys)))]
    rows = rows[len(keys) :]
    found = np.flatnonzero((rows < len(keys)) & (both[rows] == wanted))
    return found, rows[found]
