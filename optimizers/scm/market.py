"""Prices for what is scarce on each day, and the production that goes with them.

Production and sales move towards what pays at the prices, and prices move by the excess demand
(Chambolle and Pock's primal-dual steps). Whatever can be stored is worth no less on an earlier day,
which pooling adjacent violators enforces. Callers bring the demand.
"""

from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.isotonic import pool_violators
from optimizers.scm.draft import Draft

# How far quantities move for each dollar, against prices for each unit, in the problem's own scale.
BALANCE = 2.0


class FactoryMarket(NamedTuple):
    """Goods are the products, then the limited components, then cycles."""

    needs: Ints  # as in `Draft`
    cycles: Floats  # [product], relative to the mean
    pace: float  # units moved for each dollar of gain
    plan: Floats  # [product, ready day], units to build; it may overdraw the factory a little
    supply: Floats  # [good, day], that needs no production
    inertia: Floats  # [good, day], the excess demand that moves a price by 1
    weights: Floats  # [good, day], of a price when it is pooled with its neighbours
    prices: Floats  # [good, day]
    excess: Floats  # [good, day]
    scratch: Floats


def open_market(
    empty: Draft, units: float, margin: float, products: Ints, days: Ints
) -> FactoryMarket:
    """For buyers of `products` on `days`, who want `units` in all and gain about `margin` each."""
    shape, cycle = empty.built.shape, empty.cycles.mean()
    supply = np.vstack((empty.idle, empty.spare, empty.free / cycle))
    supply[shape[0] : -1, 1:] -= empty.spare[:, :-1]
    pace = BALANCE * max(min(supply[-1].sum(), units) / empty.built.size, 0.1) / margin
    inertia = np.ones(supply.shape)
    np.add.at(inertia, (products, days), 0.5)
    users = np.bincount(empty.needs[empty.needs >= 0], minlength=len(empty.spare))
    inertia[shape[0] : -1] = np.maximum(users, 1)[:, None]
    inertia[-1] = shape[0]
    inertia *= pace
    tables = np.zeros(shape), supply, inertia, inertia, np.zeros(supply.shape), -supply
    scratch = np.empty((3, shape[1]))
    return FactoryMarket(empty.needs, empty.cycles / cycle, float(pace), *tables, scratch)


@kernel
def respond(market: FactoryMarket) -> None:
    """Finish a step for which buyers have added twice their new demand less the old to `excess`."""
    prices, excess, pools = market.prices, market.excess, market.scratch
    goods, days = prices.shape
    _move_production(market)
    for good in range(goods):
        for day in range(days):
            prices[good, day] += excess[good, day] / market.inertia[good, day]
            excess[good, day] = -market.supply[good, day]
        if good < goods - 1:
            for day in range(days):
                weight = market.weights[good, day]
                pools[0, day], pools[1, day] = prices[good, day] * weight, weight
            pool_violators(pools, days, -np.inf)
        pooled = pools[0] if good < goods - 1 else prices[good]
        for day in range(days):
            prices[good, day] = max(pooled[day], 0.0)


@kernel
def worth(market: FactoryMarket) -> float:
    """Of the whole supply, with cycles priced so high that no building pays."""
    prices, supply, products = market.prices, market.supply, len(market.cycles)
    total = 0.0
    for day in range(prices.shape[1]):
        rent = 0.0
        for product in range(products):
            gain = prices[product, day]
            for component in market.needs[product]:
                if component < 0:
                    break
                gain -= prices[products + component, day]
            rent = max(rent, gain / market.cycles[product])
        total += rent * supply[-1, day]
        for good in range(len(prices) - 1):
            total += prices[good, day] * supply[good, day]
    return total


@kernel
def _move_production(market: FactoryMarket) -> None:
    needs, cycles, prices, plan = market.needs, market.cycles, market.prices, market.plan
    excess, row, (products, days) = market.excess, market.scratch[0], plan.shape
    rents, busy = prices[len(prices) - 1], excess[len(prices) - 1]
    for product in range(products):
        parts, cycle, price, built = 0, cycles[product], prices[product], plan[product]
        for day in range(days):
            row[day] = price[day] - cycle * rents[day]
        while needs[product, parts] >= 0:
            price = prices[products + needs[product, parts]]
            for day in range(days):
                row[day] -= price[day]
            parts += 1
        step, over, first = market.pace / (1 + cycle + parts), excess[product], built[0]
        for day in range(days):
            units = max(built[day] + step * row[day], 0.0)
            row[day], built[day] = 2 * units - built[day], units
        row[0], built[0] = 0.0, first  # nothing is ready on day 0 but the stock
        for day in range(days):
            over[day] -= row[day]
            busy[day] += cycle * row[day]
        for part in range(parts):
            over = excess[products + needs[product, part]]
            for day in range(days):
                over[day] += row[day]
