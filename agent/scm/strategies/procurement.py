"""Buying components, which the thesis leaves open.

Each day the shortfall at four leads is asked for, with a reserve price that is the going price for
distant days and rises to the part's marginal value for near ones. Units that a reserve price cuts
cost no reputation, so nearly every offer can be taken.

The fifth RFQ is for a day far ahead. A line works only while it has orders, whatever their due day,
and the stock that it builds early lowers its prices for near days.
"""

from functools import lru_cache

import numpy as np

from agent.scm.strategies.planning import CYCLES, NEEDS, PARTS, building_days
from agent.scm.strategies.sales_plan import IDLE_DAYS
from agent.scm.strategies.stocks import Position
from optimizers.kernels.compiled import Floats, Ints, kernel
from predictors.scm.columns import PART_OF
from predictors.scm.components import ComponentMarket
from protocol.scm.catalog import COMPONENTS, LINES, SOURCES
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
_LINES = [(line, *LINES[line]) for line in PART_OF.argsort(kind="stable").tolist()]


def within_reserve(quote: Quote) -> bool:
    return not quote.inquiry.reserve or quote.price <= quote.inquiry.reserve * TOLERANCE


def quotes_to_take(view: ScmView) -> list[Quote]:
    """Of a pair, the complete offer unless it is much later than was asked."""
    today, last_day = view.day, view.rules.days - 1 - TOO_LATE_DAYS
    taken: dict[tuple[str, int], Quote] = {}
    for quote in view.quotes:
        if quote.quantity and within_reserve(quote):
            _, supplier, _, quantity, _, due, rfq, (_, _, _, asked, _) = quote
            timely = due <= last_day and due <= asked + 2 + (asked - today) // 3
            if timely and quantity > taken.setdefault((supplier, rfq), quote).quantity:
                taken[supplier, rfq] = quote
    return list(taken.values())


def order_of(quote: Quote) -> Order:
    return row_of(Order, (0, *quote[2:6], 0, quote.supplier))


def inquiries(view: ScmView, position: Position, market: ComponentMarket) -> list[Inquiry]:
    """Of two sources, the dearer is asked only for its price."""
    left, rules, asked = building_days(view), view.rules, []
    leads = [lead for lead, _ in LADDER if lead < left - 2][: rules.rfq_limit]
    if len(leads) < rules.rfq_limit and left - FAR_LAST_DAYS >= FAR_LEAD:
        asked = [
            row_of(Inquiry, (source, part, quantity, view.day + FAR_LEAD, limit))
            for source, part, quantity, limit in _far_terms(rules)
        ]
    shortfall, sold = np.zeros(position.supply.shape), position.sales.cumsum(axis=0)
    _find_shortfall(position, sold, view.day, left, rules.factory_cycles, shortfall)
    terms = np.zeros((len(leads), 2, len(LINES)), np.int64)
    _climb_ladder(position, shortfall, left, market.cheapest_lines(leads), terms)
    return asked + [
        row_of(Inquiry, (source, part, quantities[line], view.day + lead, limits[line]))
        for lead, (quantities, limits) in zip(leads, terms.tolist(), strict=True)
        for line, source, part in _LINES
    ]


@lru_cache(maxsize=4)
def _far_terms(rules: Rules) -> list[tuple[str, int, int, int]]:
    demand = np.mean(rules.rfq_quantity) * sum(map(np.mean, rules.demand.values())) / rules.agents
    needs = PARTS.mean(axis=0) * min(rules.factory_cycles / CYCLES.mean(), demand)
    return [
        (source, part, int(FAR_SHARE * need / len(SOURCES[part])), int(FAR_LIMIT * item.base_price))
        for (part, item), need in zip(COMPONENTS.items(), needs, strict=True)
        for source in SOURCES[part]
    ]


