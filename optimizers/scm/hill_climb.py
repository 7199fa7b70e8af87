"""The hill-climbing bidder (thesis, section 6.4): raise the bids that the factory cannot fill."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from optimizers.kernels.compiled import Floats
from optimizers.scm.columns import Jobs, job_columns, segment_curves
from optimizers.scm.draft import empty_draft
from optimizers.scm.greedy import greedy_schedule, schedule_on
from optimizers.scm.problem import Bids, Factory, Job, Schedule, Segment

Scheduler = Callable[[Factory, Sequence[Job]], Schedule]


def hill_climb_bids(
    factory: Factory,
    orders: Sequence[Job],
    segments: Sequence[Segment],
    scheduler: Scheduler = greedy_schedule,
    step: float = 0.01,
    stock_first: bool = False,
) -> Bids:
    """Start at the prices that surely win, or at cost. `step` is a fraction of the reserve.

    The greedy scheduler judges each set of prices, and `scheduler` schedules the last: the default
    is the thesis's HG, and the expected-value ILP makes it HE. As the thesis has it, the judge
    builds orders anew and so counts their stock as free for offers. `stock_first` sets it aside.
    """
    if not step > 0:
        raise ValueError("the step must be positive")
    judged = _net_of_stock(factory, orders) if stock_first else (factory, orders)
    prices = _climb(*judged, segments, step)
    bid = list(zip(segments, prices.tolist(), strict=True))
    quantities = np.array([segment.demand * segment.chance(price) for segment, price in bid])
    offers = [_offer(segment, price) for segment, price in bid if not math.isnan(price)]
    final = scheduler(factory, [*orders, *offers])
    return Bids(prices, quantities, replace(final, ships=final.ships[: len(orders)]))


def triangle(capacity: Floats) -> Floats:
    """All of the first day's cycles and ever fewer after it, keeping the rest for future RFQs."""
    days = len(capacity)
    return np.asarray(capacity * np.arange(days, 0, -1) / max(days, 1), dtype=float)


def _net_of_stock(factory: Factory, orders: Sequence[Job]) -> tuple[Factory, list[Job]]:
    """What is left of both, once the soonest orders have taken the stock."""
    stock, unfilled = factory.stock.copy(), []
    for order in sorted(orders, key=lambda order: order.due):
        taken = min(int(stock[order.product]), order.quantity)
        stock[order.product] -= taken
        if taken < order.quantity:
            unfilled.append(order._replace(quantity=order.quantity - taken))
    return replace(factory, stock=stock), unfilled


def _climb(
    factory: Factory, orders: Sequence[Job], segments: Sequence[Segment], step: float
) -> Floats:
    after_orders = empty_draft(factory)
    if (schedule_on(after_orders, job_columns(factory, orders)) < 0).any():
        return np.full(len(segments), np.nan)  # it goes on only if all orders can be scheduled
    curves = segment_curves(factory, segments)
    sure = np.array([segment.sure for segment in segments], dtype=float)
    penalty = np.array([segment.penalty for segment in segments], dtype=float)
    prices = np.maximum(np.minimum(sure, curves.reserve), curves.cost)
    offered, zeros = curves.most > 0, np.zeros(len(prices), dtype=np.int64)
    while True:
        won = curves.demand.copy()
        np.divide(curves.never - prices, curves.slope, out=won, where=curves.slope > 0)
        won = np.where(offered, np.minimum(won, curves.demand), 0.0)
        expected = penalty * np.divide(won, curves.demand, out=np.zeros(len(won)), where=offered)
        margin = prices - curves.cost
        offers = Jobs(curves.product, won, curves.day, zeros, curves.day, margin, expected, zeros)
        unfilled = schedule_on(after_orders.copy(), offers) < 0
        if not unfilled.any():
            return np.where(won > 0, prices, np.nan)
        offered &= ~(unfilled & (prices >= curves.reserve))
        raised = np.minimum(prices + step * np.abs(curves.reserve), curves.reserve)
        prices = np.where(unfilled, np.where(raised > prices, raised, curves.reserve), prices)


def _offer(segment: Segment, price: float) -> Job:
    """A job's quantity is whole, so a fraction of demand goes into its probability."""
    quantity = math.ceil(segment.demand)
    share = segment.demand / quantity
    chance = segment.chance(price) * share
    penalty = segment.penalty / share
    return Job(segment.product, quantity, segment.due, price, penalty, chance, segment.earliest)
