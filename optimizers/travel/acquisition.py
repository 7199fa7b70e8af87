"""The clients' best packages at given pricelines, and with it the hotel auctions as `Auctions`.

At any prices p, the value is at most the clients' best surpluses plus the sum of max(p - line, 0)
over every unit. Subgradient steps lower that bound, and local search turns the clients' choices
into acquisitions, until the two meet or the steps run out. It must agree with `exact.SaaModel` on
one scenario.
"""

from typing import Literal

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.one_shot.auctions import Acquisition, Auctions
from optimizers.travel import saa
from optimizers.travel.packages import (
    FIRST_HOTEL,
    FIRST_TICKET,
    N_GOODS,
    N_TRIPS,
    TRIP_NIGHTS,
    UNAVAILABLE,
    client_values,
    count_goods,
    demand,
    improve_in_pairs,
    improve_singly,
    net_value,
    party_of,
)
from optimizers.travel.problem import BiddingProblem
from protocol.travel.clients import TRIPS
from protocol.travel.goods import GOODS

Solver = Literal["fast", "exact"]  # for SAA

STEPS = 400
# The search stops once no acquisition can be this much better.
GAP = 0.25
# Taken off a trip for each night, so that of equally good acquisitions the smallest is found.
_PER_NIGHT = 1e-4


class HotelAuctions(Auctions):
    """A problem's open hotels. Flights and tickets are traded later, as each scenario needs."""

    def __init__(
        self, problem: BiddingProblem, steps: int = STEPS, solver: Solver = "fast"
    ) -> None:
        clients, flights = len(problem.clients), slice(FIRST_HOTEL)
        prices, resale = problem.buy_later.astype(np.float64), problem.sell_later.astype(np.float64)
        prices[:, flights] = np.minimum(prices[:, flights], problem.buy_now[flights])
        resale[:, :FIRST_TICKET] = 0
        held = np.clip(problem.holdings, 0, clients).astype(np.int64)
        # Free flights are as good as held, even to a heuristic that keeps to its target set.
        held[flights][~prices[:, flights].any(axis=0)] = clients
        hotels = [int(hotel) for hotel in problem.open_hotels]
        super().__init__(hotels, clients + 1, held, problem.buy_now, prices, resale)
        self._problem, self._steps, self._solver = problem, steps, solver
        values = client_values(problem.clients, problem.rules)
        values[:, :N_TRIPS] -= _PER_NIGHT * TRIP_NIGHTS
        self._party = party_of(values)
        # Each search starts where the last one ended, since most differ by a single unit.
        self._packages, self._duals = np.zeros(clients, dtype=np.int64), np.zeros(N_GOODS)
        self._scratch = np.empty_like(self._packages), np.empty(N_GOODS)
        self._known: dict[bytes, tuple[Acquisition, Ints]] = {}

    def acquire(self, lines: Floats) -> Acquisition:
        return self._solve(lines)[0]

    def packages(self, lines: Floats) -> Ints:
        """Each client's package in the best acquisition."""
        return self._solve(lines)[1]

    def best_wins(self) -> Ints:
        if self._solver == "fast":
            plan = saa.solve(self._problem)
        else:
            from optimizers.travel.exact import SaaModel

            plan = SaaModel(self._problem).solve()
        used = (plan.packages[:, :, None] >> np.arange(N_GOODS) & 1).sum(axis=1)
        # The plan also wins the rooms that the rules force on it, but those are not wanted.
        return np.asarray(np.minimum(plan.acquired, np.maximum(used.max(axis=0) - self.held, 0)))

    def ceiling(self, good: int) -> float:
        """The best trip's worth, less the cheapest flights that go with this room."""
        fares, room = self.lines()[:, 0], GOODS[good]
        fare = min(fares[trip.goods[:2]].sum() for trip in TRIPS if room in trip.goods)
        in_good_hotel = room == room.hotel(True, room.day)
        bonus = in_good_hotel * max(client.hotel for client in self._problem.clients)
        return float(self._problem.rules.trip_value + bonus - fare)

    def _solve(self, lines: Floats) -> tuple[Acquisition, Ints]:
        if (key := lines.tobytes()) not in self._known:
            used, finite = np.empty(N_GOODS, dtype=np.int64), np.minimum(lines, UNAVAILABLE)
            value = search(
                self._party, finite, self._duals, self._packages, used, self._steps, self._scratch
            )
            self._known[key] = Acquisition(round(value, 6), used), self._packages.copy()
        return self._known[key]


@kernel
def search(
    party: Floats,
    lines: Floats,
    duals: Floats,
    packages: Ints,
    used: Ints,
    steps: int,
    scratch: tuple[Ints, Floats],
) -> float:
    """Improve `packages` and `duals` in place. Gives the value, and leaves the units in `used`."""
    choices, excess = scratch
    clients = len(packages)
    count_goods(packages, used)
    improve_singly(party, lines, packages, used)
    best, bound = net_value(party, lines, packages, used), np.inf
    for good in range(N_GOODS):
        excess[good] = 0.0
        if duals[good] >= UNAVAILABLE:
            duals[good] = 0.0
    rate = 0.0
    for step in range(steps):
        for good in range(N_GOODS):
            moved = duals[good] + rate * excess[good]
            duals[good] = min(max(moved, lines[good, 0]), lines[good, clients])
        dual_value, norm = demand(party, duals, choices), 0.0
        count_goods(choices, used)
        for good in range(N_GOODS):
            # At a price on its line, a good is supplied in whichever amount fits the demand.
            supply = 0
            while supply < clients and lines[good, supply] < duals[good]:
                dual_value += duals[good] - lines[good, supply]
                supply += 1
            while supply < used[good] and lines[good, supply] <= duals[good]:
                supply += 1
            excess[good] = used[good] - supply
            norm += excess[good] ** 2
        bound = min(bound, dual_value)
        if bound >= best + GAP and (step % 4 == 3 or norm == 0):
            if step % 16 == 15:
                improve_in_pairs(party, lines, choices, used)
            else:
                improve_singly(party, lines, choices, used)
            found = net_value(party, lines, choices, used)
            if found > best:
                best = found
                for client in range(clients):
                    packages[client] = choices[client]
        if bound < best + GAP:
            break
        rate = 1.6 * (1 - step / steps) * (dual_value - best) / max(norm, 1.0)
    count_goods(packages, used)
    if bound >= best + GAP:
        improve_in_pairs(party, lines, packages, used)
    value = net_value(party, lines, packages, used)
    for hotel in range(FIRST_HOTEL, FIRST_TICKET):
        value += _PER_NIGHT * used[hotel]
    return value
