"""Simultaneous one-shot auctions, as the bidding heuristics see them (thesis, chapters 8 and 10).

Goods are numbered. `lines[good, k]` is a buyer priceline: what using one more unit costs when k
are in use. It never falls, and is infinite for a unit that cannot be had.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints


class Acquisition(NamedTuple):
    value: float  # what the goods are worth, less what they cost
    units: Ints  # [good], those on hand included


def pricelines(held: Ints, offers: Floats, resale: Floats | float = 0.0) -> Floats:
    """The units on hand, at what selling them would bring, and then `offers[good, k]`."""
    offer = np.arange(offers.shape[1]) - held[:, None]
    bought = np.take_along_axis(offers, np.maximum(offer, 0), axis=1)
    # A unit that sells for more than it costs would be sold and bought back.
    return np.where(offer < 0, np.minimum(resale, offers[:, 0])[:, None], bought)


def cost(lines: Floats, units: Ints) -> Floats:
    """Equation 9.2, for each row of `units[..., good]`."""
    used = np.arange(lines.shape[1]) < units[..., None]
    return np.asarray(np.where(used, lines, 0.0).sum(axis=(-2, -1)))


@dataclass(eq=False)
class Auctions(ABC):
    """One buyer's problem. A bid at or above the closing price wins, and pays that price."""

    goods: Sequence[int]  # those at auction; any other is bought as needed, at its price
    depth: int  # the length of a priceline
    held: Ints  # [good]
    least: Floats  # [good], the lowest bid allowed
    prices: Floats  # [scenario, good]
    resale: Floats  # [scenario, good], what a unit on hand would sell for

    @abstractmethod
    def acquire(self, lines: Floats) -> Acquisition:
        """The best acquisition at these pricelines; of equally good ones, the smallest."""

    @abstractmethod
    def best_wins(self) -> Ints:
        """The units[scenario, good] that are won by the bids that do best on average."""

    @abstractmethod
    def ceiling(self, good: int) -> float:
        """The most that the buyer would ever pay for one unit."""

    def lines(self, scenario: int | None = None) -> Floats:
        """The pricelines of one scenario, or else of the average one."""
        rows = slice(None) if scenario is None else slice(scenario, scenario + 1)
        offers = self.prices[rows].mean(axis=0)[:, None].repeat(self.depth, axis=1)
        return pricelines(self.held, offers, self.resale[rows].mean(axis=0))

    def winning_bids(self, good: int) -> Floats:
        """The lowest bid that wins in each scenario."""
        return np.maximum(self.prices[:, good], float(self.least[good]))

    def given(self, lines: Floats, good: int, units: int) -> Floats:
        """The pricelines if `units` more of a good were free, and no others could be had."""
        changed = lines.copy()
        changed[good] = self._free[min(self.held[good] + units, self.depth)]
        return changed

    def given_each(self, lines: Floats, units: Sequence[int]) -> Floats:
        """The same for all the goods at auction."""
        changed, goods = lines.copy(), self._goods
        changed[goods] = self._free.take(self.held[goods] + units, axis=0, mode="clip")
        return changed

    @cached_property
    def _goods(self) -> Ints:
        return np.array(self.goods, dtype=np.int64)

    @cached_property
    def _free(self) -> Floats:
        """[k]: the priceline of k free units and no others."""
        return np.where(np.tri(self.depth + 1, self.depth, -1, dtype=bool), 0.0, np.inf)

    def marginal_values(self, lines: Floats, good: int, units: int | None = None) -> list[float]:
        """What each further unit adds (section 10.4.2): `units` of them, or until one adds 0."""
        values: list[float] = []
        without = self.acquire(self.given(lines, good, 0)).value
        for unit in range(self.depth - self.held[good] if units is None else units):
            having = self.acquire(self.given(lines, good, unit + 1)).value
            values.append(max(round(having - without, 9), 0.0))
            without = max(having, without)
            if units is None and not values[-1]:
                break
        return values
