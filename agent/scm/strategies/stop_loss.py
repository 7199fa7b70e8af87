"""Stops an agent buying parts while it sells next to nothing, as when a rival spoils the market."""

from collections.abc import Iterable

from protocol.scm.catalog import COMPONENTS, MEAN_CYCLES, PRODUCTS, USAGE
from protocol.scm.view import Inquiry, ScmView

RECENCY = 0.2
# It may hold parts for this many times its recent sales until the end, and always for a few days.
HOPE, LEAST_DAYS = 4.0, 6


class StopLoss:
    def __init__(self, by_offers: bool = False) -> None:
        """With `by_offers`, a day counts only as far as the agent had something to offer."""
        self._by_offers = by_offers
        self._load = 1.0  # recent orders, as a share of what the factory can build

    def limit(self, view: ScmView, inquiries: Iterable[Inquiry]) -> list[Inquiry]:
        """Call it once a day. For a part that it has too many of, it asks only the price."""
        output = view.rules.factory_cycles / MEAN_CYCLES
        sold = sum(rfq.quantity for rfq, _, won in view.outcomes if won)
        weight = 1.0
        if self._by_offers and sold < output * self._load:
            weight = min(sum(one.rfq.quantity for one in view.outcomes) / max(output, 1), 1) ** 2
        self._load += weight * RECENCY * (sold / max(output, 1) - self._load)
        if HOPE * self._load >= 1:
            return list(inquiries)
        units = output * max(HOPE * self._load * (view.rules.days - view.day), LEAST_DAYS)
        room = {part: units * USAGE[part] - view.stock[part] for part in COMPONENTS}
        for number, product in PRODUCTS.items():
            for part in product.components:
                room[part] -= view.stock[number]
        for order in view.purchases:
            room[order.product] -= order.quantity
        return [one if room[one.component] > 0 else one._replace(quantity=0) for one in inquiries]
