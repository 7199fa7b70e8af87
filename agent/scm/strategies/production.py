"""From a plan's first day to a production schedule."""

import numpy as np

from agent.scm.strategies.planning import CYCLES, NEEDS, building_days, parts_in_stock
from agent.scm.strategies.stocks import Position
from optimizers.kernels.compiled import Floats, Ints, kernel
from protocol.scm.rows import Batch, row_of
from protocol.scm.view import ScmView

# Idle cycles build up to this many days' sales, which cost no more to store than their parts.
STOCK_DAYS = 12
# That stock is gone this many days before the end, having fallen by a day's sales every four days.
LAST_STOCK_DAYS, RUN_DOWN = 10, 4


def with_stock(view: ScmView, position: Position, planned: Floats) -> Floats:
    """The planned output, and more for stock. A day's parts are kept for new orders."""
    days = min(STOCK_DAYS, max(building_days(view) - LAST_STOCK_DAYS, 0) / RUN_DOWN)
    extra, parts = np.empty(len(planned)), np.zeros((2, len(position.stock)))
    _for_stock(position, planned.copy(), float(days), view.rules.factory_cycles, parts, extra)
    return np.asarray(planned + extra)


def batches_of(view: ScmView, planned: Floats) -> list[Batch]:
    """Whole numbers near tomorrow's planned output that the factory can certainly build."""
    counts, by_fraction = np.zeros(len(planned), np.int64), (-(planned % 1)).argsort(kind="stable")
    _round(planned.copy(), by_fraction, parts_in_stock(view), view.rules.factory_cycles, counts)
    return [row_of(Batch, pair) for pair in enumerate(counts.tolist(), 1) if pair[1] > 0]


@kernel
def _for_stock(
    position: Position, planned: Floats, days: float, capacity: int, parts: Floats, extra: Floats
) -> None:
    used, wanted, idle, cycles = parts[0], parts[1], float(capacity), 0.0
    for product in range(len(planned)):
        short = position.sales[0, product] * days - position.spare[product] - planned[product]
        extra[product] = max(short, 0)
        idle -= planned[product] * CYCLES[product]
        cycles += extra[product] * CYCLES[product]
    for product in range(len(planned)):
        extra[product] *= min(1, max(idle, 0) / max(cycles, 1))
        for part in NEEDS[product]:
            used[part] += planned[product]
            wanted[part] += extra[product]
    for product in range(len(planned)):
        share = 1.0
        for part in NEEDS[product]:
            free = max(position.stock[part] - used[part] - position.daily[part], 0)
            share = min(share, free / max(wanted[part], 1e-9))
        extra[product] *= share


@kernel
def _round(planned: Floats, by_fraction: Ints, stock: Floats, cycles: int, counts: Ints) -> None:
    """The whole units first, and then one more for each large fraction."""
    for turn in range(2 * len(planned)):
        if turn < len(planned):
            product, count = turn, int(planned[turn] + 1e-6)
        else:
            product = by_fraction[turn - len(planned)]
            count = int(0.25 < planned[product] % 1 < 1 - 1e-6)
        count = min(count, cycles // CYCLES[product])
        for part in NEEDS[product]:
            count = min(count, int(stock[part]))
        counts[product] += count
        cycles -= count * CYCLES[product]
        for part in NEEDS[product]:
            stock[part] -= count
