"""How a supplier's line answers one day's RFQs: a price from its load, then what it can make.

Arrays are indexed by days since the RFQs were sent, so 1 is the day of the answer.

With `quirks` the answers follow the original server in three more details, as worked out from its
logs. Only the verification of those logs asks for them.
"""

from typing import NamedTuple

import numpy as np

from local_server.scm.engine.loads import hold_back, net_of_stock, spill
from local_server.scm.engine.pricing import set_prices
from local_server.scm.engine.requests import Requests, first_group_size
from optimizers.kernels.compiled import Ints, kernel
from protocol.scm.rules import Rules


class Workload(NamedTuple):
    sent: int  # the day on which the RFQs were sent
    capacity: int  # today's, before its step
    expected: Ints  # the capacity of each day
    committed: Ints  # to standing orders; entry 0 is left over from yesterday
    free: int  # stock that no order needs


def answer(
    requests: Requests, work: Workload, base_price: int, rules: Rules, quirks: bool = False
) -> None:
    """Fill in the requests, which come in the order in which the supplier serves them."""
    discount, reduction = float(rules.supplier_discount), float(rules.capacity_reduction)
    terms = base_price, rules.short_horizon, discount, reduction, float(rules.reputation_exponent)
    _answer(requests, *work, terms, quirks, np.empty((3, len(work.expected)), np.int64))


@kernel
def _answer(
    requests: Requests,
    sent: int,
    capacity: int,
    expected: Ints,
    committed: Ints,
    free: int,
    terms: tuple[int, int, float, float, float],
    quirks: bool,
    scratch: Ints,
) -> None:
    base_price, horizon, discount, reduction, exponent = terms
    load, willing, spilled = scratch[0], scratch[1], scratch[2]
    net_of_stock(committed, free, load)
    set_prices(requests, load, (capacity, discount), base_price, quirks)
    hold_back(expected, horizon, reduction, willing)
    for day in range(len(load)):
        load[day] = committed[day]
    if _ration(requests, free, load, willing, spilled, exponent):
        for day in range(len(load)):
            willing[day] = max(willing[day] - load[day] - spilled[day], 0) if day else 0
        # The original also offers what it would make on the last day, and so never deliver.
        _complete(requests, willing, max(0, free - spilled[0]), sent, len(load) - 1 + quirks)


@kernel
def _ration(
    requests: Requests, free: int, load: Ints, willing: Ints, spilled: Ints, exponent: float
) -> bool:
    """Add the requests to the load, and share any shortage out by size and by poor reputation.

    Says whether any request was cut.
    """
    for request in requests:
        request.partial = request.quantity
        load[request.finish] += request.quantity
    conflict, cut = spill(load, willing, spilled) + 1, False  # the last day that competes
    while spilled[0] > free:
        shortage, total = spilled[0] - free, 0.0
        for rival in requests:
            if rival.finish <= conflict and rival.partial > 0:
                total += rival.partial / rival.reputation**exponent
        if not total:
            break
        for rival in requests:
            if rival.finish <= conflict and rival.partial > 0:
                weight = rival.partial / rival.reputation**exponent
                share = int(np.floor(rival.partial - shortage * weight / total))
                left = max(0, min(share, rival.partial - 1))
                load[rival.finish] -= rival.partial - left
                rival.partial, cut, clear = left, True, spill(load, willing, spilled)
                if 0 <= clear < rival.finish:
                    conflict = clear
    return cut


@kernel
def _complete(requests: Requests, spare: Ints, pool: int, sent: int, end: int) -> None:
    """Find the earliest day before `end` for the rest of each request that was cut short."""
    for units in spare:
        pool += units
    while len(requests):
        group = requests[: first_group_size(requests)]
        for request in group:
            short = request.quantity - request.partial
            request.pending = short if 0 < short <= pool else 0
            pool -= request.pending
        for place, request in enumerate(group):
            if request.pending:
                for day in range(request.finish + 1, 0, -1):
                    taken = min(request.pending, spare[day])
                    request.pending -= taken
                    spare[day] -= taken
                if not request.pending:
                    request.partial = request.quantity
                elif _fill_forwards(group[place:], spare, sent, end):
                    break
                else:
                    return
        requests = requests[len(group) :]


@kernel
def _fill_forwards(queue: Requests, spare: Ints, sent: int, end: int) -> bool:
    """Split each day's spare capacity evenly among those waiting. False if the days run out."""
    for day in range(queue[0].finish + 1, end):
        while spare[day] and _waiting(queue, day):
            # The odd units go round, starting from a place that the date picks.
            count, place = _waiting(queue, day), 0
            each, odd = spare[day] // count, spare[day] % count
            for request in queue:
                if request.pending and request.finish < day:
                    taken = min(request.pending, each + ((place - day - sent) % count < odd))
                    request.pending -= taken
                    request.complete = 0 if request.pending else day + 1
                    spare[day] -= taken
                    place += 1
        if not _waiting(queue, len(spare)):
            return True
    return False


@kernel
def _waiting(queue: Requests, day: int) -> int:
    """How many lack units that were to be made before that day."""
    count = 0
    for request in queue:
        count += request.pending > 0 and request.finish < day
    return count
