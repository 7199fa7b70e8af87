"""Buying components, which the thesis leaves open.

Each day the shortfall at four leads is asked for, with a reserve price that is the going price for
distant days and rises to the part's marginal value for near ones. Units that a reserve price cuts
cost no reputation, so nearly every offer can be taken.

The fifth RFQ is for a day far ahead. A line works only while it has orders, whatever their due day,
and the stock that it builds early lowers its prices for near days.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from agent.scm.strategies.planning import CYCLES, PARTS, building_days
from agent.scm.strategies.sales_plan import IDLE_DAYS
from agent.scm.strategies.stocks import Position, spare_products
from optimizers.kernels.compiled import Floats
from predictors.scm.components import ComponentMarket
from protocol.scm.catalog import COMPONENTS, SOURCES
from protocol.scm.rows import Order, row_of
from protocol.scm.rules import Rules
from protocol.scm.view import Inquiry, Quote, ScmView

# Each lead in days, and how far its reserve price goes from the going price to the marginal value.
LADDER = ((4, 1.0), (7, 0.7), (12, 0.5), (20, 0.2))
HORIZON = 32
BUFFER_DAYS = 1
# One RFQ asks for at most this many days' need, since a request raises its own price.
LARGEST_LOT_DAYS = 3
# The least margin that a missing part is taken to cost.
LEAST_MARGIN = 0.03
# Of a price above the usual one, this share is refused while there is time to wait.
RELUCTANCE = 0.3
# When CPUs are cheaper than usual by some share, the plan is bought for this many times over.
HOARDING = 1.0
# The share of planned sales that is bought for at the very end, and the days over which it falls.
CLOSING_SHARE, CLOSING_DAYS = 0.65, 48
# The share of the cycles that are left that it counts on filling.
CLOSING_LOAD = 0.85
# The other parts are bought to match the CPUs on hand and on order, and this share more.
AHEAD_OF_CPUS = 0.05
# The far order: its lead, its share of the usual need, and its limit as a share of base price.
FAR_LEAD, FAR_SHARE, FAR_LIMIT = 70, 0.28, 0.8
FAR_LAST_DAYS = 28  # none is due in these last days
# A price can come out a little over the reserve, through the other RFQs of the day.
TOLERANCE = 1.05
# Nothing can be built and shipped from parts that come in these last days.
TOO_LATE_DAYS = 4

CPUS = 4  # the first components; every product has one


def within_reserve(quote: Quote) -> bool:
    return not quote.inquiry.reserve or quote.price <= quote.inquiry.reserve * TOLERANCE


def quotes_to_take(view: ScmView) -> list[Quote]:
    """Of a pair, the complete offer unless it is much later than was asked."""
    pairs, last_day = defaultdict(list), view.rules.days - 1 - TOO_LATE_DAYS
    for quote in view.quotes:
        if quote.quantity and within_reserve(quote):
            asked = quote.inquiry.due
            if quote.due <= min(asked + 2 + (asked - view.day) // 3, last_day):
                pairs[quote.supplier, quote.rfq].append(quote)
    return [max(pair, key=lambda quote: quote.quantity) for pair in pairs.values()]


def order_of(quote: Quote) -> Order:
    return row_of(Order, (0, *quote[2:6], 0, quote.supplier))


def inquiries(view: ScmView, position: Position, market: ComponentMarket) -> Iterator[Inquiry]:
    left = building_days(view)
    ladder = [rung for rung in LADDER if rung[0] < left - 2][: view.rules.rfq_limit]
    if len(ladder) < view.rules.rfq_limit and left - FAR_LAST_DAYS >= FAR_LEAD:
        yield from _far_order(view)
    shortfall, asked = _shortfall(view, position), np.zeros(len(COMPONENTS))
    premium, excess = _premium(position), np.maximum(position.going - position.usual, 0)
    if left < CLOSING_DAYS / 2:  # a CPU that lacks another part is now a dead loss
        premium[CPUS:] = 2 * position.going[CPUS:]
    largest = LARGEST_LOT_DAYS * position.daily
    for rung, (lead, haste) in enumerate(ladder):
        # A rung covers the days up to halfway to the next.
        until = (lead + ladder[rung + 1][0]) // 2 if rung + 1 < len(ladder) else lead + 3
        wanted = shortfall[lead - 1 : until].max(axis=0) - asked
        units = np.minimum(np.maximum(wanted, 0), largest)
        asked += units
        limits = position.going + haste * premium - (1 - haste) * RELUCTANCE * excess
        cheapest, due = market.cheapest_sources(lead), view.day + lead
        for part, quantity, limit in zip(COMPONENTS, units.tolist(), limits.tolist(), strict=True):
            for source in SOURCES[part]:  # the dearer is asked only for its price
                amount = int(quantity) if source == cheapest[part] else 0
                yield row_of(Inquiry, (source, part, amount, due, max(int(limit), 1)))


def _far_order(view: ScmView) -> Iterator[Inquiry]:
    for source, part, quantity, limit in _far_terms(view.rules):
        yield row_of(Inquiry, (source, part, quantity, view.day + FAR_LEAD, limit))


@lru_cache(maxsize=4)
def _far_terms(rules: Rules) -> list[tuple[str, int, int, int]]:
    demand = np.mean(rules.rfq_quantity) * sum(map(np.mean, rules.demand.values())) / rules.agents
    needs = PARTS.mean(axis=0) * min(rules.factory_cycles / CYCLES.mean(), demand)
    return [
        (source, part, int(FAR_SHARE * need / len(SOURCES[part])), int(FAR_LIMIT * item.base_price))
        for (part, item), need in zip(COMPONENTS.items(), needs, strict=True)
        for source in SOURCES[part]
    ]


def _shortfall(view: ScmView, position: Position) -> Floats:
    """[days after tomorrow, component]"""
    left, days = building_days(view), np.arange(len(position.supply))
    unready = max(LADDER[0][0] + 1 - view.day, 0)  # at the start, until the first parts come
    sold = position.sales.cumsum(axis=0)[np.clip(days + BUFFER_DAYS - unready, 0, len(days) - 1)]
    bargain = max(1 - position.going[:CPUS].sum() / position.usual[:CPUS].sum(), 0)
    sold *= 1 + HOARDING * bargain * min(left / (2 * CLOSING_DAYS), 1)
    sold *= np.interp(left - days, [0, CLOSING_DAYS], [CLOSING_SHARE, 1])[:, None]
    # Standing orders come first, and the factory can build only so much before the end.
    room = view.rules.factory_cycles * (left - IDLE_DAYS)
    room += np.minimum(spare_products(view), 0) @ CYCLES
    sold *= np.clip(room * CLOSING_LOAD / np.maximum(sold @ CYCLES, 1), 0, 1)[:, None]
    need = sold @ PARTS
    if view.day > 1:
        covered = np.maximum(position.supply[:, :CPUS], 0) / np.maximum(need[:, :CPUS], 1)
        covered = np.minimum(covered + AHEAD_OF_CPUS, 1.5)
        need[:, CPUS:] = (sold * (covered @ PARTS[:, :CPUS].T) @ PARTS)[:, CPUS:]
    shortfall = need - position.supply
    # A gap is not filled if what comes after it would then be left over.
    in_all = shortfall[left - 1] if 0 < left < len(days) else np.inf
    return np.asarray(np.minimum(shortfall, in_all))


def _premium(position: Position) -> Floats:
    """Marginal value less price: the margin on a PC that needs it, up to the price."""
    margins = max(position.margin, LEAST_MARGIN) * (PARTS @ position.going)
    lost = (position.sales[0] * margins) @ PARTS / np.maximum(position.daily, 1e-9)
    return np.asarray(np.minimum(lost, position.going))
