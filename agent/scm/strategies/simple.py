"""Two simple opponents."""

import math
from dataclasses import dataclass
from operator import attrgetter
from typing import ClassVar

import numpy as np

from agent.scm.strategies.procurement import within_reserve
from agent.scm.strategies.shipping import orders_to_ship
from protocol.scm.catalog import PRODUCTS, SOURCES
from protocol.scm.factory import cycles_of, stock_of, take_parts
from protocol.scm.rows import Batch, row_of
from protocol.scm.view import Inquiry, Quote, ScmDecision, ScmView

LEAST_LEAD, LOWEST_PRICE = 6, 0.9
# An order that is never filled loses its revenue, and about half as much again in penalties.
CANCELLING = 1.5
_LEAST = {number: math.floor(LOWEST_PRICE * item.base_price) for number, item in PRODUCTS.items()}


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
        self._revenue = sum([rfq.quantity * price for rfq, price, won in view.outcomes if won])
        cost = sum(quote.quantity * quote.price for quote in quotes)
        latest = view.day + view.rules.rfq_lead[1] + view.rules.penalty_days
        lacking = any(not q.quantity or q.due > latest for q in quotes)
        if lacking or cost > CANCELLING * revenue:
            self._eagerness = -1.0  # which takes weeks to recover
            return []
        return [quote.id for quote in quotes]

    def _offers(self, view: ScmView) -> dict[int, float]:
        offers: dict[int, float] = {}
        first, last, draw = view.day + LEAST_LEAD, view.rules.days - 2, self.rng.random
        eagerness, discount = self._eagerness, self._discount
        for number, product, _, due, _, reserve in view.rfqs:
            if first <= due <= last and reserve > (least := _LEAST[product]) and draw() < eagerness:
                offers[number] = int(least + (reserve - least) * (1 - discount * draw()))
        return offers

    def _inquiries(self, view: ScmView) -> list[Inquiry]:
        """Exactly the parts for today's new orders, as soon as may be."""
        needed = stock_of()
        for rfq, _, won in view.outcomes:
            if won:
                for part in PRODUCTS[rfq.product].components:
                    needed[part] += rfq.quantity
        chosen = (
            self.rng.integers([len(SOURCES[part]) for part in needed]).tolist() if needed else []
        )
        return [
            row_of(Inquiry, (SOURCES[part][source], part, quantity, view.day + 2, 0))
            for (part, quantity), source in zip(needed.items(), chosen, strict=True)
        ]


def largest_quotes(view: ScmView) -> list[Quote]:
    """Of a partial and a complete offer, the complete one. None is far over its reserve price."""
    by_size = sorted(filter(within_reserve, view.quotes), key=attrgetter("quantity"))
    return list({(quote.supplier, quote.rfq): quote for quote in by_size}.values())


def build_to_order(view: ScmView) -> list[Batch]:
    """Whole orders by due day. One that is three days overdue is given up."""
    stock, cycles, batches = stock_of(view.stock), view.rules.factory_cycles, []
    for _, product, quantity, _, due, _, _ in sorted(view.orders, key=attrgetter("due")):
        if stock[product] >= quantity:
            stock[product] -= quantity
        elif (
            view.day < due + 3
            and (item := PRODUCTS[product]).cycles * quantity <= cycles
            and take_parts(stock, item.components, quantity) is None
        ):
            cycles -= item.cycles * quantity
            batches.append(row_of(Batch, (product, quantity)))
    return batches
