"""Moves a finished plan's orders as early as they can go, and its offers as late.

Every move keeps the plan feasible and sells the same units. `loose[product, day]` is the units held
for offers, and `slack[product, day]` is how many of them are ready by the day and not yet due.
"""

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.columns import Curves, Jobs
from optimizers.scm.draft import EPSILON, Draft, build, ready_day
from optimizers.scm.marginal_orders import Placement


def retime(
    placed: Placement, orders: Jobs, curves: Curves, sold: Floats, loose: Floats, postpone: bool
) -> Ints:
    """Returns the day on which each order ships.

    Do not `postpone` the offers of a plain greedy plan: if it wastes late days, today would idle.
    """
    slack = loose.copy()
    np.subtract.at(slack, (curves.product, curves.day), sold)
    slack = slack.cumsum(axis=1)
    ships, ranking = placed.deadlines.copy(), orders.by_due
    if postpone:
        _postpone_offers(placed.draft, loose, slack)
    _hasten_orders(placed.draft, orders, ranking, placed.lots, loose, slack, ships)
    if postpone:
        _postpone_offers(placed.draft, loose, slack)
    return ships


@kernel
def _postpone_offers(draft: Draft, loose: Floats, slack: Floats) -> None:
    products, days = loose.shape
    for late in range(days - 1, 1, -1):
        for product in range(products):
            movable = draft.free[late] / draft.cycles[product]
            for early in range(late - 1, 0, -1):
                movable = min(movable, slack[product, early])
                if movable <= EPSILON:
                    break
                units = min(movable, loose[product, early])
                if units > EPSILON:
                    _postpone(draft, product, early, late, units, loose, slack)
                    movable -= units


@kernel
def _hasten_orders(
    draft: Draft,
    orders: Jobs,
    ranking: Ints,
    lots: Floats,
    loose: Floats,
    slack: Floats,
    ships: Ints,
) -> None:
    for order in ranking:
        if ships[order] < 0:
            continue
        product, lot = orders.product[order], lots[order]
        for late in range(ships[order], 0, -1):
            for early in range(late):
                if lot[late] <= EPSILON:
                    break
                units = _hasten(draft, product, early, late, lot[late], loose, slack)
                lot[late] -= units
                lot[early] += units
        ships[order] = max(ready_day(lot), orders.earliest[order])


@kernel
def _hasten(
    draft: Draft, product: int, early: int, late: int, want: float, loose: Floats, slack: Floats
) -> float:
    """How many of an order's units were moved from `late` to `early`."""
    # Trading places with an offer for the same product changes no production.
    moved = min(want, loose[product, early], _lowest(slack[product], early, late))
    loose[product, early] -= moved
    loose[product, late] += moved
    for day in range(early, late):
        slack[product, day] -= moved
    if early == 0:
        units = min(want - moved, draft.idle[product, 0])
        draft.idle[product, 0] -= units
        build(draft, product, late, -units)
        return float(moved + units)
    cycles = draft.cycles[product]
    limit = want - moved
    for component in draft.needs[product]:
        if component < 0:
            break
        limit = min(limit, _lowest(draft.spare[component], early, late))
    for other in range(len(loose)):
        short = limit * cycles - draft.free[early]
        if short <= EPSILON:
            break
        if loose[other, early] > EPSILON:
            movable = min(loose[other, early], _lowest(slack[other], early, late))
            if movable > EPSILON:
                units = min(movable, short / draft.cycles[other])
                _postpone(draft, other, early, late, units, loose, slack)
    units = min(limit, draft.free[early] / cycles)
    if units > 0:
        build(draft, product, late, -units)
        build(draft, product, early, units)
        moved += units
    return float(moved)


@kernel
def _postpone(
    draft: Draft, product: int, early: int, late: int, units: float, loose: Floats, slack: Floats
) -> None:
    build(draft, product, early, -units)
    build(draft, product, late, units)
    loose[product, early] -= units
    loose[product, late] += units
    for day in range(early, late):
        slack[product, day] -= units


@kernel
def _lowest(row: Floats, start: int, stop: int) -> float:
    lowest = np.inf
    for day in range(start, stop):
        lowest = min(lowest, row[day])
    return max(lowest, 0.0)
