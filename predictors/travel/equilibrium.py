"""Competitive equilibrium prices of the eight hotels (thesis, section 9.5.2).

Each client demands its best trip, or nothing. Prices move by a fixed share of the excess demand.

    surplus[client, trip]  a trip's worth before paying for rooms; -inf if it cannot be had
    weights[client]        how many clients this one stands for
    prices[hotel]          the floor on the way in, and the answer on the way out

In the kernels the eight hotels fill one row of lanes, and the trips three.
"""

from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.kernels.lanes import (
    LANES,
    Lanes,
    at,
    bits,
    blank,
    larger,
    largest,
    lowest_bit,
    row,
    set_row,
    where,
)
from protocol.travel.clients import TRIPS
from protocol.travel.goods import HOTELS

STEP = 1 / 24
MAX_TATONNEMENT_STEPS = 10_000
# ROOMS[trip, hotel]. The last row is staying at home.
ROOMS = np.array([[h in trip.goods for h in HOTELS] for trip in TRIPS] + [[0] * 8], dtype=float)
HOME = len(TRIPS)
N_HOTELS = len(HOTELS)
_ROWS = 3
_PLACES = np.arange(_ROWS * LANES).reshape(_ROWS, LANES)
_NEEDS = np.pad(ROOMS, [(0, _PLACES.size - len(ROOMS)), (0, 0)]).T.reshape(-1, LANES).copy()


class PriceProcess(NamedTuple):
    """The state of one price process. Afterwards `choices` has the trips at the final prices."""

    choices: Ints  # [client], a trip or HOME
    groups: Ints  # the same memory, as [row, lane]
    limits: Floats  # [client], the cost of its trip at which it must choose again
    worths: Floats  # [client, row, lane], the surpluses
    floors: Floats  # [1, hotel]


def new_process(clients: int, floors: Floats) -> PriceProcess:
    groups = np.full((-(-clients // LANES), LANES), HOME, dtype=np.int64)
    limits, worths = np.empty(clients), np.empty((clients, _ROWS, LANES))
    return PriceProcess(
        groups.ravel()[:clients], groups, limits, worths, floors.reshape(1, -1).copy()
    )


@kernel
def _lay_out(surplus: Floats, state: PriceProcess) -> None:
    for client in range(len(surplus)):
        state.limits[client] = -1.0
        for trip in range(_ROWS * LANES):  # staying at home is not chosen from these
            worth = surplus[client, trip] if trip < HOME else -np.inf
            state.worths[client, trip // LANES, trip % LANES] = worth


@kernel
def _cost_trips(prices: Lanes, costs: Floats) -> None:
    for k in range(_ROWS):
        good = cheap = 0.0
        for night in range(4):
            good += row(_NEEDS, night * _ROWS + k) * at(prices, night)
            cheap += row(_NEEDS, (4 + night) * _ROWS + k) * at(prices, 4 + night)
        set_row(costs, k, good + cheap)


@kernel
def _choose(worths: Floats, costs: Floats) -> tuple[int, float]:
    """The first of the best trips, and its lead over the runner-up."""
    a, b = row(worths, 0) - row(costs, 0), row(worths, 1) - row(costs, 1)
    c = row(worths, 2) - row(costs, 2)
    best = largest(larger(larger(a, b), c))
    if best <= 0:
        return HOME, np.inf
    choice = lowest_bit(bits(a == best) | bits(b == best) << LANES | bits(c == best) << 2 * LANES)
    a, b = where(row(_PLACES, 0) == choice, 0.0, a), where(row(_PLACES, 1) == choice, 0.0, b)
    c = where(row(_PLACES, 2) == choice, 0.0, c)
    return choice, best - largest(larger(larger(a, b), c))


@kernel
def ascend(
    surplus: Floats, weights: Floats, prices: Floats, supply: int, state: PriceProcess
) -> None:
    """Simultaneous ascending auctions: raise prices until no hotel has excess demand.

    No price falls, so a client keeps its trip until that trip's cost has used up its lead. The
    steps up to the first such moment are all alike, and are taken at once.
    """
    choices, groups, limits, worths, floors = state
    costs, cost_rises = blank(_ROWS, np.float64), blank(_ROWS, np.float64)
    least = blank(_ROWS, np.float64)  # the lowest limit among each trip's clients
    _lay_out(surplus, state)
    for k in range(_ROWS):
        set_row(least, k, where(row(_PLACES, k) == HOME, -1.0, np.inf))
    price, demand = row(floors, 0), row(ROOMS, HOME)
    while True:
        _cost_trips(price, costs)
        due = 0  # a bit for each trip with a client that must choose again
        for k in range(_ROWS):
            reached = row(costs, k) >= row(least, k)
            due |= bits(reached) << k * LANES
            set_row(least, k, where(reached, np.inf, row(least, k)))
        for first in range(0, len(groups), LANES):
            waiting = 0
            for k in range(first, min(first + LANES, len(groups))):
                waiting |= bits((due >> row(groups, k) & 1) != 0) << (k - first) * LANES
            while waiting:
                client, waiting = first * LANES + lowest_bit(waiting), waiting & waiting - 1
                if client >= len(choices):
                    break
                old = new = choices[client]
                if costs[old >> 3, old & 7] >= limits[client]:
                    new, lead = _choose(worths[client], costs)
                    limits[client] = costs[new >> 3, new & 7] + lead
                    if new != old:
                        choices[client] = new
                        demand += weights[client] * (row(ROOMS, new) - row(ROOMS, old))
                least[new >> 3, new & 7] = min(least[new >> 3, new & 7], limits[client])
        excess = demand - supply
        if not bits(excess > 1e-9):
            break
        rises = where(excess > 1e-9, STEP * excess, 0.0)
        _cost_trips(rises, cost_rises)
        soonest = -1e9
        for k in range(_ROWS):
            steps = (row(costs, k) - row(least, k)) / row(cost_rises, k)
            soonest = larger(where(row(cost_rises, k) > 0, steps, -np.inf), soonest)
        price += max(np.ceil(-largest(soonest) - 1e-6), 1.0) * rises
    for hotel in range(N_HOTELS):
        prices[hotel] = at(price, hotel)


@kernel
def tatonnement(
    surplus: Floats, weights: Floats, prices: Floats, supply: int, state: PriceProcess
) -> None:
    """Tatonnement: prices also fall, down to their floors. It need not converge."""
    choices, costs, floors = state.choices, blank(_ROWS, np.float64), row(state.floors, 0)
    _lay_out(surplus, state)
    price, demand = floors, row(ROOMS, HOME)
    for _ in range(MAX_TATONNEMENT_STEPS):
        _cost_trips(price, costs)
        for client in range(len(surplus)):
            old, (new, _lead) = choices[client], _choose(state.worths[client], costs)
            if new != old:
                choices[client] = new
                demand += weights[client] * (row(ROOMS, new) - row(ROOMS, old))
        before, price = price, larger(price + STEP * (demand - supply), floors)
        if not bits(larger(price - before, before - price) > 1e-9):
            break
    for hotel in range(N_HOTELS):
        prices[hotel] = at(price, hotel)
