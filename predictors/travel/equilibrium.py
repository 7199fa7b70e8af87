"""Competitive equilibrium prices of the eight hotels (thesis, section 9.5.2).

Each client demands its best trip, or nothing. Prices move by a fixed share of the excess demand.

    surplus[client, trip]  a trip's worth before paying for rooms; -inf if it cannot be had
    weights[client]        how many clients this one stands for
    prices[hotel]          the answer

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
# By night and then row, whether each trip stays that night. Those in the good hotel are the odd.
_STAYS = np.pad(ROOMS[:, :4] + ROOMS[:, 4:], [(0, _PLACES.size - len(ROOMS)), (0, 0)])
_STAYS = _STAYS.T.reshape(-1, LANES).copy()
_WORD = 64


class PriceProcess(NamedTuple):
    """The state of one price process. Afterwards `choices` has the trips at the final prices."""

    choices: Ints  # [client], a trip or HOME
    takers: Ints  # [word, trip], a bit for each client on that trip
    limits: Floats  # [client], the cost of its trip at which it must choose again
    worths: Floats  # [client, row, lane], the surpluses
    floors: Floats  # [1, hotel]
    step: float  # the share of the excess demand by which a price moves


def new_process(clients: int, floors: Floats, step: float = STEP) -> PriceProcess:
    choices = np.empty(clients, dtype=np.int64)
    takers = np.empty((-(-clients // _WORD), HOME + 1), dtype=np.int64)
    limits, worths = np.empty(clients), np.empty((clients, _ROWS, LANES))
    return PriceProcess(choices, takers, limits, worths, floors.reshape(1, -1).copy(), step)


@kernel
def _lay_out(surplus: Floats, state: PriceProcess) -> None:
    for client in range(len(surplus)):
        state.choices[client], state.limits[client] = HOME, -1.0
        for trip in range(_ROWS * LANES):  # staying at home is not chosen from these
            worth = surplus[client, trip] if trip < HOME else -np.inf
            state.worths[client, trip // LANES, trip % LANES] = worth


@kernel
def _cost_trips(prices: Lanes, costs: Floats) -> None:
    in_good = (row(_PLACES, 0) & 1) != 0
    for k in range(_ROWS):
        cost = 0.0
        for night in range(k, 4):  # a later row has later arrivals
            price = where(in_good, at(prices, night), at(prices, 4 + night))
            cost += row(_STAYS, night * _ROWS + k) * price
        set_row(costs, k, cost)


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
    choices, takers, limits, worths, floors, step = state
    costs, cost_rises = blank(_ROWS, np.float64), blank(_ROWS, np.float64)
    least = blank(_ROWS, np.float64)  # the lowest limit among each trip's clients
    _lay_out(surplus, state)
    for k in range(_ROWS):
        set_row(least, k, where(row(_PLACES, k) == HOME, -1.0, np.inf))
    for word in range(len(takers)):
        for trip in range(HOME + 1):
            takers[word, trip] = 0
    for client in range(len(choices)):
        takers[client // _WORD, HOME] |= 1 << client % _WORD
    price, demand = row(floors, 0), row(ROOMS, HOME)
    while True:
        _cost_trips(price, costs)
        due = 0  # a bit for each trip with a client that must choose again
        for k in range(_ROWS):
            reached = row(costs, k) >= row(least, k)
            due |= bits(reached) << k * LANES
            set_row(least, k, where(reached, np.inf, row(least, k)))
        slack = np.inf  # by hotel, the least lead among those of its guests who chose just now
        for word in range(len(takers)):
            waiting, trips = 0, due
            while trips:
                waiting, trips = waiting | takers[word, lowest_bit(trips)], trips & trips - 1
            while waiting:
                client, bit = word * _WORD + lowest_bit(waiting), waiting & -waiting
                waiting ^= bit
                old = new = choices[client]
                if costs[old >> 3, old & 7] >= limits[client]:
                    new, lead = _choose(worths[client], costs)
                    choices[client], limits[client] = new, costs[new >> 3, new & 7] + lead
                    slack = where((row(ROOMS, new) > 0) & (lead < slack), lead, slack)
                    demand += weights[client] * (row(ROOMS, new) - row(ROOMS, old))
                    takers[word, old] ^= bit
                    takers[word, new] ^= bit
                least[new >> 3, new & 7] = min(least[new >> 3, new & 7], limits[client])
        excess = demand - supply
        if not bits(excess > 1e-9):
            break
        rises = where(excess > 1e-9, step * excess, 0.0)
        if bits((rises >= slack) & (rises > 0)):  # as in most steps, a client is about to switch
            price += rises
            continue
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
        before, price = price, larger(price + state.step * (demand - supply), floors)
        if not bits(larger(price - before, before - price) > 1e-9):
            break
    for hotel in range(N_HOTELS):
        prices[hotel] = at(price, hotel)
