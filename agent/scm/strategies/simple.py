"""Two simple opponents."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from agent.scm.strategies.shipping import orders_to_ship
from protocol.scm.catalog import PRODUCTS, SOURCES
from protocol.scm.factory import Stock, build, cycles_of
from protocol.scm.rows import Batch
from protocol.scm.view import Inquiry, Quote, ScmDecision, ScmView

LEAST_LEAD, LOWEST_PRICE = 6, 0.9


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

    def decide(self, view: ScmView) -> ScmDecision:
        change = -0.1 if view.utilization > 0.9 else 0.05 if view.utilization < 0.4 else 0.0
        self._eagerness = min(max(self._eagerness + change, 0.0), 1.0)
        offers, batches = self._offers(view), build_to_order(view)
        free = 1 - cycles_of(batches) / view.rules.factory_cycles
        self._discount = 0.03 if free < 0.2 else 0.3 if free >= 0.9 else 0.2
        taken = [quote.id for quote in largest_quotes(view)]
        deliveries = orders_to_ship(view, days_early=1)
        return ScmDecision(offers, self._inquiries(view), taken, batches, deliveries)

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
    """Of a partial and a complete offer, the complete one."""
    by_size = sorted(view.quotes, key=lambda quote: quote.quantity)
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
