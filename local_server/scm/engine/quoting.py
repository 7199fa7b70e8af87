"""How a supplier's line answers one day's RFQs: a price from its load, then what it can make.

Arrays are indexed by days since the RFQs were sent, so 1 is the day of the answer. An RFQ must be
made by its `finish`, the day before it is due.

With `quirks` the answers follow the original server in three more details, as worked out from its
logs. Only the verification of those logs asks for them.
"""

import math
from dataclasses import dataclass
from functools import cmp_to_key
from itertools import groupby
from operator import attrgetter

import numpy as np

from local_server.scm.engine.loads import hold_back, needed_by, net_of_stock, spill
from optimizers.kernels.compiled import Ints
from protocol.scm.rules import Rules, round_half_up
from protocol.sums import sum_in_order

# Handing back settles in a few passes. This only bounds the work on a forged log.
MAX_PASSES = 50
_reputation = attrgetter("reputation")


@dataclass(slots=True, eq=False)
class Request:
    reputation: float
    finish: int
    reserve: float  # a share of the base price; infinite for none
    quantity: int  # on return, after the cuts that the reserve price forces
    price: int = 0
    partial: int = 0  # what can be delivered on the due day
    complete: int | None = None  # the day on which all can be, if that is later


@dataclass(slots=True)
class Workload:
    sent: int  # the day on which the RFQs were sent
    capacity: int  # today's, before its step
    expected: Ints  # the capacity of each day
    committed: Ints  # to standing orders; entry 0 is left over from yesterday
    free: int  # stock that no order needs


def serving_order(requests: list[Request], quirks: bool) -> list[Request]:
    """The best reputation first, then the earliest day, and then the lowest reserve price."""

    def compare(one: Request, other: Request) -> int:
        """The original leaves reputations that are under 0.001 apart in the order they came in."""
        if one.reputation != other.reputation:
            return int(1000 * (other.reputation - one.reputation))
        return -1 if (one.finish, one.reserve) < (other.finish, other.reserve) else 0

    if quirks:
        return sorted(requests, key=cmp_to_key(compare))
    return sorted(requests, key=lambda r: (-r.reputation, r.finish, r.reserve))


def answer(
    requests: list[Request], work: Workload, base_price: int, rules: Rules, quirks: bool = False
) -> None:
    """Fill in the requests, which come in the order in which the supplier serves them."""
    groups = [list(group) for _, group in groupby(requests, key=_reputation)]
    prices = _Prices(work, rules.supplier_discount)
    for group in groups:
        prices.admit(group, hand_back=quirks)
        for request in group:
            request.price = min(round_half_up(base_price * prices.on(request.finish)), 2**31 - 1)
    willing, spilled = np.empty_like(work.expected), np.empty_like(work.expected)
    hold_back(work.expected, rules.short_horizon, float(rules.capacity_reduction), willing)
    load = work.committed.copy()
    if _ration(requests, work.free, load, willing, spilled, rules.reputation_exponent):
        # The original also offers what it would make on the last day, and so never deliver.
        _complete(groups, willing - load - spilled, work, spilled.item(0), len(load) - (not quirks))


