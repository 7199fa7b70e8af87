"""A tournament's schedule: each seed is played again with the seats rotated.

In a full rotation every agent plays every seat of a world, so none has better luck than another.
Seeds are taken a batch at a time, so that a short tournament has enough of them for an interval.
"""

import math
from collections import Counter
from collections.abc import Sequence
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

    def __call__(self, first_seed: int, number: int) -> tuple[int, list[Entrant]]:
        batch, place = divmod(number, SEEDS_A_BATCH * self.rotations)
        turn, offset = divmod(place, SEEDS_A_BATCH)
        seed, size = first_seed + batch * SEEDS_A_BATCH + offset, len(self._ring)
        order = stream(seed, "seating").permutation(size)
        places = (order[(seat + self._shifts[turn]) % size] for seat in range(self._seats))
        return seed, [self._ring[place] for place in places]
