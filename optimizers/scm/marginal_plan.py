"""A production plan that respects what is scarce, to guide the Marginal Bidder.

Return per cycle is the right ranking only while cycles are all that binds. So price each day's
cycles, components and products. Production and sales move towards what pays at those prices, and
prices move by the excess demand (Chambolle and Pock's primal-dual steps). Whatever can be stored is
worth no less on an earlier day, which pooling adjacent violators enforces. The steps converge on
the optimum of `bidding_ilp`'s relaxation, and need not get there: the bidder repairs the plan.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from optimizers.scm.columns import Curves, Jobs
from optimizers.scm.ledger import Ledger

# How far quantities move for each dollar, against prices for each unit, in the problem's own scale.
BALANCE = 2.0
FIRST_STEPS = 60


class _Market(NamedTuple):
    """Goods are the products, then the limited components, then cycles. All are [good, day]."""

    supply: Floats  # that needs no production, net of orders
    inertia: Floats  # the excess demand that moves a price by 1
    prices: Floats
    excess: Floats


def guiding_plans(
    empty: Ledger, orders: Jobs, deadlines: Ints, curves: Curves
) -> Iterator[tuple[Floats, float]]:
    """Ever better plans, each with a bound on what offers can earn beside the orders.

    A plan is the units to build, as [product, ready day]. It may overdraw the factory a little.
    """
    products, days = empty.built.shape
    plan, live, ships = np.zeros((products, days)), curves.most > 0, deadlines >= 0
    cycle = empty.cycles.mean()
    supply = np.vstack((empty.idle, empty.spare, empty.free / cycle))
    supply[products:-1, 1:] -= empty.spare[:, :-1]
    np.subtract.at(supply, (orders.product[ships], deadlines[ships]), orders.units[ships])

    units = min(empty.free.sum() / cycle, curves.most.sum() + orders.units.sum()) / plan.size
    pace = BALANCE * max(units, 0.1) / (curves.reserve - curves.cost)[live].mean()
    inertia = np.ones(supply.shape)
    np.add.at(inertia, (curves.product[live], curves.day[live]), 0.5)
    users = np.bincount(empty.needs[empty.needs >= 0], minlength=len(empty.spare))
    inertia[products:-1] = np.maximum(users, 1)[:, None]
    inertia[-1] = products
    market = _Market(supply, inertia * pace, *np.zeros((2, *supply.shape)))
    sales, pools = np.zeros(len(live)), np.empty((3, days))
    cycles, steps = empty.cycles / cycle, FIRST_STEPS
    while True:
        _iterate(empty, curves, market, cycles, pace, steps, plan, sales, pools)
        yield plan.copy(), _bound(empty.needs, curves, market, cycles)
        steps *= 2


@kernel
def _bound(needs: Ints, curves: Curves, market: _Market, cycles: Floats) -> float:
    """The supply's worth and the segments' surplus, with cycles so dear that no building pays."""
    prices, supply, products = market.prices, market.supply, len(cycles)
    total = 0.0
    for day in range(prices.shape[1]):
        rent = 0.0
        for product in range(products):
            gain = prices[product, day]
            for component in needs[product]:
                if component < 0:
                    break
                gain -= prices[products + component, day]
            rent = max(rent, gain / cycles[product])
        total += rent * supply[-1, day]
        for good in range(len(prices) - 1):
            total += prices[good, day] * supply[good, day]
    for i in range(len(curves.most)):
        cost, units = curves.cost[i] + prices[curves.product[i], curves.day[i]], curves.most[i]
        if units > 0 and cost < curves.reserve[i]:
            if curves.slope[i] > 0:
                peak = (curves.never[i] - cost) / (2 * curves.slope[i])
                units = min(max(peak, curves.least[i]), units)
            total += units * (curves.never[i] - curves.slope[i] * units - cost)
    return total


@kernel
def _iterate(
    empty: Ledger,
    curves: Curves,
    market: _Market,
    cycles: Floats,
    pace: float,
    steps: int,
    plan: Floats,
    sales: Floats,
    pools: Floats,
) -> None:
    supply, inertia, prices, excess = market
    goods, days = supply.shape
    for _ in range(steps):
        for good in range(goods):
            for day in range(days):
                excess[good, day] = -supply[good, day]
        _move_sales(curves, prices, pace / 2, sales, excess)
        _move_production(empty.needs, cycles, prices, pace, plan, excess, pools[0])
        for good in range(goods):
            for day in range(days):
                prices[good, day] += excess[good, day] / inertia[good, day]
            if good < goods - 1:
                _pool_violators(prices[good], inertia[good], pools)
            for day in range(days):
                prices[good, day] = max(prices[good, day], 0.0)


@kernel
def _move_sales(curves: Curves, prices: Floats, pace: float, sales: Floats, excess: Floats) -> None:
    for i in range(len(sales)):
        product, day = curves.product[i], curves.day[i]
        pulled = sales[i] - pace * (curves.cost[i] + prices[product, day])
        flat = min(pulled + pace * curves.reserve[i], curves.least[i])
        sloped = (pulled + pace * curves.never[i]) / (1 + 2 * pace * curves.slope[i])
        units = min(max(flat, sloped, 0.0), curves.most[i])
        excess[product, day] += 2 * units - sales[i]
        sales[i] = units


@kernel
def _move_production(
    needs: Ints,
    cycles: Floats,
    prices: Floats,
    pace: float,
    plan: Floats,
    excess: Floats,
    row: Floats,
) -> None:
    products, days = plan.shape
    for product in range(products):
        parts = 0
        for day in range(1, days):
            row[day] = prices[product, day] - cycles[product] * prices[-1, day]
        while needs[product, parts] >= 0:
            for day in range(1, days):
                row[day] -= prices[products + needs[product, parts], day]
            parts += 1
        step = pace / (1 + cycles[product] + parts)
        for day in range(1, days):
            units = max(plan[product, day] + step * row[day], 0.0)
            row[day] = 2 * units - plan[product, day]
            plan[product, day] = units
            excess[product, day] -= row[day]
            excess[-1, day] += cycles[product] * row[day]
        for part in range(parts):
            for day in range(1, days):
                excess[products + needs[product, part], day] += row[day]


@kernel
def _pool_violators(prices: Floats, weights: Floats, pools: Floats) -> None:
    """Make `prices` the nearest ones that never rise."""
    totals, masses, ends = pools[0], pools[1], pools[2]
    count = 0
    for day in range(len(prices)):
        total, mass = prices[day] * weights[day], weights[day]
        while count > 0 and totals[count - 1] * mass <= total * masses[count - 1]:
            count -= 1
            total += totals[count]
            mass += masses[count]
        totals[count], masses[count], ends[count] = total, mass, day + 1
        count += 1
    start = 0
    for pool in range(count):
        price, end = totals[pool] / masses[pool], int(ends[pool])
        for day in range(start, end):
            prices[day] = price
        start = end
