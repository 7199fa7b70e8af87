"""Hotel prices by tatonnement on expected demand, as Walverine predicts them (section 8.5.1).

Clients who prefer the same days differ only in their hotel bonus, which is uniform. So each such
group splits between its best trip in either hotel, in shares that take no sampling. With steps
that start large, this agrees with `HotelPredictor("tatonnement", "expected")` in far less time.
"""

from functools import lru_cache

import numpy as np

from optimizers.kernels.compiled import Floats, kernel
from optimizers.travel.packages import (
    N_TRIPS,
    TRIP_FLIGHTS,
    TRIP_NIGHTS,
    client_values,
)
from predictors.travel.equilibrium import HOME, N_HOTELS, ROOMS, STEP
from predictors.travel.hotels import ticket_surpluses
from protocol.travel.clients import STAYS, Client
from protocol.travel.goods import HOTELS
from protocol.travel.rules import Rules
from protocol.travel.view import TravelView

STEPS = 1500
# The share of the excess demand by which prices move shrinks from this to the thesis's.
FIRST_STEP = 1.0


def expected_prices(view: TravelView, flights: Floats, steps: int = STEPS) -> Floats:
    """prices[hotel]: never under the ask, and infinite once closed."""
    rules, own = view.rules, len(view.clients)
    closed = np.array([view.quotes[hotel].closed for hotel in HOTELS])
    prices = np.array([view.quotes[hotel].ask for hotel in HOTELS], dtype=np.float64)
    if not closed.all():
        surplus = trip_surpluses((*view.clients, *keenest_clients(rules)), rules, flights)
        others = (rules.agents - 1) * rules.clients / len(STAYS)
        bonuses = rules.hotel_bonus[1] - rules.hotel_bonus[0] + 1
        groups = np.array([(1, 1)] * own + [(others, bonuses)] * len(STAYS), dtype=np.float64)
        scratch = prices.copy(), np.zeros(HOME + 1), np.zeros(HOME + 1)
        _tatonnement(surplus, groups, prices, rules.rooms, steps, scratch)
    return np.where(closed, np.inf, prices)


def trip_surpluses(clients: tuple[Client, ...], rules: Rules, flights: Floats) -> Floats:
    """[client, trip]: what is left for rooms, counting the usual gain from tickets."""
    worths = _worths(clients, rules) + ticket_surpluses(rules)[TRIP_NIGHTS]
    return np.asarray(worths - flights[TRIP_FLIGHTS].sum(axis=1))


def keenest_clients(rules: Rules) -> tuple[Client, ...]:
    """For each stay, the client who would pay most for the good hotel."""
    return tuple(Client(*stay, rules.hotel_bonus[1], (0, 0, 0)) for stay in STAYS)


@lru_cache(maxsize=128)
def _worths(clients: tuple[Client, ...], rules: Rules) -> Floats:
    return client_values(clients, rules)[:, :N_TRIPS]


@kernel
def _tatonnement(
    surplus: Floats,
    groups: Floats,
    prices: Floats,
    supply: int,
    steps: int,
    scratch: tuple[Floats, Floats, Floats],
) -> None:
    """`surplus[group, trip]` is its keenest client's. `groups[group]` is (size, bonuses)."""
    floors, costs, takers = scratch
    for step in range(steps):
        for trip in range(HOME):
            costs[trip] = takers[trip] = 0.0
            for hotel in range(N_HOTELS):
                costs[trip] += ROOMS[trip, hotel] * prices[hotel]
        for group in range(len(groups)):
            cheap, good, in_cheap, in_good = HOME, HOME, 0.0, -np.inf
            for trip in range(0, HOME, 2):
                if surplus[group, trip] - costs[trip] > in_cheap:
                    cheap, in_cheap = trip, surplus[group, trip] - costs[trip]
                if surplus[group, trip + 1] - costs[trip + 1] > in_good:
                    good, in_good = trip + 1, surplus[group, trip + 1] - costs[trip + 1]
            share = min(max((in_good - in_cheap + 0.5) / groups[group, 1], 0.0), 1.0)
            takers[good] += groups[group, 0] * share
            takers[cheap] += groups[group, 0] * (1 - share)
        rate = max(FIRST_STEP * (1 - step / steps) ** 2, STEP)
        for hotel in range(N_HOTELS):
            demand = 0.0
            for trip in range(HOME):
                demand += ROOMS[trip, hotel] * takers[trip]
            prices[hotel] = max(prices[hotel] + rate * (demand - supply), floors[hotel])
