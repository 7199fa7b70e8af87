"""The chance in each future, drawn once a game so that one decision agrees with the next."""

from statistics import NormalDist
from typing import Annotated

import numpy as np
from msgspec import Meta, Struct

from optimizers.kernels.compiled import Floats, Ints
from protocol.ranges import Amount, Count, Positive, Share
from protocol.travel.goods import HOTELS, NIGHTS, TICKETS


class FutureOptions(Struct, frozen=True):
    for_tickets: Count = 24  # they are valued at every decision, so in no more futures than this
    # The shares of a hotel price's variance that all hotels have in common, and the two of a night.
    all_hotels: Annotated[float, Meta(ge=0, le=0.5)] = 0.15
    one_night: Annotated[float, Meta(ge=0, le=0.5)] = 0.3
    level: Positive = 0.92  # times the predicted rise in a hotel's price
    # In this share of the futures a hotel ends dearer than predicted, by up to so many points.
    tail_chance: Share = 0.03
    tail: Amount = 300.0
    # A winning bid can be lowered to a dollar over the ask. A price must rise this much to free it.
    outbid: Amount = 2.0
    last_looks: Positive = 3.0  # seconds between its looks for tickets, after the last call


class Draws:
    """Each column has one draw in each of many equally likely slices, which steadies its mean."""

    def __init__(self, rng: np.random.Generator, count: int, options: FutureOptions) -> None:
        self._rng, self.few = rng, min(count, options.for_tickets)
        self._sizes = [size for size in (self.few, count - self.few) if size]
        self.buying, self.selling = self._uniform(len(TICKETS)), self._uniform(len(TICKETS))
        self._closing = self._uniform(len(HOTELS))
        common, night, own = map(self._normal, (1, len(NIGHTS), len(HOTELS)))
        self.hotels = (
            np.sqrt(options.all_hotels) * common
            + np.sqrt(options.one_night) * np.tile(night, 2)
            + np.sqrt(1 - options.all_hotels - options.one_night) * own
        )
        self.surprises = np.zeros_like(self.hotels)
        if options.tail_chance:
            rarity = np.maximum(1 - self._uniform(len(HOTELS)) / options.tail_chance, 0)
            self.surprises = options.tail * rarity

    def closing_order(self, closed: list[bool]) -> Ints:
        """[future, hotel]: how many of the open hotels close before it."""
        ranks = (self._closing + closed).argsort(axis=1).argsort(axis=1)
        return np.asarray(ranks * np.logical_not(closed))

    def _uniform(self, columns: int) -> Floats:
        shuffled = (self._rng.random((size, columns)).argsort(axis=0) for size in self._sizes)
        return np.vstack([(slices + 0.5) / len(slices) for slices in shuffled])

    def _normal(self, columns: int) -> Floats:
        return np.asarray(np.vectorize(NormalDist().inv_cdf)(self._uniform(columns)))
