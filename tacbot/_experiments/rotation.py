"""A tournament's schedule: each seed is played again with the seats rotated.

In a full rotation every agent plays every seat of a world, so none has better luck than another.
Seeds are taken a batch at a time, so that a short tournament has enough of them for an interval.
"""

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Generic, TypeVar

from protocol.chance import stream

SEEDS_A_BATCH = 8

Entrant = TypeVar("Entrant")


class Rotation(Generic[Entrant]):
    def __init__(self, entrants: Sequence[Entrant], seats: int, rotations: int | None) -> None:
        """An entrant that is listed twice takes two seats. With too many, they take turns."""
        counts, named = Counter(map(id, entrants)), {id(one): one for one in entrants}
        # Four of each of two agents need only two rotations, if they sit in turn.
        common = math.gcd(*counts.values())
        self._ring = [named[key] for key, count in counts.items() for _ in range(count // common)]
        self._seats = seats
        # Those who sat out come in first.
        self._shifts = sorted(range(len(self._ring)), key=lambda shift: shift % seats)[:rotations]

    @property
    def rotations(self) -> int:
        return len(self._shifts)

    def evened(self, games: int) -> int | None:
        """That many games, rounded up so that all get as many seats. None if they never do."""
        if len(self._ring) <= self._seats:
            return games
        whole = SEEDS_A_BATCH * self.rotations
        return games + -games % whole if self.rotations == len(self._ring) else None

    def __call__(self, first_seed: int, number: int) -> tuple[int, list[Entrant]]:
        batch, place = divmod(number, SEEDS_A_BATCH * self.rotations)
        turn, offset = divmod(place, SEEDS_A_BATCH)
        seed, size = first_seed + batch * SEEDS_A_BATCH + offset, len(self._ring)
        order = stream(seed, "seating").permutation(size)
        places = (order[(seat + self._shifts[turn]) % size] for seat in range(self._seats))
        return seed, [self._ring[place] for place in places]


class Draw(Generic[Entrant]):
    """For a class that outnumbers the seats, whose full rotation would take too many games.

    In each round the entrants are shuffled and seated table by table, so everyone meets new rivals
    in much the same world. A table that a round leaves part empty is filled from the next.
    """

    rotations = "drawn"

    def __init__(self, entrants: Sequence[Entrant], seats: int) -> None:
        self._entrants, self._seats = entrants, seats
        # After so many games a round ends with a full table.
        self._cycle = len(entrants) // math.gcd(len(entrants), seats)
        self._tables = lru_cache(1)(self._draw_tables)

    def evened(self, games: int) -> int:
        return games + -games % self._cycle

    def __call__(self, first_seed: int, number: int) -> tuple[int, list[Entrant]]:
        table = self._tables(first_seed, number // self._cycle)[number % self._cycle]
        seed = first_seed + number * self._seats // len(self._entrants)
        return seed, [self._entrants[place] for place in table]

    def _draw_tables(self, first_seed: int, cycle: int) -> list[list[int]]:
        chance, tables, waiting = stream(first_seed, "draw", cycle), [], list[int]()
        for _ in range(self._cycle):
            table, waiting = waiting[: self._seats], waiting[self._seats :]
            if free := self._seats - len(table):
                fresh = chance.permutation(len(self._entrants)).tolist()
                more = [place for place in fresh if place not in table][:free]
                table, waiting = table + more, [place for place in fresh if place not in more]
            tables.append(chance.permutation(table).tolist())
        return tables
