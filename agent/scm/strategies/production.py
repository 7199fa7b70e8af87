"""From a plan's first day to a production schedule."""

import math

import numpy as np

from agent.scm.strategies.planning import CYCLES, PARTS, building_days
from agent.scm.strategies.stocks import Position, spare_products
from optimizers.kernels.compiled import Floats
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.scm.factory import stock_of
from protocol.scm.rows import Batch
from protocol.scm.view import ScmView

# Idle cycles build up to this many days' sales, which cost no more to store than their parts.
STOCK_DAYS = 12
# That stock is gone this many days before the end, having fallen by a day's sales every four days.
LAST_STOCK_DAYS, RUN_DOWN = 10, 4


def with_stock(view: ScmView, position: Position, planned: Floats) -> Floats:
    """The planned output, and more for stock. A day's parts are kept for new orders."""
    days = min(STOCK_DAYS, max(building_days(view) - LAST_STOCK_DAYS, 0) / RUN_DOWN)
    extra = np.maximum(position.sales[0] * days - spare_products(view) - planned, 0)
    idle = max(view.rules.factory_cycles - planned @ CYCLES, 0)
    extra *= min(1, idle / max(extra @ CYCLES, 1))
    on_hand = np.array([view.stock[part] for part in COMPONENTS])
    free = np.maximum(on_hand - planned @ PARTS - position.daily, 0)
    shares = np.minimum(free / np.maximum(extra @ PARTS, 1e-9), 1)
    return np.asarray(planned + extra * np.where(PARTS > 0, shares, 1).min(axis=1))


def batches_of(view: ScmView, planned: Floats) -> list[Batch]:
    """Whole numbers near tomorrow's planned output that the factory can certainly build."""
    stock, cycles, counts = stock_of(view.stock), view.rules.factory_cycles, stock_of()
    wanted = dict(zip(PRODUCTS, planned.tolist(), strict=True))
    by_fraction = sorted(wanted, key=lambda product: -(wanted[product] % 1))
    whole = [(product, math.floor(amount + 1e-6)) for product, amount in wanted.items()]
    for product, count in whole + [(p, 1) for p in by_fraction if 0.25 < wanted[p] % 1 < 1 - 1e-6]:
        item = PRODUCTS[product]
        count = min(count, cycles // item.cycles, *map(stock.__getitem__, item.components))
        counts[product] += count
        cycles -= count * item.cycles
        for part in item.components:
            stock[part] -= count
    return [Batch(product, count) for product, count in counts.items() if count > 0]
