"""Prices just under yesterday's winners, and builds to order from a shelf of parts."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from agent.scm.strategies.shipping import orders_to_ship
from agent.scm.strategies.simple import build_to_order, largest_quotes
from agent.scm.strategies.stop_loss import StopLoss
from protocol.scm.catalog import COMPONENTS, LINES, MEAN_CYCLES, PRODUCTS, SOURCES, USAGE
from protocol.scm.view import Inquiry, ScmDecision, ScmView

# As shares of the base price: its first guess at a part's cost, and the most that it pays.
FIRST_COST, LIMIT = 0.75, 0.95
COST_RECENCY = 0.2
# It promises at most this many days of its factory's work, and buys nothing for the last days.
BACKLOG_DAYS, LAST_DAYS = 4, 8


@dataclass
class Undercutter:
    """Bids a little under the middle of yesterday's winning prices, down to a cost floor."""

    game: ClassVar[str] = "scm"

    cut: float = 0.01  # the share that it takes off
    margin: float = 0.04  # the least that it wants over the cost of the parts
    lead: int = 8  # days ahead that it orders

    def __post_init__(self) -> None:
        self._costs = {part: FIRST_COST * item.base_price for part, item in COMPONENTS.items()}
        self._going = {product: float(item.base_price) for product, item in PRODUCTS.items()}
        self._stop_loss = StopLoss()

    def decide(self, view: ScmView) -> ScmDecision:
        for quote in view.quotes:
            paid = min(quote.price, quote.inquiry.reserve)
            self._costs[quote.component] += COST_RECENCY * (paid - self._costs[quote.component])
        self._going |= {product: (low + high) / 2 for product, low, high in view.prices}
        free, backlog = _unpromised(view)
        return ScmDecision(
            self._offers(view, free.copy(), backlog),
            self._stop_loss.limit(view, self._inquiries(view, free)),
            [quote.id for quote in largest_quotes(view) if quote.due < view.rules.days - 4],
            build_to_order(view),
            orders_to_ship(view),
        )

    def _offers(self, view: ScmView, free: Counter[int], backlog: int) -> dict[int, float]:
        """It offers only what it could build if it won everything."""
        offers: dict[int, float] = {}
        fade = min((view.rules.days - view.day) / (2 * LAST_DAYS), 1)  # leftovers are worthless
        for rfq in sorted(view.rfqs, key=lambda rfq: rfq.due):
            item = PRODUCTS[rfq.product]
            floor = (1 + self.margin) * fade * sum(self._costs[part] for part in item.components)
            price = int(max(min((1 - self.cut) * self._going[rfq.product], rfq.reserve), floor))
            days = min(rfq.due - view.day - 2, view.rules.days - view.day - 3, BACKLOG_DAYS)
            cycles = rfq.quantity * item.cycles
            if (
                price <= rfq.reserve
                and backlog + cycles <= days * view.rules.factory_cycles
                and all(free[part] >= rfq.quantity for part in item.components)
            ):
                free.subtract(dict.fromkeys(item.components, rfq.quantity))
                backlog += cycles
                offers[rfq.id] = price
        return offers

    def _inquiries(self, view: ScmView, free: Counter[int]) -> Iterator[Inquiry]:
        """Tops up the shelf to what a busy factory uses within the lead."""
        lead = max(self.lead, 2)
        if view.day + lead > view.rules.days - LAST_DAYS:
            return
        for order in view.purchases:
            free[order.product] += order.quantity
        for supplier, part in LINES:
            daily = USAGE[part] * view.rules.factory_cycles / MEAN_CYCLES
            units = min(daily * (lead + 1) - free[part], 1.5 * daily)
            if (quantity := int(units / len(SOURCES[part]))) > 0:
                limit = int(LIMIT * COMPONENTS[part].base_price)
                yield Inquiry(supplier, part, quantity, view.day + lead, limit)


def _unpromised(view: ScmView) -> tuple[Counter[int], int]:
    """The parts that no order needs, and the cycles that the orders still take."""
    ordered, free, backlog = Counter[int](), Counter(view.stock), 0
    for order in view.orders:
        ordered[order.product] += order.quantity
    for product, units in ordered.items():
        unbuilt = max(units - view.stock[product], 0)
        free.subtract(dict.fromkeys(PRODUCTS[product].components, unbuilt))
        backlog += unbuilt * PRODUCTS[product].cycles
    return free, backlog
