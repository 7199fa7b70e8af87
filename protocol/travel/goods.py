"""The 28 goods, numbered in the original server's order of auctions."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import TypeVar

NIGHTS = (1, 2, 3, 4)
EVENT_TYPES = (1, 2, 3)
Value = TypeVar("Value")


class Good(IntEnum):
    """A flight, a room or a ticket on one day. It indexes holdings, quotes and bids."""

    IN_1, IN_2, IN_3, IN_4 = 0, 1, 2, 3
    OUT_2, OUT_3, OUT_4, OUT_5 = 4, 5, 6, 7
    GOOD_1, GOOD_2, GOOD_3, GOOD_4 = 8, 9, 10, 11
    CHEAP_1, CHEAP_2, CHEAP_3, CHEAP_4 = 12, 13, 14, 15
    WRESTLING_1, WRESTLING_2, WRESTLING_3, WRESTLING_4 = 16, 17, 18, 19
    PARK_1, PARK_2, PARK_3, PARK_4 = 20, 21, 22, 23
    MUSEUM_1, MUSEUM_2, MUSEUM_3, MUSEUM_4 = 24, 25, 26, 27

    @classmethod
    def inflight(cls, day: int) -> "Good":
        return cls.of(0, day)

    @classmethod
    def outflight(cls, day: int) -> "Good":
        return cls.of(1, day)

    @classmethod
    def hotel(cls, good_hotel: bool, night: int) -> "Good":
        return cls.of(2 if good_hotel else 3, night)

    @classmethod
    def ticket(cls, event: int, day: int) -> "Good":
        """Events are 1 (alligator wrestling), 2 (amusement park) and 3 (museum)."""
        if event not in EVENT_TYPES:
            raise ValueError(f"there is no event {event}")
        return cls.of(3 + event, day)

    @classmethod
    def of(cls, kind: int, day: int) -> "Good":
        """Kinds are the original log's types: in, out, good hotel, cheap hotel, events 1-3."""
        offset = day - (2 if kind == 1 else 1)
        if not (0 <= kind < 7 and 0 <= offset < 4):
            raise ValueError(f"there is no good of type {kind} on day {day}")
        return GOODS[4 * kind + offset]

    @property
    def kind(self) -> int:
        return self // 4

    @property
    def day(self) -> int:
        return self % 4 + (2 if self.kind == 1 else 1)

    @property
    def is_flight(self) -> bool:
        return self < 8

    @property
    def is_hotel(self) -> bool:
        return 8 <= self < 16

    @property
    def is_ticket(self) -> bool:
        return self >= 16

    def __str__(self) -> str:
        return self.name.lower()

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


GOODS = tuple(Good)
FLIGHTS = GOODS[:8]
HOTELS = GOODS[8:16]
TICKETS = GOODS[16:]
_BY_NAME = {str(good): good for good in GOODS}


def good_named(key: object) -> Good:
    """A good, its number, or its name in any letter case."""
    if isinstance(key, str) and key.lower() in _BY_NAME:
        return _BY_NAME[key.lower()]
    if isinstance(key, str) or key not in GOODS:
        raise ValueError(f"{key!r:.40} is not a good, such as Good.IN_1 or 'in_1'")
    return GOODS[GOODS.index(key)]


def by_good(given: Iterable[Value] | Mapping[Good, Value], name: str, rest: Value) -> list[Value]:
    """One value for each good. Those that a dict leaves out get `rest`."""
    if isinstance(given, Mapping):
        named = {good_named(key): value for key, value in given.items()}
        return [named.get(good, rest) for good in GOODS]
    if isinstance(given, set | frozenset) or len(listed := list(given)) != len(GOODS):
        raise ValueError(f"{name} must have one number for each of the {len(GOODS)} goods")
    return listed
