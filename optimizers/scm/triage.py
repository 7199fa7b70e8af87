"""Which orders to ship late, or never, when they cannot all be on time.

The orders alone compete in a market, each spreading its units over the days on which it may ship.
"""

from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.columns import Jobs
from optimizers.scm.draft import EPSILON, Draft
from optimizers.scm.market import FactoryMarket, open_market, respond

STEPS = 300


class Triage(NamedTuple):
    days: Ints  # [order], by which most of it ships, or -1
    shares: Floats  # [order], how much of it does
    plan: Floats  # [product, ready day]


def triage(empty: Draft, orders: Jobs, worth: Floats, urgency: Floats) -> Triage:
    """A unit gains `worth[order]` by shipping on time, and `urgency[order]` less each day late."""
    days = np.arange(len(empty.free))
    first = np.maximum(np.minimum(orders.due, orders.last), np.maximum(orders.earliest, 0))
    gains = worth[:, None] - urgency[:, None] * np.maximum(days - orders.due[:, None], 0)
    which, when = np.nonzero((days >= first[:, None]) & (days <= orders.last[:, None]))
    margin = max(float(np.median(np.abs(worth))), EPSILON)
    market = open_market(empty, orders.units.sum(), margin, orders.product[which], when)
    shipped = np.zeros(gains.shape)
    _trade(market, orders, first, gains, shipped)
    shares = shipped.cumsum(axis=1) / np.maximum(orders.units, EPSILON)[:, None]
    chosen = np.where(shares[:, -1] > 0.5, (shares > 0.5).argmax(axis=1), -1)
    return Triage(chosen, shares[np.arange(len(chosen)), chosen], market.plan)


@kernel
def _trade(
    market: FactoryMarket, orders: Jobs, first: Ints, gains: Floats, shipped: Floats
) -> None:
    pace, wanted = market.pace / 2, market.scratch[0]
    for _ in range(STEPS):
        for order in range(len(first)):
            product, start, stop = orders.product[order], first[order], orders.last[order] + 1
            for day in range(start, stop):
                gain = gains[order, day] - market.prices[product, day]
                wanted[day] = shipped[order, day] + pace * gain
            cut = _cut(wanted, start, stop, orders.units[order])
            for day in range(start, stop):
                units = max(wanted[day] - cut, 0.0)
                market.excess[product, day] += 2 * units - shipped[order, day]
                shipped[order, day] = units
        respond(market)


@kernel
def _cut(wanted: Floats, start: int, stop: int, limit: float) -> float:
    """How much to take off every day, so that what stays positive adds up to `limit` at most."""
    cut = 0.0
    for _ in range(start, stop):
        over, count = -limit, 0
        for day in range(start, stop):
            if wanted[day] > cut:
                over += wanted[day] - cut
                count += 1
        if over <= EPSILON:
            break
        cut += over / count
    return cut
