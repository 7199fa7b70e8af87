"""A line's prices, which rise with the share of its capacity that is taken up to the due day."""

import numpy as np

from local_server.scm.engine.loads import needed_by
from local_server.scm.engine.requests import Requests, first_group_size
from optimizers.kernels.compiled import Ints, kernel

# Handing back settles in a few passes. This only bounds the work on a forged log.
MAX_PASSES = 50
Tariff = tuple[int, float]  # the line's capacity, and the discount of an idle one


@kernel
def set_prices(requests: Requests, load: Ints, tariff: Tariff, base: int, hand_back: bool) -> None:
    """Each reputation in turn joins the load, with each request cut until it meets its reserve."""
    while len(requests):
        group = requests[: first_group_size(requests)]
        for request in group:
            if request.quantity:
                alone = _share(request.quantity, request.finish, tariff)
                if alone > request.reserve:
                    request.quantity = np.floor(request.quantity * request.reserve / alone)
                load[request.finish] += request.quantity
                request.asked = request.quantity if request.reserve < np.inf else -1
        _cut(group, load, tariff)
        for _ in range(MAX_PASSES * hand_back):
            if not _cut_afresh(group, load, tariff):
                break
        for request in group:
            share = _share(needed_by(load, tariff[0], request.finish), request.finish, tariff)
            request.price = min(np.floor(base * share + 0.5), 2**31 - 1)
        requests = requests[len(group) :]


@kernel
def _share(units: int, finish: int, tariff: Tariff) -> float:
    """Of the base price."""
    capacity, discount = tariff
    return 1 - discount + discount * units / (capacity * finish)


@kernel
def _cut(requests: Requests, load: Ints, tariff: Tariff) -> None:
    capacity, discount = tariff
    for request in requests:
        if request.asked > 0:
            needed = needed_by(load, capacity, request.finish)
            over = _share(needed, request.finish, tariff) - request.reserve
            if over > 0:
                excess = np.ceil(capacity * request.finish * over / discount)
                load[request.finish] -= request.quantity
                request.quantity = max(request.asked - excess, 0)
                load[request.finish] += request.quantity


@kernel
def _cut_afresh(group: Requests, load: Ints, tariff: Tariff) -> bool:
    """Make each day's cuts again, and say whether any changed.

    A request may have been cut for the spill of a later one, which was then cut itself.
    """
    start, day = 0, -1
    for place, request in enumerate(group):
        request.pending = request.quantity
        if request.asked >= 0:
            if request.finish != day:
                _cut(group[start:place], load, tariff)
                start, day = place, request.finish
            load[day] += request.asked - request.quantity
            request.quantity = request.asked
    _cut(group[start:], load, tariff)
    changed = False
    for request in group:
        changed |= request.pending != request.quantity
    return changed
