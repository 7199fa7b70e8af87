"""The first half of fast SAA: dual decomposition.

Each good gets a price in each scenario, and each client picks its best package at those prices.
Prices then move by the excess demand. Supply answers within the same step (a proximal step), so the
amounts acquired follow demand smoothly instead of jumping between their limits. For a hotel that
answer is an isotonic regression, because a bid wins no more rooms at a higher price.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.isotonic import pool_violators
from optimizers.kernels.lanes import LANES, at, blank, column, row, set_row
from optimizers.travel.packages import (
    FIRST_HOTEL,
    FIRST_TICKET,
    N_GOODS,
    best_package,
    count_goods,
)
from optimizers.travel.saa_arrays import SaaArrays

# The change in price for one unit of excess demand falls geometrically between these.
FIRST_STEP, LAST_STEP = 70.0, 6.0


class _State(NamedTuple):
    prices: Floats  # [scenario, good]
    acquired: Floats  # [scenario, good]
    used: Ints  # [scenario, good]
    packages: Ints  # [scenario, client]
    surpluses: Floats  # [scenario, client]
    pools: Floats  # for `pool_violators`


def relax(arrays: SaaArrays, iterations: int) -> tuple[Floats, Ints, float]:
    """The mean amounts acquired over the later iterations, the last packages, and a bound."""
    prices = np.minimum(np.minimum(arrays.ask, arrays.buy_later), 300.0)
    prices[:, arrays.owned > 0] *= 0.5
    acquired, mean_acquired, mean_prices = (np.zeros(prices.shape) for _ in range(3))
    packages = np.zeros((len(prices), len(arrays.values)), dtype=np.int64)
    used, surpluses = np.zeros(prices.shape, dtype=np.int64), np.zeros(packages.shape)
    state = _State(prices, acquired, used, packages, surpluses, np.empty((3, len(prices))))
    _iterate(arrays, state, _steps(iterations), mean_prices, mean_acquired)
    _demand(arrays.values, mean_prices, packages, surpluses, used)
    surplus = float(surpluses.sum())
    return mean_acquired, packages, (surplus + _supply_profit(arrays, mean_prices)) / len(prices)


@lru_cache(maxsize=8)
def _steps(iterations: int) -> Floats:
    return np.geomspace(FIRST_STEP, LAST_STEP, iterations)


@kernel
def _iterate(
    arrays: SaaArrays, state: _State, steps: Floats, mean_prices: Floats, mean_acquired: Floats
) -> None:
    prices, acquired, used, packages, surpluses, _ = state
    averaged = max(len(steps) // 3, 1)
    for i in range(len(steps)):
        _demand(arrays.values, prices, packages, surpluses, used)
        for good in range(N_GOODS):
            if FIRST_HOTEL <= good < FIRST_TICKET and arrays.high[good] > 0:
                _fit_rooms(arrays, state, good, steps[i])
            elif arrays.high[good] > arrays.low[good]:
                _fit_trade(arrays, state, good, steps[i])
        for s in range(len(prices)):
            later, resale = arrays.buy_later[s], arrays.sell_later[s]
            for good in range(N_GOODS):
                owned, more = arrays.owned[good], acquired[s, good]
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
def _fit_trade(arrays: SaaArrays, state: _State, good: int, step: float) -> None:
    """Move the amount traded now towards where its mean worth equals the quote."""
    prices, acquired, used = state.prices, state.acquired, state.used
    scenarios, amount, owned = len(prices), acquired[0, good], arrays.owned[good]
    for _ in range(2):
        to_use = to_own = 0.0
        for s in range(scenarios):
            later, resale = arrays.buy_later[s, good], arrays.sell_later[s, good]
            price = _moved(prices[s, good], step, used[s, good], owned, amount, later, resale)
            to_use += price / scenarios
            to_own += max(price, resale) / scenarios
        if amount > 0 or (amount == 0 and to_use > arrays.ask[0, good]):
            moved = amount + (to_use - arrays.ask[0, good]) / step
            amount = min(max(moved, 0.0), arrays.high[good])
        else:
            amount = max(min(amount + (to_own - arrays.bid[good]) / step, 0.0), arrays.low[good])
    for s in range(scenarios):
        acquired[s, good] = amount


@kernel
def _fit_rooms(arrays: SaaArrays, state: _State, good: int, step: float) -> None:
    """The falling curve of rooms nearest to what each scenario wants."""
    level, rooms, weights = arrays.level[good], state.pools[0], state.pools[1]
    levels = 0
    for s in range(len(level)):
        rooms[s] = weights[s] = 0.0
    for s in range(len(level)):
        margin = (state.prices[s, good] - arrays.ask[s, good]) / step
        rooms[level[s]] += state.used[s, good] - arrays.owned[good] + margin
        weights[level[s]] += 1
        levels = max(levels, level[s] + 1)
    pool_violators(state.pools, levels, float(arrays.hqw[good]))
    for s in range(len(level)):
        state.acquired[s, good] = min(max(rooms[level[s]], 0.0), arrays.high[good])


def _supply_profit(arrays: SaaArrays, prices: Floats) -> float:
    """The most that selling to the clients at `prices` could bring, over all first stages."""
    to_own = np.maximum(prices, arrays.sell_later)
    owned = np.maximum(arrays.owned, 0) * to_own + np.minimum(arrays.owned, 0) * prices
    margins = prices - arrays.ask
    selling = arrays.low * (to_own - arrays.bid).sum(axis=0)
    best = np.maximum(np.maximum(arrays.high * margins.sum(axis=0), selling), 0)
    for good in range(FIRST_HOTEL, FIRST_TICKET):
        # Each room is won up to some level, and those that HQW forces win the first at least.
        room = np.bincount(arrays.level[good], margins[:, good]).cumsum().max()
        best[good] = arrays.hqw[good] * room + (arrays.high[good] - arrays.hqw[good]) * max(room, 0)
    return float(owned.sum() + best.sum())
