"""Competitive equilibrium prices of the eight hotels (thesis, section 9.5.2).

Each client demands its best trip, or nothing. Prices move by a fixed share of the excess demand.

    surplus[client, trip]  a trip's worth before paying for rooms; -inf if it cannot be had
    weights[client]        how many clients this one stands for
    prices[hotel]          the floor on the way in, and the answer on the way out
"""

from typing import NamedTuple

import numpy as np

from optimizers.compiled import Floats, Ints, kernel
from protocol.travel.clients import TRIPS
from protocol.travel.goods import HOTELS

STEP = 1 / 24
MAX_TATONNEMENT_STEPS = 10_000
# ROOMS[trip, hotel]. The last row is staying at home.
ROOMS = np.array([[h in trip.goods for h in HOTELS] for trip in TRIPS] + [[0] * 8], dtype=float)
HOME = len(TRIPS)
N_HOTELS = len(HOTELS)


class Tally(NamedTuple):
    """The state of one price process. Afterwards `choices` has the trips at the final prices."""

    choices: Ints  # [client], a trip or HOME
    limits: Floats  # [client], the cost of its trip at which it must choose again
    demand: Floats  # [hotel]
    costs: Floats  # [trip]
    rises: Floats  # [hotel], in one step
    cost_rises: Floats  # [trip], in one step
    floors: Floats  # [hotel]


def new_tally(clients: int, floors: Floats) -> Tally:
    demand, rises = np.zeros((2, N_HOTELS))
    costs, cost_rises = np.zeros((2, HOME + 1))
    choices, limits = np.full(clients, HOME, dtype=np.int64), np.full(clients, -1.0)
    return Tally(choices, limits, demand, costs, rises, cost_rises, floors.copy())


@kernel
def _cost_trips(prices: Floats, costs: Floats) -> None:
    trip = 0
    for first in range(4):
        good = cheap = 0.0
        for night in range(first, 4):
            good += prices[night]
            cheap += prices[4 + night]
            costs[trip], costs[trip + 1] = cheap, good
            trip += 2


@kernel
def _choose(surplus: Floats, costs: Floats) -> tuple[int, float]:
    """The best trip, and its lead over the runner-up."""
    choice, best, second = HOME, 0.0, -np.inf
    for trip in range(HOME):
        net = surplus[trip] - costs[trip]
        if net > best:
            choice, best, second = trip, net, best
        else:
            second = max(second, net)
    return choice, best - second


@kernel
def _switch(demand: Floats, old: int, new: int, weight: float) -> None:
    if old != new:
        for hotel in range(N_HOTELS):
            demand[hotel] += weight * (ROOMS[new, hotel] - ROOMS[old, hotel])


@kernel
def ascend(surplus: Floats, weights: Floats, prices: Floats, supply: int, tally: Tally) -> None:
    """Simultaneous ascending auctions: raise prices until no hotel has excess demand.

    No price falls, so a client keeps its trip until that trip's cost has used up its lead. The
    steps up to the first such moment are all alike, and are taken at once.
    """
    choices, limits, demand, costs, rises, cost_rises, _ = tally
    while True:
        _cost_trips(prices, costs)
        for client in range(len(surplus)):
            if costs[choices[client]] >= limits[client]:
                choice, lead = _choose(surplus[client], costs)
                _switch(demand, choices[client], choice, weights[client])
                choices[client] = choice
                limits[client] = np.inf if choice == HOME else costs[choice] + lead
        rising = False
        for hotel in range(N_HOTELS):
            excess = demand[hotel] - supply
            rises[hotel] = STEP * excess if excess > 1e-9 else 0.0
            rising |= excess > 1e-9
        if not rising:
            return
        _cost_trips(rises, cost_rises)
        steps = 1e9
        for client in range(len(surplus)):
            choice = choices[client]
            if limits[client] - costs[choice] < steps * cost_rises[choice]:
                steps = (limits[client] - costs[choice]) / cost_rises[choice]
        for hotel in range(N_HOTELS):
            prices[hotel] += max(np.ceil(steps - 1e-6), 1.0) * rises[hotel]


@kernel
def grope(surplus: Floats, weights: Floats, prices: Floats, supply: int, tally: Tally) -> None:
    """Tatonnement: prices also fall, down to their floors. It need not converge."""
    choices, demand, costs, floors = tally.choices, tally.demand, tally.costs, tally.floors
    for _ in range(MAX_TATONNEMENT_STEPS):
        _cost_trips(prices, costs)
        for client in range(len(surplus)):
            choice, _lead = _choose(surplus[client], costs)
            _switch(demand, choices[client], choice, weights[client])
            choices[client] = choice
        moved = False
        for hotel in range(N_HOTELS):
            price = max(prices[hotel] + STEP * (demand[hotel] - supply), floors[hotel])
            moved |= abs(price - prices[hotel]) > 1e-9
            prices[hotel] = price
        if not moved:
            return