@kernel
def _climb_ladder(
    position: Position, shortfall: Floats, left: int, cheapest: Ints, terms: Ints
) -> None:
    """`terms[rung]` gets the quantity, and then the reserve price, for each line."""
    for line, part in enumerate(PART_OF):
        going, premium, asked = position.going[part], _premium(position, part), 0.0
        if left < CLOSING_DAYS / 2 and part >= CPUS:  # a CPU that lacks it is now a dead loss
            premium = 2 * going
        excess = max(going - position.usual[part], 0)
        for rung in range(len(terms)):
            lead, haste = LADDER[rung]
            # A rung covers the days up to halfway to the next.
            until = (lead + LADDER[rung + 1][0]) // 2 if rung + 1 < len(terms) else lead + 3
            wanted = 0.0
            for day in range(lead - 1, until):
                wanted = max(wanted, shortfall[day, part] - asked)
            units = min(wanted, LARGEST_LOT_DAYS * position.daily[part])
            asked += units
            terms[rung, 0, line] = int(units) if line == cheapest[rung, part] else 0
            terms[rung, 1, line] = max(
                going + haste * premium - (1 - haste) * RELUCTANCE * excess, 1
            )


@kernel
def _find_shortfall(
    position: Position, sold: Floats, today: int, left: int, capacity: int, shortfall: Floats
) -> None:
    """[days after tomorrow, component], given the planned sales up to each day."""
    days, (going, usual), room = len(shortfall), (0.0, 0.0), float(capacity * (left - IDLE_DAYS))
    unready = max(LADDER[0][0] + 1 - today, 0)  # at the start, until the first parts come
    for cpu in range(CPUS):
        going, usual = going + position.going[cpu], usual + position.usual[cpu]
    hoard = 1 + HOARDING * max(1 - going / usual, 0) * min(left / (2 * CLOSING_DAYS), 1)
    # Standing orders come first, and the factory can build only so much before the end.
    for product in range(len(CYCLES)):
        room += min(position.spare[product], 0) * CYCLES[product]
    for day in range(days):
        units, cycles = sold[min(max(day + BUFFER_DAYS - unready, 0), days - 1)], 0.0
        closing = 1 - min(max((left - day) / CLOSING_DAYS, 0), 1)
        share = hoard * (1 - (1 - CLOSING_SHARE) * closing)
        for product in range(len(CYCLES)):
            cycles += share * units[product] * CYCLES[product]
        share *= min(max(room * CLOSING_LOAD / max(cycles, 1), 0), 1)
        _add_shortfall(units, share, position.supply[day], today > 1, shortfall[day])
    # A gap is not filled if what comes after it would then be left over.
    for day in range(days if 0 < left < days else 0):
        for part in range(shortfall.shape[1]):
            shortfall[day, part] = min(shortfall[day, part], shortfall[left - 1, part])


@kernel
def _add_shortfall(
    units: Floats, share: float, supply: Floats, matched: bool, need: Floats
) -> None:
    """For that share of the products. If `matched`, the other parts are only for the CPUs."""
    for product in range(len(units)):
        need[NEEDS[product, 0]] += share * units[product]
    for product in range(len(units)):
        cpu = NEEDS[product, 0]
        covered = (
            min(max(supply[cpu], 0) / max(need[cpu], 1) + AHEAD_OF_CPUS, 1.5) if matched else 1
        )
        for place in range(1, NEEDS.shape[1]):
            need[NEEDS[product, place]] += share * units[product] * covered
    for part in range(len(need)):
        need[part] -= supply[part]


@kernel
def _premium(position: Position, part: int) -> float:
    """Marginal value less price: the margin on a PC that needs it, up to the price."""
    lost = 0.0
    for product in range(len(NEEDS)):
        if PARTS[product, part]:
            for other in NEEDS[product]:
                lost += position.sales[0, product] * position.going[other]
    lost *= max(position.margin, LEAST_MARGIN) / max(position.daily[part], 1e-9)
    return float(min(lost, position.going[part]))