class _Prices:
    """Each day's price as a share of the base price, which rises as requests join the load."""

    def __init__(self, work: Workload, discount: float) -> None:
        self._capacity, self._discount = work.capacity, discount
        self._load = np.empty_like(work.committed)
        net_of_stock(work.committed, work.free, self._load)
        self._known: dict[int, float] = {}  # by day, until the load changes

    def on(self, finish: int) -> float:
        if finish not in self._known:
            self._known[finish] = self._price(needed_by(self._load, self._capacity, finish), finish)
        return self._known[finish]

    def admit(self, group: list[Request], hand_back: bool) -> None:
        """Add requests of one reputation to the load, each cut until it meets its reserve price."""
        asked = []
        for request in group:
            if request.quantity:
                if (alone := self._price(request.quantity, request.finish)) > request.reserve:
                    request.quantity = math.floor(request.quantity * request.reserve / alone)
                self._load[request.finish] += request.quantity
                self._known = {}
                if request.reserve < math.inf:
                    asked.append((request, request.quantity))
        self._cut(asked)
        # A request may have been cut for the spill of a later one, which was then cut itself.
        # To hand those units back, each day's cuts are made afresh until none changes.
        for _ in range(MAX_PASSES * hand_back):
            before = [request.quantity for request in group]
            for _, same_day in groupby(asked, key=lambda pair: pair[0].finish):
                pairs = list(same_day)
                for request, quantity in pairs:
                    self._resize(request, quantity)
                self._cut(pairs)
            if before == [request.quantity for request in group]:
                break

    def _cut(self, asked: list[tuple[Request, int]]) -> None:
        for request, quantity in asked:
            if quantity and (over := self.on(request.finish) - request.reserve) > 0:
                excess = math.ceil(self._capacity * request.finish * over / self._discount)
                self._resize(request, max(quantity - excess, 0))

    def _resize(self, request: Request, quantity: int) -> None:
        if quantity != request.quantity:
            self._load[request.finish] += quantity - request.quantity
            request.quantity, self._known = quantity, {}

    def _price(self, units: int, finish: int) -> float:
        return 1 - self._discount + self._discount * units / (self._capacity * finish)


def _ration(
    requests: list[Request], free: int, load: Ints, willing: Ints, spilled: Ints, exponent: float
) -> bool:
    """Add the requests to the load, and share any shortage out by size and by poor reputation.

    Says whether any request was cut.
    """
    for request in requests:
        if request.quantity:
            request.partial = request.quantity
            load[request.finish] += request.quantity
    conflict, cut = spill(load, willing, spilled) + 1, False  # the last day that competes
    while (shortage := spilled.item(0) - free) > 0:
        rivals = [r for r in requests if r.finish <= conflict and r.partial > 0]
        if not rivals:
            break
        weights = [rival.partial / rival.reputation**exponent for rival in rivals]
        total = sum_in_order(weights)
        for rival, weight in zip(rivals, weights, strict=True):
            if rival.finish > conflict:
                continue
            share = math.floor(rival.partial - shortage * weight / total)
            left = max(0, min(share, rival.partial - 1))
            load[rival.finish] -= rival.partial - left
            rival.partial, cut = left, True
            if 0 <= (clear := spill(load, willing, spilled)) < rival.finish:
                conflict = clear
    return cut


def _complete(
    groups: list[list[Request]], idle: Ints, work: Workload, needed_now: int, end: int
) -> None:
    """Find the earliest day before `end` for the rest of each request that was cut short."""
    spare = [0, *np.maximum(idle[1:], 0).tolist()]
    pool = sum(spare) + max(0, work.free - needed_now)
    for group in groups:
        short = []
        for request in group:
            if 0 < request.quantity - request.partial <= pool:
                pool -= request.quantity - request.partial
                short.append(_Shortfall(request, request.quantity - request.partial))
        while short and _fill_backwards(short[0], spare):
            request = short.pop(0).request
            request.partial = request.quantity
        if short and not _fill_forwards(short, spare, work.sent, end):
            return


@dataclass(slots=True)
class _Shortfall:
    request: Request
    units: int


def _fill_backwards(short: _Shortfall, spare: list[int]) -> bool:
    for day in range(short.request.finish + 1, 0, -1):
        taken = min(short.units, spare[day])
        short.units -= taken
        spare[day] -= taken
    return short.units == 0


def _fill_forwards(queue: list[_Shortfall], spare: list[int], sent: int, end: int) -> bool:
    """Split each day's spare capacity evenly among those waiting. False if the days run out."""
    for day in range(queue[0].request.finish + 1, end):
        while spare[day] and (waiting := [s for s in queue if s.units and s.request.finish < day]):
            # The odd units go round, starting from a place that the date picks.
            each, odd = divmod(spare[day], len(waiting))
            for place, short in enumerate(waiting):
                taken = min(short.units, each + ((place - day - sent) % len(waiting) < odd))
                short.units -= taken
                spare[day] -= taken
                if not short.units:
                    short.request.complete = day + 1
        if not any(short.units for short in queue):
            return True
    return False
