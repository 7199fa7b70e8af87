"""Where Botticelli stands on components: what it will have and need, and what one is worth."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from agent.scm.strategies.planning import PARTS, building_days
from optimizers.kernels.compiled import Floats
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.scm.factory import stock_of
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


@dataclass(frozen=True)
class Position:
    """Arrays are by component, or [days ahead, component]."""

    sales: Floats  # [days ahead, product], as planned
    supply: Floats  # at hand by then, for sales not yet made
    going: Floats  # prices now
    usual: Floats  # prices in the long run
    margin: float  # on a PC, as a share of its cost

    @cached_property
    def daily(self) -> Floats:
        return np.asarray(self.sales[0] @ PARTS)


def spare_products(view: ScmView) -> Floats:
    """PCs in stock less those on order, which is negative where more must be built."""
    spare = stock_of(view.stock)
    for order in view.orders:
        spare[order.product] -= order.quantity
    return np.array([spare[product] for product in PRODUCTS], dtype=float)


def supply_of(view: ScmView, arrivals: Floats) -> Floats:
    on_hand = np.array([view.stock[part] for part in COMPONENTS]) + spare_products(view) @ PARTS
    return np.asarray(on_hand + arrivals.cumsum(axis=0))


def product_costs(view: ScmView, position: Position) -> Floats:
    """What selling each product gives up, which the bidder weighs against its price."""
    left = building_days(view)
    worth = position.going + PATIENCE * np.maximum(position.usual - position.going, 0)
    days = min(GLUT_HORIZON, left)
    surplus = position.supply[days] - position.sales[:days].sum(axis=0) @ PARTS
    glut = surplus / np.maximum(position.daily, 1) - NORMAL_SURPLUS_DAYS
    discount = GLUT_DISCOUNT * glut * (1 + GLUT_URGENCY_DAYS / max(left, 5))
    kept = np.clip(1 - discount, LEAST_WORTH if left > CLOSING_DAYS else LEAST_CLOSING_WORTH, 1)
    fade = min(max((left - FADE_TO) / (FADE_FROM - FADE_TO), 0), 1)
    return np.asarray(PARTS @ (worth * kept) * (1 + MARKUP) * fade)
