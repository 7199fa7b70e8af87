"""How a supplier's line answers one day's RFQs: a price from its load, then what it can make.

Arrays are indexed by days since the RFQs were sent, so 1 is the day of the answer. An RFQ must be
made by its `finish`, the day before it is due.
"""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from protocol.scm.rules import Rules, round_half_up

# The kernels' name for it would bring numba, which the SCM engine and its replay do without.
Ints = NDArray[np.int64]


@dataclass(slots=True)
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


def answer(requests: list[Request], work: Workload, base_price: int, rules: Rules) -> None:
    """Fill in the requests, which come in the order in which the supplier serves them."""
    groups = [list(group) for _, group in groupby(requests, key=lambda r: r.reputation)]
    _price(groups, work, base_price, rules.supplier_discount)
    beyond = np.maximum(np.arange(len(work.expected)) - rules.short_horizon, 0)
    share = np.maximum(1 - rules.capacity_reduction * beyond, 0)
    willing = np.floor(work.expected * share).astype(np.int64)
    load = _ration(requests, work, willing, rules.reputation_exponent)
    if any(request.partial < request.quantity for request in requests):
        _complete(groups, load, willing, work)


def _price(groups: list[list[Request]], work: Workload, base_price: int, discount: float) -> None:
    load = np.diff(np.maximum(np.cumsum(work.committed) - work.free, 0), prepend=0)
    load[0] = 0

    def factor(units: int, finish: int) -> float:
        return 1 - discount + discount * units / (work.capacity * finish)

    def needed() -> Ints:
        return np.asarray(np.cumsum(load) + spill(load, work.capacity))

    for group in groups:
        for request in group:
            if (alone := factor(request.quantity, request.finish)) > request.reserve:
                request.quantity = math.floor(request.quantity * request.reserve / alone)
            load[request.finish] += request.quantity
        units = needed()
        for request in group:
            over = factor(int(units[request.finish]), request.finish) - request.reserve
            if over > 0 and request.quantity:
                excess = math.ceil(work.capacity * request.finish * over / discount)
                cut = min(request.quantity, excess)
                request.quantity -= cut
                load[request.finish] -= cut
                units = needed()
        for request in group:
            price = base_price * factor(int(units[request.finish]), request.finish)
            request.price = min(round_half_up(price), 2**31 - 1)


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


def _complete(groups: list[list[Request]], load: Ints, willing: Ints, work: Workload) -> None:
    """Find the earliest day for the rest of each request that was cut short."""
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
        if short and not _fill_forwards(short, spare, work.sent):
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


def _fill_forwards(queue: list[_Shortfall], spare: list[int], sent: int) -> bool:
    """Split each day's spare capacity evenly among those waiting. False if the days run out."""
    for day in range(queue[0].request.finish + 1, len(spare) - 1):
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
