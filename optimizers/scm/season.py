"""A plan for the rest of the game, as a market for products, components and cycles in each period.

Traders have straight curves: the value of a trader's u-th unit a day is `top - slope * u`, and a
seller's units are negative. The plan maximises the area under these curves, within each period's
cycles, and storage is free. The steps are those of `market`, on periods of unequal length.
"""

from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.market import FactoryMarket, respond

# Units a day that a trade moves for each dollar of gain, in a factory of 1,000 cycles.
PACE = 0.1


class Assembly(NamedTuple):
    parts: Ints  # [product, component], 1 if it needs one
    cycles: Ints  # [product]
    capacity: float  # cycles a day


class Traders(NamedTuple):
    """Arrays are [trader, period], and quantities are units a day."""

    good: Ints  # [trader]: a product, or the number of products plus a component
    top: Floats
    slope: Floats
    least: Floats
    most: Floats


class Season(NamedTuple):
    """Nothing is built in period 0."""

    prices: Floats  # [good, period]: the products, the components, and then a mean PC's cycles
    production: Floats  # [product, period], a day
    trades: Floats  # [trader, period], a day

    def moved(self, periods: Ints) -> "Season":
        """A copy in which each period starts as the given one of this plan."""
        season = Season(*(np.ascontiguousarray(table[:, periods]) for table in self))
        season.production[:, 0] = 0
        return season


def plan_season(
    assembly: Assembly,
    lengths: Floats,
    supply: Floats,
    traders: Traders,
    steps: int,
    start: Season | None = None,
) -> Season:
    """Improve `start`, in place. `supply[good, period]` is the units that come without a trade."""
    parts, cycles, capacity = assembly
    products, periods, mean = len(cycles), len(lengths), cycles.mean()
    season = start or Season(
        *(np.zeros((rows, periods)) for rows in (len(supply) + 1, products, len(traders.good)))
    )
    rates = np.vstack((supply / lengths, np.full(periods, capacity / mean)))
    needs = np.full((products, parts.sum(axis=1).max() + 1), -1)
    needs[:, :-1] = np.nonzero(parts)[1].reshape(products, -1)
    pace = PACE * capacity / 1000
    users = np.concatenate((np.ones(products), parts.sum(axis=0), [products]))
    inertia = pace * (users + np.bincount(traders.good, minlength=len(users)) / 2)
    inertia, weights = np.outer(inertia, np.ones(periods)), np.tile(lengths, (len(rates), 1))
    tables = season.production, rates, inertia, weights, season.prices, -rates
    market = FactoryMarket(needs, cycles / mean, pace, *tables, np.empty((3, periods)))
    _trade(market, traders, season.trades, steps)
    return season


@kernel
def _trade(market: FactoryMarket, traders: Traders, trades: Floats, steps: int) -> None:
    pace = market.pace / 2
    for _ in range(steps):
        for row in range(len(trades)):
            price, over = market.prices[traders.good[row]], market.excess[traders.good[row]]
            trade, top, slope = trades[row], traders.top[row], traders.slope[row]
            least, most = traders.least[row], traders.most[row]
            for period in range(len(trade)):
                pulled = trade[period] + pace * (top[period] - price[period])
                units = min(max(pulled / (1 + pace * slope[period]), least[period]), most[period])
                over[period] += 2 * units - trade[period]
                trade[period] = units
        respond(market)
