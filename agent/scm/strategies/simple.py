"""Two simple opponents."""

from dataclasses import dataclass
from operator import attrgetter
from typing import ClassVar

import numpy as np

from agent.scm.strategies.procurement import within_reserve
from agent.scm.strategies.shipping import orders_to_ship
from optimizers.kernels.compiled import Floats, Ints, kernel
from predictors.scm.columns import BASE
from protocol.scm.catalog import PRODUCTS, SOURCES
from protocol.scm.factory import cycles_of, stock_of, take_parts
from protocol.scm.requests import indexed
from protocol.scm.rows import Batch, row_of
from protocol.scm.view import Inquiry, Outcome, Quote, ScmDecision, ScmView

LEAST_LEAD, LOWEST_PRICE = 6, 0.9
# An order that is never filled loses its revenue, and about half as much again in penalties.
CANCELLING = 1.5
_LEAST = np.floor(LOWEST_PRICE * BASE).astype(np.int64)
_SHARED = {part for part, sources in SOURCES.items() if len(sources) > 1}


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
        won = list(filter(attrgetter("won"), view.outcomes))
        taken = self._quotes_to_take(view, won)
        offers, batches = self._offers(view), build_to_order(view)
        free = 1 - cycles_of(batches) / view.rules.factory_cycles
        self._discount = 0.03 if free < 0.2 else 0.3 if free >= 0.9 else 0.2
        deliveries = orders_to_ship(view, days_early=1)
        return ScmDecision(offers, self._inquiries(view, won), taken, batches, deliveries)

    def _quotes_to_take(self, view: ScmView, won: list[Outcome]) -> list[int]:
        """Unlike the original's, it stops bidding when parts are too dear or cannot be had."""
        quotes, revenue = largest_quotes(view), self._revenue
        self._revenue = sum([rfq.quantity * price for rfq, price, _ in won])
        cost = sum(quote.quantity * quote.price for quote in quotes)
        latest = view.day + view.rules.rfq_lead[1] + view.rules.penalty_days
        lacking = any(not q.quantity or q.due > latest for q in quotes)
        if lacking or cost > CANCELLING * revenue:
            self._eagerness = -1.0  # which takes weeks to recover
            return []
        return [quote.id for quote in quotes]

    def _offers(self, view: ScmView) -> dict[int, float]:
        rfqs, before = indexed(view.rfqs), self.rng.bit_generator.state
        prices, draws = np.zeros(len(rfqs.rows), np.int64), self.rng.random(2 * len(rfqs.rows))
        dues = view.day + LEAST_LEAD, view.rules.days - 2
        used = _price(rfqs.columns, dues, self._eagerness, self._discount, draws, prices)
        self.rng.bit_generator.state = before  # so that the draws left over come again
        self.rng.random(used)
        chosen = prices.nonzero()[0]
        return dict(zip(rfqs.columns[0][chosen].tolist(), prices[chosen].tolist(), strict=True))

    def _inquiries(self, view: ScmView, won: list[Outcome]) -> list[Inquiry]:
        """Exactly the parts for today's new orders, as soon as may be."""
        needed = stock_of()
        for (_, product, quantity, _, _, _), _, _ in won:
            for part in PRODUCTS[product].components:
                needed[part] += quantity
        draws = self.rng.random(len(_SHARED.intersection(needed)), np.float32).tolist()
        second, due = iter([draw >= 0.5 for draw in draws]), view.day + 2
        return [
            row_of(Inquiry, (SOURCES[part][part in _SHARED and next(second)], part, units, due, 0))
            for part, units in needed.items()
        ]


@kernel
def _price(
    rfqs: Ints,
    dues: tuple[int, int],
    eagerness: float,
    discount: float,
    draws: Floats,
    prices: Ints,
) -> int:
    """Returns how many of the draws it used."""
    used = 0
    for i in range(len(prices)):
        least, reserve = _LEAST[rfqs[1, i] - 1], rfqs[5, i]
        if dues[0] <= rfqs[3, i] <= dues[1] and reserve > least:
            if draws[used] < eagerness:
                used += 1
                prices[i] = least + (reserve - least) * (1 - discount * draws[used])
            used += 1
    return used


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
