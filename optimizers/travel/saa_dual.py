"""The first half of fast SAA: dual decomposition.

Each good gets a price in each scenario, and each client picks its best package at those prices.
Prices then move by the excess demand. Supply answers within the same step (a proximal step), so the
amounts acquired follow demand smoothly instead of jumping between their limits. For a hotel that
answer is an isotonic regression, because a bid wins no more rooms at a higher price.
"""

from functools import lru_cache

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.lane_type import LANES
from optimizers.kernels.lanes import at, blank, column, row, set_row
from optimizers.travel.packages import (
    FIRST_HOTEL,
    FIRST_TICKET,
    N_GOODS,
    best_package,
    count_goods,
)
from optimizers.travel.saa_layout import Layout

# The change in price for one unit of excess demand falls geometrically between these.
FIRST_STEP, LAST_STEP = 70.0, 6.0


def relax(layout: Layout, iterations: int) -> tuple[Floats, Ints, float]:
    """The mean amounts acquired over the later iterations, the last packages, and a bound."""
    prices = np.minimum(np.minimum(layout.ask, layout.buy_later), 300.0)
    prices[:, layout.owned > 0] *= 0.5
    acquired, mean_acquired, mean_prices = (np.zeros(prices.shape) for _ in range(3))
    packages = np.zeros((len(prices), len(layout.values)), dtype=np.int64)
    used, surpluses = np.zeros(prices.shape, dtype=np.int64), np.zeros(packages.shape)
    pools = np.empty((2, len(prices))), np.empty(len(prices), dtype=np.int64)
    demand, means = (packages, surpluses, used), (mean_prices, mean_acquired)
    _iterate(layout, _steps(iterations), prices, acquired, demand, means, *pools)
    _demand(layout.values, mean_prices, packages, surpluses, used)
    surplus = float(surpluses.sum())
    return mean_acquired, packages, (surplus + _supply_profit(layout, mean_prices)) / len(prices)


@lru_cache(maxsize=8)
def _steps(iterations: int) -> Floats:
    return np.geomspace(FIRST_STEP, LAST_STEP, iterations)


