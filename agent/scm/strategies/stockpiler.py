"""A long-lead buyer that builds for stock, and sells only what it has built."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from agent.scm.strategies.shipping import orders_to_ship
from agent.scm.strategies.simple import largest_quotes
from agent.scm.strategies.stop_loss import StopLoss
from protocol.scm.catalog import COMPONENTS, LINES, MEAN_CYCLES, PRODUCTS, SOURCES, USAGE
from protocol.scm.rows import Batch
from protocol.scm.view import Inquiry, ScmDecision, ScmView

# Parts come no sooner than the first of these days, and none is wanted in the last.
FIRST_DAYS, LAST_DAYS = 4, 8
# As shares of the base price: where its prices start, how far they move in a day, and their floor.
FIRST_PRICE, PRICE_STEP, LOWEST_PRICE = 1.0, 0.015, 0.5
BATCH = 4


@dataclass
class Stockpiler:
    """Orders parts weeks ahead at a steady rate, and moves its prices to keep its stock level."""

    game: ClassVar[str] = "scm"

    lead: int = 30  # days ahead that it orders
    load: float = 0.75  # the share of its factory that it buys for
    limit: float = 0.8  # the most that it pays, as a share of the base price
    stock_days: float = 5.0  # of output, that it likes to hold

    def __post_init__(self) -> None:
        self._prices = dict.fromkeys(PRODUCTS, FIRST_PRICE)
        self._stop_loss = StopLoss()

    def decide(self, view: ScmView) -> ScmDecision:
        unsold = Counter({product: view.stock[product] for product in PRODUCTS})
        for order in view.orders:
            unsold[order.product] -= order.quantity
        output = self.load * view.rules.factory_cycles / MEAN_CYCLES
        self._move_prices(view, unsold, output / len(PRODUCTS))
        return ScmDecision(
            self._offers(view, unsold.copy()),
            self._stop_loss.limit(view, self._inquiries(view, unsold, output)),
            [quote.id for quote in largest_quotes(view) if quote.due < view.rules.days - 3],
            _build_evenly(view, unsold.copy()),
            orders_to_ship(view),
        )

    def _move_prices(self, view: ScmView, unsold: Counter[int], daily: float) -> None:
        left = view.rules.days - view.day
        wanted = daily * min(self.stock_days, left / 4)
        floor = LOWEST_PRICE * min(left / LAST_DAYS, 1)
        for product, price in self._prices.items():
            glut = min(unsold[product] / max(wanted, 1) - 1, 2)
            self._prices[product] = min(max(price - PRICE_STEP * glut, floor), FIRST_PRICE)

    def _offers(self, view: ScmView, unsold: Counter[int]) -> dict[int, float]:
        offers: dict[int, float] = {}
        for rfq in sorted(view.rfqs, key=lambda rfq: rfq.due):
            price = int(self._prices[rfq.product] * PRODUCTS[rfq.product].base_price)
            in_time = view.day + 2 <= min(rfq.due, view.rules.days - 1)
            if in_time and price <= rfq.reserve and rfq.quantity <= unsold[rfq.product]:
                unsold[rfq.product] -= rfq.quantity
                offers[rfq.id] = price
        return offers

    def _inquiries(self, view: ScmView, unsold: Counter[int], output: float) -> Iterator[Inquiry]:
        """Enough to last until the lead is up. At first it asks for nearer days too."""
        last = view.rules.days - LAST_DAYS
        lead = min(max(self.lead, FIRST_DAYS), FIRST_DAYS + 3 * view.day, last - view.day)
        if lead < FIRST_DAYS:
            return
        held = Counter({part: view.stock[part] for part in COMPONENTS})
        for order in view.purchases:
            held[order.product] += order.quantity
        for product, units in unsold.items():
            held.update(dict.fromkeys(PRODUCTS[product].components, units))
        for supplier, part in LINES:
            daily = output * USAGE[part]
            short = min(daily * (lead + self.stock_days / 2) - held[part], 4 * daily)
            if (quantity := int(short / len(SOURCES[part]))) > 0:
                limit = max(int(self.limit * COMPONENTS[part].base_price), 1)
                yield Inquiry(supplier, part, quantity, view.day + lead, limit)


def _build_evenly(view: ScmView, unsold: Counter[int]) -> list[Batch]:
    """Small batches of whichever product it has least of, until parts or cycles run out."""
    stock, cycles, counts = dict(view.stock), view.rules.factory_cycles, Counter[int]()
    possible = list(PRODUCTS)
    while possible:
        product = min(possible, key=unsold.__getitem__)
        item = PRODUCTS[product]
        units = min(BATCH, cycles // item.cycles, *(stock[part] for part in item.components))
        if not units:
            possible.remove(product)
        for part in item.components:
            stock[part] -= units
        cycles -= units * item.cycles
        unsold[product] += units
        counts[product] += units
    return [Batch(product, units) for product, units in counts.items() if units]
