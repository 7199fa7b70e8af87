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

import numpy as np
from numpy.typing import NDArray

from protocol.scm.rules import Rules, round_half_up

# The kernels' name for it would bring numba, which the SCM engine and its replay do without.
Ints = NDArray[np.int64]
# Handing back settles in a few passes. This only bounds the work on a forged log.
MAX_PASSES = 50


@dataclass(slots=True, eq=False)
class Request:
    reputation: float
    finish: int
    reserve: float  # a share of the base price; infinite for none
    quantity: int  # on return, after the cuts that the reserve price forces
    price: int = 0
    partial: int = 0  # what can be delivered on the due day
    complete: int | None = None  # the day on which all can be, if that is later


@dataclass(frozen=True)
class Workload:
    sent: int  # the day on which the RFQs were sent
    capacity: int  # today's, before its step
    expected: Ints  # the capacity of each day
    committed: Ints  # to standing orders; entry 0 is left over from yesterday
    free: int  # stock that no order needs


def spill(load: Ints, capacity: Ints | int) -> Ints:
    """The work that must be done by each day for the days after it."""
    excess = np.cumsum((load - capacity)[::-1])
    return np.append((excess - np.minimum(np.minimum.accumulate(excess), 0))[-2::-1], 0)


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
    groups = [list(group) for _, group in groupby(requests, key=lambda r: r.reputation)]
    prices = _Prices(work, rules.supplier_discount)
    for group in groups:
        prices.admit(group, hand_back=quirks)
        for request in group:
            request.price = min(round_half_up(base_price * prices.on(request.finish)), 2**31 - 1)
    beyond = np.maximum(np.arange(len(work.expected)) - rules.short_horizon, 0)
    share = np.maximum(1 - rules.capacity_reduction * beyond, 0)
    willing = np.floor(work.expected * share).astype(np.int64)
    load = _ration(requests, work, willing, rules.reputation_exponent)
    if any(request.partial < request.quantity for request in requests):
        # The original also offers what it would make on the last day, and so never deliver.
        _complete(groups, load, willing, work, len(load) - (not quirks))


class _Prices:
    """Each day's price as a share of the base price, which rises as requests join the load."""

    def __init__(self, work: Workload, discount: float) -> None:
        self._capacity, self._discount = work.capacity, discount
        self._load = np.diff(np.maximum(np.cumsum(work.committed) - work.free, 0), prepend=0)
        self._load[0] = 0
        self._needed: Ints | None = None  # by each day. It is worked out when it is asked for.

    def on(self, finish: int) -> float:
        if self._needed is None:
            self._needed = np.cumsum(self._load) + spill(self._load, self._capacity)
        return self._price(int(self._needed[finish]), finish)

    def admit(self, group: list[Request], hand_back: bool) -> None:
        """Add requests of one reputation to the load, each cut until it meets its reserve price."""
        for request in group:
            if (alone := self._price(request.quantity, request.finish)) > request.reserve:
                request.quantity = math.floor(request.quantity * request.reserve / alone)
            self._load[request.finish] += request.quantity
        self._needed, asked = None, [(request, request.quantity) for request in group]
        # A request may have been cut for the spill of a later one, which was then cut itself.
        # To hand those units back, each day's cuts are made afresh until none changes.
        for _ in range(MAX_PASSES if hand_back else 1):
            before = [request.quantity for request in group]
            for _, same_day in groupby(asked, key=lambda pair: pair[0].finish):
                self._cut(list(same_day))
            if before == [request.quantity for request in group]:
                break

    def _cut(self, asked: list[tuple[Request, int]]) -> None:
        for request, quantity in asked:
            self._resize(request, quantity)
        for request, quantity in asked:
            if quantity and (over := self.on(request.finish) - request.reserve) > 0:
                excess = math.ceil(self._capacity * request.finish * over / self._discount)
                self._resize(request, max(quantity - excess, 0))

    def _resize(self, request: Request, quantity: int) -> None:
        if quantity != request.quantity:
            self._load[request.finish] += quantity - request.quantity
            request.quantity, self._needed = quantity, None

    def _price(self, units: int, finish: int) -> float:
        return 1 - self._discount + self._discount * units / (self._capacity * finish)


def _ration(requests: list[Request], work: Workload, willing: Ints, exponent: float) -> Ints:
    """Share a shortage out by size and by poor reputation. Gives the load that is left."""
    load = work.committed.copy()
    for request in requests:
        request.partial = request.quantity
        load[request.finish] += request.quantity
    spilled = spill(load, willing)
    clear = np.flatnonzero(spilled[:-1] == 0)
    conflict = int(clear[0]) + 1 if len(clear) else 0  # the last day that competes for capacity
    while (shortage := int(spilled[0]) - work.free) > 0:
        rivals = [r for r in requests if r.finish <= conflict and r.partial > 0]
        if not rivals:
            break
        weights = [rival.partial / rival.reputation**exponent for rival in rivals]
        total = sum(weights)
        for rival, weight in zip(rivals, weights, strict=True):
            if rival.finish > conflict:
                continue
            share = math.floor(rival.partial - shortage * weight / total)
            left = max(0, min(share, rival.partial - 1))
            load[rival.finish] -= rival.partial - left
            rival.partial = left
            spilled = spill(load, willing)
            if len(clear := np.flatnonzero(spilled[: rival.finish] == 0)):
                conflict = int(clear[0])
    return load


def _complete(
    groups: list[list[Request]], load: Ints, willing: Ints, work: Workload, end: int
) -> None:
    """Find the earliest day before `end` for the rest of each request that was cut short."""
    spilled = spill(load, willing)
    spare = [0, *np.maximum(willing - load - spilled, 0)[1:].tolist()]
    pool = sum(spare) + max(0, work.free - int(spilled[0]))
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