@kernel
def _iterate(
    layout: Layout,
    steps: Floats,
    prices: Floats,
    acquired: Floats,
    demand: tuple[Ints, Floats, Ints],
    means: tuple[Floats, Floats],
    pools: Floats,
    starts: Ints,
) -> None:
    (packages, surpluses, used), (mean_prices, mean_acquired) = demand, means
    averaged = max(len(steps) // 3, 1)
    for i in range(len(steps)):
        _demand(layout.values, prices, packages, surpluses, used)
        for good in range(N_GOODS):
            if FIRST_HOTEL <= good < FIRST_TICKET and layout.high[good] > 0:
                _fit_rooms(layout, good, steps[i], prices, used, acquired, pools, starts)
            elif layout.high[good] > layout.low[good]:
                _fit_trade(layout, good, steps[i], prices, used, acquired)
        for s in range(len(prices)):
            later, resale = layout.buy_later[s], layout.sell_later[s]
            for good in range(N_GOODS):
                owned, more = layout.owned[good], acquired[s, good]
                prices[s, good] = _moved(
                    prices[s, good], steps[i], used[s, good], owned, more, later[good], resale[good]
                )
            if i >= len(steps) - averaged:
                for good in range(N_GOODS):
                    mean_prices[s, good] += prices[s, good] / averaged
                    mean_acquired[s, good] += acquired[s, good] / averaged


@kernel
def _demand(values: Floats, prices: Floats, packages: Ints, surpluses: Floats, used: Ints) -> None:
    """Every client's best package and its surplus, in eight scenarios at a time."""
    price, scenario = blank(N_GOODS, np.float64), blank(1, np.int64)
    for first in range(0, len(prices), LANES):
        lanes = min(len(prices) - first, LANES)
        for lane in range(LANES):
            scenario[0, lane] = first + min(lane, lanes - 1)
        for good in range(N_GOODS):
            set_row(price, good, column(prices, row(scenario, 0), good))
        for client in range(len(values)):
            surplus, package = best_package(values[client], price)
            for lane in range(lanes):
                surpluses[first + lane, client] = at(surplus, lane)
                packages[first + lane, client] = at(package, lane)
    for s in range(len(prices)):
        count_goods(packages[s], used[s])


@kernel
def _moved(
    price: float, step: float, used: int, owned: int, acquired: float, later: float, resale: float
) -> float:
    """The next price. Under `resale` what is owned is sold, and at `later` supply is endless."""
    sellable = max(owned + min(acquired, 0.0), 0.0)
    price += step * (used - owned - acquired + sellable)
    if price > resale:
        price = max(resale, price - step * sellable)
    return min(max(price, 0.0), later)


@kernel
def _fit_trade(
    layout: Layout, good: int, step: float, prices: Floats, used: Ints, acquired: Floats
) -> None:
    """Move the amount traded now towards where its mean worth equals the quote."""
    scenarios, amount, owned = len(prices), acquired[0, good], layout.owned[good]
    for _ in range(2):
        to_use = to_own = 0.0
        for s in range(scenarios):
            later, resale = layout.buy_later[s, good], layout.sell_later[s, good]
            price = _moved(prices[s, good], step, used[s, good], owned, amount, later, resale)
            to_use += price / scenarios
            to_own += max(price, resale) / scenarios
        if amount > 0 or (amount == 0 and to_use > layout.ask[0, good]):
            amount = min(
                max(amount + (to_use - layout.ask[0, good]) / step, 0.0), layout.high[good]
            )
        else:
            amount = max(min(amount + (to_own - layout.bid[good]) / step, 0.0), layout.low[good])
    for s in range(scenarios):
        acquired[s, good] = amount


@kernel
def _fit_rooms(
    layout: Layout,
    good: int,
    step: float,
    prices: Floats,
    used: Ints,
    acquired: Floats,
    pools: Floats,
    starts: Ints,
) -> None:
    """The falling curve of rooms nearest to what each scenario wants, by pooling violators."""
    level, total, size = layout.level[good], pools[0], pools[1]
    levels = 0
    for s in range(len(prices)):
        total[s] = size[s] = 0.0
    for s in range(len(prices)):
        margin = (prices[s, good] - layout.ask[s, good]) / step
        total[level[s]] += used[s, good] - layout.owned[good] + margin
        size[level[s]] += 1
        levels = max(levels, level[s] + 1)
    top = -1
    for k in range(levels):
        top += 1
        total[top], size[top], starts[top] = total[k], size[k], k
        while top > 0 and _rooms(layout, good, pools, top - 1) < _rooms(layout, good, pools, top):
            top -= 1
            total[top] += total[top + 1]
            size[top] += size[top + 1]
    # Spread the pools back over their levels, from the end so that none is overwritten early.
    for k in range(levels - 1, -1, -1):
        top -= starts[top] > k
        rooms = _rooms(layout, good, pools, top)
        total[k], size[k] = min(rooms, layout.high[good]), 1.0
    for s in range(len(prices)):
        acquired[s, good] = total[level[s]]


@kernel
def _rooms(layout: Layout, good: int, pools: Floats, pool: int) -> float:
    least = layout.hqw[good] if pool == 0 else 0
    return float(max(pools[0, pool] / pools[1, pool], least))


def _supply_profit(layout: Layout, prices: Floats) -> float:
    """The most that selling to the clients at `prices` could bring, over all first stages."""
    to_own = np.maximum(prices, layout.sell_later)
    owned = np.maximum(layout.owned, 0) * to_own + np.minimum(layout.owned, 0) * prices
    margins = prices - layout.ask
    selling = layout.low * (to_own - layout.bid).sum(axis=0)
    best = np.maximum(np.maximum(layout.high * margins.sum(axis=0), selling), 0)
    for good in range(FIRST_HOTEL, FIRST_TICKET):
        # Each room is won up to some level, and those that HQW forces win the first at least.
        room = np.bincount(layout.level[good], margins[:, good]).cumsum().max()
        best[good] = layout.hqw[good] * room + (layout.high[good] - layout.hqw[good]) * max(room, 0)
    return float(owned.sum() + best.sum())
