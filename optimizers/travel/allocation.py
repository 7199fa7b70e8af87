"""The best use of a seat's goods, which is its utility. Exact, by branch and bound.

Pricing each good at p >= 0 bounds the utility by p . holdings plus every client's best surplus.
Subgradient steps lower that bound, local search finds allocations, and a node that neither settles
is split on whether one client gets one good. It must agree with `exact.allocate_exactly`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.lanes import LANES, at, blank
from optimizers.travel.packages import (
    FIRST_TICKET,
    N_GOODS,
    UNAVAILABLE,
    best_package,
    client_values,
    count_goods,
    improve_in_pairs,
    net_value,
    party_of,
    trip_of,
)
from protocol.travel.clients import Client, Trip
from protocol.travel.goods import Good, by_good
from protocol.travel.rules import STANDARD, Rules

# Most holdings need a few nodes. Past this many, as with identical clients, HiGHS is quicker.
MAX_NODES = 1000
STEPS = 60
# Utilities are whole, so a bound must promise nearly 1 more to be worth following.
WORTHWHILE = 0.999
# What all nodes share: the party, holdings, pricelines, the best packages, and two scratch arrays.
_Tree = tuple[Floats, Ints, Floats, Ints, Ints, Ints]


@dataclass(frozen=True)
class Allocation:
    utility: int
    trips: tuple[Trip | None, ...]  # by client; None stays at home
    clients: tuple[Client, ...] = field(default=(), repr=False, compare=False)


def allocate(
    clients: Sequence[Client], holdings: Sequence[int] | Mapping[Good, int], rules: Rules = STANDARD
) -> Allocation:
    """The clients' trips of greatest total utility. `holdings` is a list or dict by `Good`."""
    holdings = by_good(holdings, "holdings", 0)
    held = np.array([min(max(count, 0), len(clients)) for count in holdings], dtype=np.int64)
    lines = np.where(np.arange(len(clients) + 1) < held[:, None], 0.0, UNAVAILABLE)
    packages = np.zeros(len(clients), dtype=np.int64)
    if _search(party_of(client_values(clients, rules)), held, lines, packages):
        trips = tuple(trip_of(int(package)) for package in packages)
    else:
        from optimizers.travel.exact import allocate_exactly

        trips = allocate_exactly(clients, held.tolist(), rules)
    pairs = zip(clients, trips, strict=True)
    utility = sum(client.utility(trip, rules) for client, trip in pairs)
    return Allocation(utility, trips, tuple(clients))


def _search(party: Floats, held: Ints, lines: Floats, packages: Ints) -> bool:
    """Leave the best packages in `packages`. False if the search ran out of nodes."""
    # A node is forced[client, good] (1 must have, -1 must not, 0 open) and its parent's prices.
    nodes = [(np.tile(-(held == 0).astype(np.int64), (len(packages), 1)), np.zeros(N_GOODS))]
    best = 0.0
    scratch = np.empty_like(packages), np.empty_like(held)
    tree = (party, held, lines, packages, *scratch)
    for _ in range(MAX_NODES):
        if not nodes:
            return True
        forced, prices = nodes.pop()
        share = np.zeros(forced.shape)
        best, settled = _bound(tree, forced, prices, share, best)
        if settled or forced.all():
            continue
        # Split where the clients wavered most, and on trips before tickets.
        doubt = share * (1 - share) + 1e-3 * share
        doubt[:, :FIRST_TICKET] *= 4
        where = np.unravel_index(np.where(forced == 0, doubt, -1).argmax(), forced.shape)
        for choice in (-1, 1):
            child = forced.copy()
            child[where] = choice
            nodes.append((child, prices.copy()))
    return not nodes


@kernel
def _bound(
    tree: _Tree, forced: Ints, prices: Floats, share: Floats, best: float
) -> tuple[float, bool]:
    """The best utility known, and whether the node is proved to hold no better.

    `share[client, good]` gets the fraction of the steps in which the client chose the good.
    """
    party, held, lines, best_packages, packages, used = tree
    for step in range(STEPS):
        bound = _respond(party, forced, prices, packages)
        count_goods(packages, used)
        norm = 0.0
        for good in range(N_GOODS):
            bound += prices[good] * held[good]
            if used[good] > held[good] or prices[good] > 0:
                norm += (used[good] - held[good]) ** 2
        if bound < best + WORTHWHILE:
            return best, True
        rate = 1.8 * (1 - step / STEPS) * (bound - best) / max(norm, 1.0)
        for good in range(N_GOODS):
            prices[good] = min(max(prices[good] + rate * (used[good] - held[good]), 0.0), 1e5)
            for client in range(len(packages)):
                share[client, good] += (packages[client] >> good & 1) / STEPS
        if step % 10 == 9 or norm == 0:
            improve_in_pairs(party, lines, packages, used)
            found = net_value(party, lines, packages, used)
            if found > best:
                best = found
                for client in range(len(packages)):
                    best_packages[client] = packages[client]
    return best, False


@kernel
def _respond(party: Floats, forced: Ints, prices: Floats, packages: Ints) -> float:
    """Each client's best package among those that the node allows, and their total surplus."""
    own, total = blank(N_GOODS, np.float64), 0.0
    for block in range(len(party)):
        first = block * LANES
        for lane in range(LANES):
            client = min(first + lane, len(packages) - 1)
            for good in range(N_GOODS):
                own[good, lane] = prices[good] - UNAVAILABLE * forced[client, good]
        surplus, choices = best_package(party[block], own)
        for client in range(first, min(first + LANES, len(packages))):
            for good in range(N_GOODS):
                total -= UNAVAILABLE * (forced[client, good] > 0)
            packages[client] = at(choices, client - first)
            total += at(surplus, client - first)
    return total
