"""The Marginal Bidder (thesis, figure 7.3), with components, costs and reserve prices.

Orders are placed first. Then the segment with the highest marginal return per cycle gets one more
unit, until none pays or fits, and each segment is bid the price that wins its units. It must come
within 1% of `bidding_ilp.ilp_bids`.
"""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.columns import Curves, job_columns, segment_curves
from optimizers.scm.draft import EPSILON, Draft, build, claim, empty_draft, make, room, undo
from optimizers.scm.marginal_orders import Placement, follow_plan, place_orders
from optimizers.scm.marginal_plan import guiding_plans
from optimizers.scm.marginal_timing import retime
from optimizers.scm.problem import Bids, Factory, Job, Schedule, Segment

ROUNDS = 5
# A round that is provably this close to the best profit is the last.
TOLERANCE = 0.005
# Whole units would leave a request for one computer only two bids: sure to win, and none.
FEWEST_STEPS = 6


class _Sales(NamedTuple):
    placed: Placement
    sold: Floats  # [segment]
    loose: Floats  # [product, ready day], the units held for offers
    profit: float  # of the offers


def marginal_bids(
    factory: Factory,
    orders: Sequence[Job],
    segments: Sequence[Segment],
    units: Sequence[float] | float = 1.0,
    rounds: int = ROUNDS,
) -> Bids:
    """Bid on each segment for the most expected profit, planning no offer to be late.

    `units` is each segment's unit size (see `coarse.coarsen`). `rounds` is the most times that
    what is scarce gets priced, and 0 gives the plain greedy algorithm.
    """
    jobs, curves = job_columns(factory, orders), segment_curves(factory, segments)
    steps = np.minimum(np.asarray(units, dtype=float), curves.demand / FEWEST_STEPS)
    if not (steps[curves.most > 0] > 0).all():
        raise ValueError("unit sizes must be positive")
    empty = empty_draft(factory)
    placed = place_orders(factory, empty, jobs)
    if rounds > 0 and curves.most.any():
        for_orders, tries = jobs.value(placed.deadlines, factory), []
        for plan, bound in islice(guiding_plans(empty, jobs, placed.deadlines, curves), rounds):
            tries.append(_sales(follow_plan(empty, jobs, placed, plan), curves, steps, plan))
            best = max(tries, key=lambda sales: sales.profit)
            if bound - best.profit <= TOLERANCE * abs(for_orders + bound):
                break
    else:
        best = _sales(placed, curves, steps, None)
    ships = retime(best.placed, jobs, curves, best.sold, best.loose, postpone=rounds > 0)
    value = jobs.value(ships, factory) + best.profit
    schedule = Schedule(best.placed.draft.production, ships, value)
    return Bids(curves.prices(best.sold), best.sold, schedule)


def _sales(placed: Placement, curves: Curves, steps: Floats, plan: Floats | None) -> _Sales:
    draft = placed.draft
    sold, loose = np.zeros(len(steps)), np.zeros(draft.built.shape)
    heap = np.empty(len(sold)), np.empty(len(sold), np.int64)
    scratch = *heap, np.zeros(len(draft.free)), np.empty(len(loose), np.int64)
    if plan is not None:
        _build_ahead(draft, plan)
        _sell(draft, curves, steps, sold, loose, scratch)
        _drop_unsold(draft)
    _sell(draft, curves, steps, sold, loose, scratch)
    profit = np.nansum(sold * (curves.prices(sold) - curves.cost))
    return _Sales(placed, sold, loose, float(profit))


@kernel
def _build_ahead(draft: Draft, plan: Floats) -> None:
    """Build as much of the plan as fits, for whichever segments turn out to pay the most."""
    for day in range(1, plan.shape[1]):
        for product in range(len(plan)):
            if plan[product, day] > EPSILON:
                units = min(plan[product, day], room(draft, product, day))
                build(draft, product, day, units)
                draft.idle[product, day] += units


@kernel
def _drop_unsold(draft: Draft) -> None:
    for product in range(len(draft.idle)):
        for day in range(1, len(draft.free)):
            if draft.idle[product, day] > 0:
                build(draft, product, day, -draft.idle[product, day])
                draft.idle[product, day] = 0.0


@kernel
def _sell(
    draft: Draft,
    curves: Curves,
    steps: Floats,
    sold: Floats,
    loose: Floats,
    scratch: tuple[Floats, Ints, Floats, Ints],
) -> None:
    """Steps 3 and 4 of the figure. `returns` and `queue` are a heap of the segments.

    `gone[product]` is the day up to which none is left, and none can be built.
    """
    returns, queue, lot, gone = scratch
    for product in range(len(gone)):
        gone[product] = -1
    size = len(sold)
    for i in range(size - 1, -1, -1):
        gain = _next_unit(curves, i, sold[i], steps[i])[1] / draft.cycles[curves.product[i]]
        _sift_down(returns, queue, size, i, gain, i)
    while size > 0 and returns[0] > 0:
        i = queue[0]
        product, want = curves.product[i], _next_unit(curves, i, sold[i], steps[i])[0]
        # No price wins less than the reserve does, so that much comes whole or not at all.
        least = curves.least[i] - sold[i]
        got, due = 0.0, curves.day[i]
        if due > gone[product]:
            got = _supply(draft, product, due, want, least, loose[product], lot)
            if got < want - EPSILON and least <= EPSILON:
                gone[product] = due
        sold[i] += got
        gain = _next_unit(curves, i, sold[i], steps[i])[1] / draft.cycles[product]
        if got >= want - EPSILON and gain > 0:
            _sift_down(returns, queue, size, 0, gain, i)
        else:
            size -= 1
            _sift_down(returns, queue, size, 0, returns[size], queue[size])


@kernel
def _next_unit(curves: Curves, i: int, sold: float, step: float) -> tuple[float, float]:
    """Its size, and the profit that it adds for each product in it."""
    if curves.most[i] - sold <= EPSILON:
        return 0.0, 0.0
    if curves.least[i] - sold > EPSILON:
        return curves.least[i] - sold, curves.reserve[i] - curves.cost[i]
    size = min(max(step, 2 * EPSILON), curves.most[i] - sold)
    return size, curves.never[i] - curves.slope[i] * (2 * sold + size) - curves.cost[i]


@kernel
def _supply(
    draft: Draft, product: int, due: int, want: float, least: float, loose: Floats, lot: Floats
) -> float:
    """Take idle units, and build the rest as late as possible. Returns how many it found."""
    short = want
    for day in range(due, -1, -1):
        short -= draft.idle[product, day]
        if short <= 0:
            claim(draft, product, want, due, loose)
            return want
    got = want - make(draft, product, short, (due, 0, -1), False, lot)
    if got < least - EPSILON or got <= EPSILON:
        undo(draft, product, lot)
        return 0.0
    claim(draft, product, want - short, due, loose)
    for day in range(due + 1):
        loose[day] += lot[day]
        lot[day] = 0.0
    return got


@kernel
def _sift_down(keys: Floats, items: Ints, size: int, at: int, key: float, item: int) -> None:
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[child + 1] > keys[child]
        if keys[child] <= key:
            break
        keys[at], items[at] = keys[child], items[child]
        at = child
    keys[at], items[at] = key, item
