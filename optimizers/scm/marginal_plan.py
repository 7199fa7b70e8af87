"""Production plans that guide the Marginal Bidder.

Return per cycle is the right ranking only while cycles are all that binds, so the segments first
compete in a market for each day's cycles, components and products. It converges on the optimum for
continuous prices, and need not get there: the bidder repairs the plan.
"""

from collections.abc import Iterator

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.columns import Curves, Jobs
from optimizers.scm.draft import Draft
from optimizers.scm.market import FactoryMarket, open_market, respond, worth

FIRST_STEPS = 80


def guiding_plans(
    empty: Draft, orders: Jobs, deadlines: Ints, curves: Curves
) -> Iterator[tuple[Floats, float]]:
    """Ever better plans by [product, ready day], each with a bound on what offers can earn."""
    live, ships = curves.most > 0, deadlines >= 0
    units, margin = curves.most.sum() + orders.units.sum(), (curves.reserve - curves.cost)[live]
    market = open_market(empty, units, margin.mean(), curves.product[live], curves.day[live])
    np.subtract.at(market.supply, (orders.product[ships], deadlines[ships]), orders.units[ships])
    sales, steps = np.zeros(len(live)), FIRST_STEPS
    while True:
        _trade(market, curves, steps, sales, np.empty((len(live), 3)))
        yield market.plan.copy(), _bound(market, curves)
        steps *= 2


@kernel
def _trade(market: FactoryMarket, curves: Curves, steps: int, sales: Floats, terms: Floats) -> None:
    """`terms` gets what does not change from step to step."""
    pace, prices, excess = market.pace / 2, market.prices, market.excess
    for i in range(len(sales)):
        terms[i, 0] = pace * (curves.reserve[i] - curves.cost[i])
        terms[i, 1] = pace * (curves.never[i] - curves.cost[i])
        terms[i, 2] = 1 / (1 + 2 * pace * curves.slope[i])
    for _ in range(steps):
        for i in range(len(sales)):
            cell = np.uintp(curves.product[i]), np.uintp(curves.day[i])  # unsigned is quicker
            pulled = sales[i] - pace * prices[cell]
            flat = min(pulled + terms[i, 0], curves.least[i])
            units = min(max(flat, (pulled + terms[i, 1]) * terms[i, 2], 0.0), curves.most[i])
            excess[cell] += 2 * units - sales[i]
            sales[i] = units
        respond(market)


@kernel
def _bound(market: FactoryMarket, curves: Curves) -> float:
    """The supply's worth and the segments' surplus at the market's prices."""
    total = worth(market)
    for i in range(len(curves.most)):
        cost = curves.cost[i] + market.prices[curves.product[i], curves.day[i]]
        units = curves.most[i]
        if units > 0 and cost < curves.reserve[i]:
            if curves.slope[i] > 0:
                peak = (curves.never[i] - cost) / (2 * curves.slope[i])
                units = min(max(peak, curves.least[i]), units)
            total += units * (curves.never[i] - curves.slope[i] * units - cost)
    return total
