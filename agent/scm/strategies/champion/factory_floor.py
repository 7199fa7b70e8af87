"""The next days in the factory: what to build tomorrow, and which offers it could then fill."""

import numpy as np
from msgspec import Struct

from agent.scm.strategies import planning
from agent.scm.strategies.planning import building_days
from agent.scm.strategies.stocks import spare_products
from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.columns import job_columns
from optimizers.scm.draft import EPSILON, Draft, build, claim, empty_draft, make, room, undo
from optimizers.scm.marginal_orders import place_by_due
from protocol.ranges import Amount, Count, Days
from protocol.scm.catalog import COMPONENTS, PRODUCTS
from protocol.scm.view import ScmView


class FactoryOptions(Struct, frozen=True):
    window: Count = 14  # the days that it schedules
    doubt_days: Days = 2  # a promise counts on parts only this long after they are expected
    caution: Amount = 1.43  # an offer holds this many times the units that it is expected to win
    # Idle cycles build up to this many days' planned sales, but at most this share of those left.
    stock_days: Amount = 20.0
    closing_share: Amount = 0.5


def after_orders(view: ScmView, arrivals: Floats, wary: bool, options: FactoryOptions) -> Draft:
    """What the standing orders leave of the factory. `arrivals` is [component, ready day]."""
    days, doubt = max(min(options.window, building_days(view)), 1), options.doubt_days * wary
    coming = np.zeros((days + doubt, len(COMPONENTS)))
    known = arrivals[:, 2 : days + 2].T
    coming[doubt : doubt + len(known)] = known
    factory = planning.factory_of(view, coming[:days], np.zeros(len(PRODUCTS)))
    orders = job_columns(factory, planning.jobs_of(view))
    return place_by_due(empty_draft(factory), orders).draft


def build_for_stock(view: ScmView, draft: Draft, sales: Floats, options: FactoryOptions) -> None:
    """Give tomorrow's idle cycles to whichever stock is thinnest beside its daily `sales`."""
    days = min(options.stock_days, options.closing_share * building_days(view))
    _top_up(draft, spare_products(view) + draft.built[:, 1], sales + EPSILON, float(days))


def fillable(
    draft: Draft, ranking: Ints, jobs: tuple[Ints, Ints, Ints], chances: Floats, caution: float
) -> Ints:
    """1 for each offer that could be filled on time, beside those that rank before it.

    `jobs` is the offers' products, quantities and ready days.
    """
    products, quantities, dues = jobs
    chosen, lot = np.zeros(len(products), np.int64), np.zeros(len(draft.free))
    held, dues = np.minimum(caution * chances, 1), np.minimum(dues, len(lot) - 1)
    _promise(draft.copy(), ranking, (products, quantities.astype(float), dues, held), lot, chosen)
    return chosen


@kernel
def _top_up(draft: Draft, spare: Floats, sales: Floats, days: float) -> None:
    while True:
        thinnest, least = -1, days
        for product in range(len(spare)):
            cover = (spare[product] + 0.5) / sales[product]
            if cover < least and room(draft, product, 1) >= 1:
                thinnest, least = product, cover
        if thinnest < 0:
            return
        build(draft, thinnest, 1, 1.0)
        draft.idle[thinnest, 1] += 1
        spare[thinnest] += 1


@kernel
def _promise(
    draft: Draft,
    ranking: Ints,
    offers: tuple[Ints, Floats, Ints, Floats],
    lot: Floats,
    chosen: Ints,
) -> None:
    products, quantities, dues, held = offers
    for job in ranking:
        # Tomorrow's schedule goes out before the order comes, so building starts a day later.
        product, days = products[job], (dues[job], 1, -1)
        short = quantities[job] - draft.idle[product, 0] - draft.idle[product, 1]
        short = make(draft, product, short, days, False, lot)
        undo(draft, product, lot)
        if short <= EPSILON:
            chosen[job] = 1
            short = make(draft, product, held[job] * quantities[job], days, False, lot)
            claim(draft, product, short, 1, lot)
            for day in range(len(lot)):
                lot[day] = 0.0
