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
from optimizers.travel.packages import (
    FIRST_HOTEL,
    FIRST_TICKET,
    N_GOODS,
    count_goods,
    demand,
)
from optimizers.travel.saa_arrays import SaaArrays

# The change in price for one unit of excess demand falls geometrically between these.
FIRST_STEP, LAST_STEP = 70.0, 6.0
WARM_STEP = 20.0


class Relaxed(NamedTuple):
    """Means over the later iterations, and what they give."""

    prices: Floats  # [scenario, good]
    acquired: Floats  # [scenario, good]
    packages: Ints  # [scenario, client], the best at those prices
    bound: float


class _State(NamedTuple):
    prices: Floats  # [scenario, good]
    acquired: Floats  # [scenario, good]
    used: Ints  # [scenario, good]
    packages: Ints  # [scenario, client]
    pools: Floats  # for `pool_violators`


def relax(arrays: SaaArrays, clients: int, iterations: int, last: Relaxed | None = None) -> Relaxed:
    """From the `last` answer to a like problem, the steps start small."""
    if last is None:
        prices = np.minimum(np.minimum(arrays.ask, arrays.buy_later), 300.0)
        prices[:, arrays.owned > 0] *= 0.5
    else:
        prices = np.minimum(last.prices, arrays.buy_later)
    acquired, mean_acquired, mean_prices = np.zeros((3, *prices.shape))
    packages, used = np.zeros((len(prices), clients), np.int64), np.zeros(prices.shape, np.int64)
    state = _State(prices, acquired, used, packages, np.empty((3, len(prices))))
    steps = _steps(FIRST_STEP if last is None else WARM_STEP, iterations)
    bound = _iterate(arrays, state, steps, mean_prices, mean_acquired)
    return Relaxed(mean_prices, mean_acquired, packages, bound)


@lru_cache(maxsize=8)
def _steps(first: float, iterations: int) -> Floats:
    return np.geomspace(first, LAST_STEP, iterations)


@kernel
def _iterate(
    arrays: SaaArrays, state: _State, steps: Floats, mean_prices: Floats, mean_acquired: Floats
) -> float:
    prices, acquired, used, packages, _ = state
    averaged = max(len(steps) // 3, 1)
    for i in range(len(steps)):
        _demand(arrays.party, prices, packages, used)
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
    surplus = _demand(arrays.party, mean_prices, packages, used)
    return (surplus + _supply_profit(arrays, mean_prices, state.pools[0])) / len(prices)


@kernel
def _demand(party: Floats, prices: Floats, packages: Ints, used: Ints) -> float:
    """Every client's best package in each scenario, and the total of their surpluses."""
    surplus = 0.0
    for s in range(len(prices)):
        surplus += demand(party, prices[s], packages[s])
        count_goods(packages[s], used[s])
    return surplus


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


@kernel
def _supply_profit(arrays: SaaArrays, prices: Floats, margins: Floats) -> float:
    """The most that selling to the clients at `prices` could bring, over all first stages."""
    profit = 0.0
    for good in range(N_GOODS):
        owned, hqw, selling = arrays.owned[good], arrays.hqw[good], 0.0
        for level in range(len(prices)):
            margins[level] = 0.0
        for s in range(len(prices)):
            to_own = max(prices[s, good], arrays.sell_later[s, good])
            profit += owned * (to_own if owned > 0 else prices[s, good])
            selling += arrays.low[good] * (to_own - arrays.bid[good])
            margins[arrays.level[good, s]] += prices[s, good] - arrays.ask[s, good]
        # Each unit is won up to some level, and those that HQW forces win the first at least.
        unit, so_far = -np.inf, 0.0
        for level in range(len(prices)):
            so_far += margins[level]
            unit = max(unit, so_far)
        profit += hqw * unit + max((arrays.high[good] - hqw) * unit, selling, 0.0)
    return profit
