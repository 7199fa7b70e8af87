"""SCM as arrays, for a learner. A step is a day."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import starmap

from protocol.scm.catalog import COMPONENTS, MEAN_CYCLES, PRODUCTS, SEGMENTS
from protocol.scm.rules import Rules
from protocol.scm.view import Inquiry, ScmDecision, ScmView

# An action of 1 doubles the quantities that suppliers are asked for, and adds this to a price.
PRICE_SHIFT = 0.2
# Amounts are in units of this many days of the factory's output.
DAYS = 5


class ScmLearning:
    planner = "undercutter"
    actions: Sequence[str] = (*(f"{name} prices" for name in SEGMENTS), "quantities", "reserves")

    def step_length(self, rules: Rules) -> int:
        return 1

    def observe(self, view: ScmView) -> list[float]:
        output = view.rules.factory_cycles / MEAN_CYCLES
        coming, asked, ordered = Counter[int](), Counter[str](), Counter[str]()
        for order in view.purchases:
            coming[order.product] += order.quantity
        for rfq in view.rfqs:
            asked[PRODUCTS[rfq.product].segment] += rfq.quantity
        for order in view.orders:
            ordered[PRODUCTS[order.product].segment] += order.quantity
        going = {n: (low + high) / 2 / PRODUCTS[n].base_price for n, low, high in view.prices}
        quoted = {q.component: q.price / COMPONENTS[q.component].base_price for q in view.quotes}
        segments = (
            (
                asked[name] / output,
                ordered[name] / output / DAYS,
                sum(view.stock[product] for product in products) / output / DAYS,
                sum(going.get(product, 1) for product in products) / len(products),
            )
            for name, products in SEGMENTS.items()
        )
        return [
            view.day / view.rules.days,
            view.utilization,
            sum(won for _, _, won in view.outcomes) / max(len(view.outcomes), 1),
            *(number for numbers in segments for number in numbers),
            *(view.stock[part] / output / DAYS for part in COMPONENTS),
            *(coming[part] / output / DAYS for part in COMPONENTS),
            *(quoted.get(part, 0) for part in COMPONENTS),
        ]

    def adjust(self, decision: ScmDecision, view: ScmView, action: Sequence[float]) -> ScmDecision:
        *prices, more, dearer = action
        shifts, rfqs = dict(zip(SEGMENTS, prices, strict=True)), {rfq.id: rfq for rfq in view.rfqs}
        offers = dict(decision.offers)
        for number in offers.keys() & rfqs.keys():
            shift = PRICE_SHIFT * shifts[PRODUCTS[rfqs[number].product].segment]
            offers[number] = min(offers[number] * (1 + shift), rfqs[number].reserve)
        inquiries = [
            one._replace(
                quantity=round(one.quantity * 2**more),
                reserve=round(one.reserve * (1 + PRICE_SHIFT * dearer)),
            )
            for one in starmap(Inquiry, decision.inquiries)
        ]
        return replace(decision, offers=offers, inquiries=inquiries)
