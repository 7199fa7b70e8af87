"""The chance in each future, drawn once a game so that one decision agrees with the next."""

from statistics import NormalDist

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from protocol.travel.goods import HOTELS, NIGHTS, TICKETS

# Tickets are valued at every decision, so in no more than this many futures.
TICKET_FUTURES = 24
# The shares of a hotel price's variance that all hotels have in common, and the two of one night.
ALL_HOTELS, ONE_NIGHT = 0.15, 0.3


class Draws:
    """Each column has one draw in each of many equally likely slices, which steadies its mean."""

    def __init__(self, rng: np.random.Generator, count: int) -> None:
        self._rng, self.few = rng, min(count, TICKET_FUTURES)
        self._sizes = [size for size in (self.few, count - self.few) if size]
        self.buying, self.selling = self._uniform(len(TICKETS)), self._uniform(len(TICKETS))
        self._closing = self._uniform(len(HOTELS))
        common, night, own = map(self._normal, (1, len(NIGHTS), len(HOTELS)))
        self.hotels = (
            np.sqrt(ALL_HOTELS) * common
            + np.sqrt(ONE_NIGHT) * np.tile(night, 2)
            + np.sqrt(1 - ALL_HOTELS - ONE_NIGHT) * own
        )

    def closing_order(self, closed: list[bool]) -> Ints:
        """[future, hotel]: how many of the open hotels close before it."""
        ranks = (self._closing + closed).argsort(axis=1).argsort(axis=1)
        return np.asarray(ranks * np.logical_not(closed))

    def _uniform(self, columns: int) -> Floats:
        shuffled = (self._rng.random((size, columns)).argsort(axis=0) for size in self._sizes)
        return np.vstack([(slices + 0.5) / len(slices) for slices in shuffled])

    def _normal(self, columns: int) -> Floats:
        return np.asarray(np.vectorize(NormalDist().inv_cdf)(self._uniform(columns)))
