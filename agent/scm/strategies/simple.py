"""Two simple opponents."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from agent.scm.strategies.procurement import within_reserve
from agent.scm.strategies.shipping import orders_to_ship
from protocol.scm.catalog import PRODUCTS, SOURCES
from protocol.scm.factory import Stock, build, cycles_of
from protocol.scm.rows import Batch
from protocol.scm.view import Inquiry, Quote, ScmDecision, ScmView

LEAST_LEAD, LOWEST_PRICE = 6, 0.9
# An order that is never filled loses its revenue, and about half as much again in penalties.
CANCELLING = 1.5


@dataclass
class Idle:
    """Never sends anything."""

    game: ClassVar[str] = "scm"

    def decide(self, view: ScmView) -> ScmDecision:
        return ScmDecision()


@dataclass
class Dummy:
    """Builds strictly to order, as the original server's dummy does."""

    game: ClassVar[str] = "scm"

    rng: np.random.Generator

    def __post_init__(self) -> None:
        self._eagerness = 1.0  # the chance that it bids on an RFQ
        self._discount = 0.3  # the most that it takes off, as a share of its room under the reserve
        self._revenue = 0  # of the orders that today's quotes are for

    def decide(self, view: ScmView) -> ScmDecision:
        change = -0.1 if view.utilization > 0.9 else 0.05 if view.utilization < 0.4 else 0.0
        self._eagerness = min(max(self._eagerness + change, min(self._eagerness, 0.0)), 1.0)
        taken = self._quotes_to_take(view)
        offers, batches = self._offers(view), build_to_order(view)
        free = 1 - cycles_of(batches) / view.rules.factory_cycles
        self._discount = 0.03 if free < 0.2 else 0.3 if free >= 0.9 else 0.2
        deliveries = orders_to_ship(view, days_early=1)
        return ScmDecision(offers, self._inquiries(view), taken, batches, deliveries)

    def _quotes_to_take(self, view: ScmView) -> list[int]:
        """Unlike the original's, it stops bidding when parts are too dear or cannot be had."""
        quotes, revenue = largest_quotes(view), self._revenue
        self._revenue = sum(rfq.quantity * price for rfq, price, won in view.outcomes if won)
        cost = sum(quote.quantity * quote.price for quote in quotes)
        latest = view.day + view.rules.rfq_lead[1] + view.rules.penalty_days
        lacking = any(not q.quantity or q.due > latest for q in quotes)
        if lacking or cost > CANCELLING * revenue:
            self._eagerness = -1.0  # which takes weeks to recover
            return []
        return [quote.id for quote in quotes]

    def _offers(self, view: ScmView) -> dict[int, float]:
        offers: dict[int, float] = {}
        for rfq in view.rfqs:
            least = math.floor(LOWEST_PRICE * PRODUCTS[rfq.product].base_price)
            in_time = view.day + LEAST_LEAD <= rfq.due <= view.rules.days - 2
            if in_time and rfq.reserve > least and self.rng.random() < self._eagerness:
                room = (rfq.reserve - least) * (1 - self._discount * self.rng.random())
                offers[rfq.id] = math.floor(least + room)
        return offers

    def _inquiries(self, view: ScmView) -> list[Inquiry]:
        """Exactly the parts for today's new orders, as soon as may be."""
        needed = Counter[int]()
        for rfq, _, won in view.outcomes:
            needed.update(
                dict.fromkeys(PRODUCTS[rfq.product].components if won else (), rfq.quantity)
            )
        inquiries = []
        for component, quantity in needed.items():
            supplier = SOURCES[component][self.rng.integers(len(SOURCES[component]))]
            inquiries.append(Inquiry(supplier, component, quantity, view.day + 2))
        return inquiries


def largest_quotes(view: ScmView) -> list[Quote]:
    """Of a partial and a complete offer, the complete one. None is far over its reserve price."""
    by_size = sorted(filter(within_reserve, view.quotes), key=lambda quote: quote.quantity)
    return list({(quote.supplier, quote.rfq): quote for quote in by_size}.values())


def build_to_order(view: ScmView) -> list[Batch]:
    """Whole orders by due day. One that is three days overdue is given up."""
    stock: Stock = Counter(view.stock)
    wanted = []
    for order in sorted(view.orders, key=lambda order: order.due):
        if stock[order.product] >= order.quantity:
            stock[order.product] -= order.quantity
        elif view.day < order.due + 3:
            wanted.append(Batch(order.product, order.quantity))
    return build(stock, wanted, view.rules.factory_cycles)[0]
