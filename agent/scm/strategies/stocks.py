"""Where Botticelli stands on components: what it will have and need, and what one is worth."""

from typing import NamedTuple

import numpy as np

from agent.scm.strategies.planning import PARTS, building_days, parts_in_stock, products_in_stock
from optimizers.kernels.compiled import Floats, kernel
from protocol.scm.view import ScmView

# For storage, interest and unsold stock, between buying a part and being paid for it.
MARKUP = 0.03
# A part can wait for better days, so it is worth this much of the way up to its usual price.
PATIENCE = 0.9
# Each day of stock beyond the plan takes this off a part's worth, and more as the end nears.
GLUT_DISCOUNT, GLUT_URGENCY_DAYS = 0.006, 60
GLUT_HORIZON, NORMAL_SURPLUS_DAYS = 25, 3
LEAST_WORTH, CLOSING_DAYS, LEAST_CLOSING_WORTH = 0.9, 45, 0.3
# Leftovers are worth nothing, so worth fades to 0 between these numbers of days from the end.
FADE_FROM, FADE_TO = 20, 8


class Position(NamedTuple):
    """Arrays are by component, or [days ahead, component]."""

    sales: Floats  # [days ahead, product], as planned
    spare: Floats  # [product], as in `spare_products`
    stock: Floats
    daily: Floats  # for today's planned sales
    supply: Floats  # at hand by then, for sales not yet made
    going: Floats  # prices now
    usual: Floats  # prices in the long run
    margin: float  # on a PC, as a share of its cost


def spare_products(view: ScmView) -> Floats:
    """PCs in stock less those on order, which is negative where more must be built."""
    spare = products_in_stock(view).tolist()
    for _, product, quantity, _, _, _, _ in view.orders:
        spare[product - 1] -= quantity
    return np.array(spare)


def position_of(
    view: ScmView, sales: Floats, arrivals: Floats, going: Floats, usual: Floats, margin: float
) -> Position:
    spare, stock = spare_products(view), parts_in_stock(view)
    supply = stock + spare @ PARTS + arrivals.cumsum(axis=0)
    return Position(sales, spare, stock, sales[0] @ PARTS, supply, going, usual, margin)


def product_costs(view: ScmView, position: Position) -> Floats:
    """What selling each product gives up, which the bidder weighs against its price."""
    costs = np.zeros(len(PARTS))
    _add_worths(position, building_days(view), costs)
    return costs


@kernel
def _add_worths(position: Position, left: int, costs: Floats) -> None:
    days, least = (
        min(GLUT_HORIZON, left),
        LEAST_WORTH if left > CLOSING_DAYS else LEAST_CLOSING_WORTH,
    )
    fade = min(max((left - FADE_TO) / (FADE_FROM - FADE_TO), 0), 1)
    for part, going in enumerate(position.going):
        worth = going + PATIENCE * max(position.usual[part] - going, 0)
        surplus = position.supply[days, part]
        for product in range(len(PARTS)):
            for day in range(days * PARTS[product, part]):
                surplus -= position.sales[day, product]
        glut = surplus / max(position.daily[part], 1) - NORMAL_SURPLUS_DAYS
        discount = GLUT_DISCOUNT * glut * (1 + GLUT_URGENCY_DAYS / max(left, 5))
        worth *= min(max(1 - discount, least), 1) * (1 + MARKUP) * fade
        for product in range(len(PARTS)):
            costs[product] += PARTS[product, part] * worth
