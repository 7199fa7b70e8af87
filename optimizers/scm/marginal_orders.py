"""The Marginal Bidder's first step: which orders ship, when, and from which units."""

from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.columns import Jobs
from optimizers.scm.draft import EPSILON, Draft, build, claim, make, ready_day, room, undo
from optimizers.scm.problem import Factory
from optimizers.scm.triage import triage

# The share of the orders' profit that lateness must cost, for triage to be worth its time.
NEGLIGIBLE = 0.005


class Placement(NamedTuple):
    draft: Draft
    lots: Floats  # [order, day]
    deadlines: Ints  # [order]: its due day, the day it ships if that is later, or -1 for never


def place_orders(factory: Factory, empty: Draft, orders: Jobs) -> Placement:
    """By due day. If that leaves any order late, the most profitable of a few other ways."""

    def attempt(ranking: Ints, placed: Placement | None = None) -> Placement:
        placed = placed or _unplaced(empty, np.full(len(ranking), -1))
        _place(placed.draft, orders, ranking, False, placed.lots, placed.deadlines)
        return placed

    def value(placed: Placement) -> float:
        return orders.value(placed.deadlines, factory)

    first, soonest = place_by_due(empty, orders), np.maximum(orders.due, 0)
    if ((first.deadlines >= 0) & (first.deadlines <= soonest)).all():
        return first
    urgency = orders.penalty / np.maximum(orders.units, EPSILON)
    worth = orders.margin + factory.cancel_penalties * urgency
    by_worth = np.argsort(-worth / empty.cycles[orders.product], kind="stable")
    best = max(first, attempt(orders.by_due), attempt(by_worth), key=value)
    ideal = orders.value(soonest, factory)
    if ideal - value(best) <= NEGLIGIBLE * abs(ideal):
        return best
    days, shares, plan = triage(empty, orders, worth, urgency)
    sorted_out, failed = _unplaced(empty, days), np.zeros(len(days), dtype=np.int64)
    surest = np.lexsort((days, -shares.round(1)))
    _follow(sorted_out.draft, orders, surest, days, plan, sorted_out.lots, failed)
    days[failed > 0] = -1
    return max(best, attempt(by_worth, sorted_out), key=value)


def place_by_due(empty: Draft, orders: Jobs) -> Placement:
    """Only the first of those ways, which builds each order as soon as it can."""
    placed = _unplaced(empty, np.full(len(orders.due), -1))
    _place(placed.draft, orders, orders.by_due, True, placed.lots, placed.deadlines)
    return placed


def follow_plan(empty: Draft, orders: Jobs, placed: Placement, plan: Floats) -> Placement:
    """Meet the same deadlines from `plan[product, day]`, which is left with what they do not use.

    An order that the plan fails keeps the units that it has in `placed`, and the others try again.
    """
    ranking = np.argsort(placed.deadlines, kind="stable")
    pinned = np.zeros(len(ranking), dtype=np.int64)
    while True:
        moved, rest = _unplaced(empty, placed.deadlines), plan.copy()
        if pinned.any():
            moved.lots[:] = placed.lots * pinned[:, None]
            _pin(moved.draft, orders.product, moved.lots, rest)
        if _follow(moved.draft, orders, ranking, placed.deadlines, rest, moved.lots, pinned):
            plan[:] = rest
            return moved


def _unplaced(empty: Draft, deadlines: Ints) -> Placement:
    return Placement(empty.copy(), np.zeros((len(deadlines), len(empty.free))), deadlines)


@kernel
def _place(
    draft: Draft, orders: Jobs, ranking: Ints, soon: bool, lots: Floats, deadlines: Ints
) -> None:
    """Build `soon`, or else late. An order that must be late waits until the others are placed."""
    for sweep in range(2):
        for order in ranking:
            product, lot, last = orders.product[order], lots[order], orders.last[order]
            due = min(max(orders.due[order], orders.earliest[order], 0), last)
            if deadlines[order] >= 0 or last < max(orders.earliest[order], 0):
                continue
            want = orders.units[order]
            if soon:
                want = claim(draft, product, want, 0, lot)
            want = make(draft, product, want, (1, due + 1, 1) if soon else (due, 0, -1), soon, lot)
            want = claim(draft, product, want, 0, lot)
            if sweep == 1:
                want = make(draft, product, want, (1, last + 1, 1), soon, lot)
            if want > EPSILON:
                undo(draft, product, lot)
            else:
                deadlines[order] = max(due, ready_day(lot))


@kernel
def _pin(draft: Draft, products: Ints, lots: Floats, plan: Floats) -> None:
    for order in range(len(lots)):
        product = products[order]
        draft.idle[product, 0] -= lots[order, 0]
        for day in range(1, lots.shape[1]):
            if lots[order, day] > 0:
                build(draft, product, day, lots[order, day])
                plan[product, day] = max(plan[product, day] - lots[order, day], 0.0)


@kernel
def _follow(
    draft: Draft,
    orders: Jobs,
    ranking: Ints,
    deadlines: Ints,
    plan: Floats,
    lots: Floats,
    pinned: Ints,
) -> bool:
    """Whether every order met its deadline. Those that did not are marked as `pinned`."""
    met = True
    for order in ranking:
        if deadlines[order] < 0 or pinned[order]:
            continue
        product, want, lot = orders.product[order], orders.units[order], lots[order]
        for day in range(deadlines[order], 0, -1):
            if want > EPSILON and plan[product, day] > EPSILON:
                units = min(want, plan[product, day], room(draft, product, day))
                build(draft, product, day, units)
                plan[product, day] -= units
                lot[day] += units
                want -= units
        want = claim(draft, product, want, 0, lot)
        if make(draft, product, want, (deadlines[order], 0, -1), False, lot) > EPSILON:
            undo(draft, product, lot)
            pinned[order], met = 1, False
    return met
