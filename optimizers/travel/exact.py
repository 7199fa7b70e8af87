"""Exact models of allocation and of SAA, in PuLP. Equation numbers are the thesis's.

The printed model has a variable for each of a client's 392 trips with tickets, and for each price
of each room. The compact model separates trips from tickets and counts the rooms at each price.
Both have the same optimum.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np
import pulp

from optimizers.kernels import highs
from optimizers.kernels.compiled import Ints
from optimizers.kernels.highs import Expression, Model, whole
from optimizers.travel.packages import trip_of
from optimizers.travel.problem import BiddingProblem, Plan
from protocol.travel.clients import TRIPS, Client, Trip
from protocol.travel.goods import EVENT_TYPES, GOODS, NIGHTS, TICKETS, Good
from protocol.travel.rules import STANDARD, Rules

TRIPS_WITH_TICKETS = tuple(
    Trip(trip.arrival, trip.departure, trip.good_hotel, (first, second, third))
    for trip in TRIPS
    for first, second, third in product((0, *range(trip.arrival, trip.departure)), repeat=3)
    if all(day == 0 or (first, second, third).count(day) == 1 for day in (first, second, third))
)
_GOODS_OF = {trip: trip.goods for trip in TRIPS_WITH_TICKETS}


class _ClientChoices:
    """The clients' choices in one scenario: their utility, and the use of each good."""

    def __init__(
        self, model: Model, name: str, clients: Sequence[Client], rules: Rules, printed: bool
    ) -> None:
        self.utility: list[tuple[Expression, float]] = []
        self.use: dict[Good, list[Expression]] = defaultdict(list)
        self._options: list[list[tuple[Expression, int]]] = []
        for c, client in enumerate(clients):
            trips = {
                trip: model.add_variable(f"trip_{name}_{c}_{t}", cat="Binary")
                for t, trip in enumerate(TRIPS_WITH_TICKETS if printed else TRIPS)
            }
            model += pulp.lpSum(trips.values()) <= 1  # (9.18)
            self._options.append([])
            for trip, chosen in trips.items():
                self._offer(chosen, client.utility(trip, rules), _GOODS_OF[trip])
            if not printed:
                self._offer_tickets(model, f"{name}_{c}", client, trips)

    def _offer(self, chosen: Expression, value: float, goods: list[Good]) -> None:
        self.utility.append((chosen, value))
        self._options[-1].append((chosen, sum(1 << good for good in goods)))
        for good in goods:
            self.use[good].append(chosen)

    def _offer_tickets(
        self, model: Model, name: str, client: Client, trips: dict[Trip, Expression]
    ) -> None:
        goes = {t: model.add_variable(f"goes_{name}_{t}", cat="Binary") for t in TICKETS}
        for event, value in zip(EVENT_TYPES, client.events, strict=True):
            tickets = [Good.ticket(event, night) for night in NIGHTS]
            model += pulp.lpSum(goes[ticket] for ticket in tickets) <= pulp.lpSum(trips.values())
            for ticket in tickets:
                self._offer(goes[ticket], value, [ticket])
        for night in NIGHTS:
            in_town = (v for trip, v in trips.items() if trip.arrival <= night < trip.departure)
            outings = (goes[Good.ticket(event, night)] for event in EVENT_TYPES)
            model += pulp.lpSum(outings) <= pulp.lpSum(in_town)

    def packages(self) -> list[int]:
        return [sum(goods for chosen, goods in row if whole(chosen)) for row in self._options]


def allocate_exactly(
    clients: Sequence[Client], holdings: Sequence[int], rules: Rules = STANDARD
) -> tuple[Trip | None, ...]:
    model = pulp.LpProblem("allocation", pulp.LpMaximize)
    choices = _ClientChoices(model, "final", clients, rules, printed=False)
    for good in GOODS:
        model += pulp.lpSum(choices.use[good]) <= max(holdings[good], 0)
    model += pulp.LpAffineExpression(choices.utility)
    highs.solve(model)
    return tuple(map(trip_of, choices.packages()))


class SaaModel:
    """The sample average approximation, (9.17) to (9.23), with the problem's trade limits."""

    def __init__(self, problem: BiddingProblem, printed: bool = False) -> None:
        self.seconds = 0.0  # of processor time that HiGHS took, without building the model
        self._problem = problem
        self._model = model = pulp.LpProblem("saa", pulp.LpMaximize)
        scenarios = range(problem.scenarios)
        self._choices = [
            _ClientChoices(model, str(s), problem.clients, problem.rules, printed)
            for s in scenarios
        ]
        self._low, self._high = problem.trade_limits()
        self._later = problem.later_costs()
        self._takings: list[Expression] = []
        self._acquired = [
            self._bid(good, printed) if good.is_hotel else self._trade(good, printed)
            for good in GOODS
        ]
        utility = (pulp.LpAffineExpression(choices.utility) for choices in self._choices)
        model += pulp.lpSum([*utility, *self._takings])  # (9.17)

    def fix(self, acquired: Ints) -> None:
        """Hold the first stage at a plan's, so that solving gives that plan's true value."""
        for good in GOODS:
            for s, amount in enumerate(self._acquired[good]):
                self._model += amount == int(acquired[s, good])

    def solve(self, gap: float | None = 0.0, time_limit: float = np.inf) -> Plan:
        _, open_gap, self.seconds = highs.solve(self._model, gap, time_limit)
        value = (pulp.value(self._model.objective) or 0.0) / self._problem.scenarios
        bound = value + open_gap / self._problem.scenarios
        acquired = [[whole(amount) for amount in column] for column in self._acquired]
        packages = [choices.packages() for choices in self._choices]
        return Plan(np.array(acquired).T.copy(), np.array(packages), value, bound)

    def bound_within(self, time_limit: float) -> float:
        """The optimum at HiGHS's default gap, or a looser bound if it takes longer."""
        bound, self.seconds = highs.upper_bound_apart(self._model, time_limit)
        return bound / self._problem.scenarios

    def _count(self, name: str, most: int, kind: str = "Integer") -> Expression:
        return self._model.add_variable(name, 0, int(most), cat=kind)

    def _bid(self, hotel: Good, printed: bool) -> list[Expression]:
        """The rooms won in each scenario."""
        problem, most = self._problem, int(self._high[hotel])
        needed = problem.winning_bids(hotel)
        prices = sorted(set(needed)) if most else []
        if printed:
            bid = [
                [self._count(f"bid_{hotel}_{p}_{q}", 1) for q in range(most)]
                for p in range(len(prices))
            ]
            for unit in zip(*bid, strict=True):
                self._model += pulp.lpSum(unit) <= 1  # (9.23)
        else:
            bid = [[self._count(f"bid_{hotel}_{p}", most)] for p in range(len(prices))]
        if most:
            self._model += pulp.lpSum(bid) >= int(problem.hqw[hotel])  # (9.22)
        if most and not printed:
            self._model += pulp.lpSum(bid) <= most
        won = [pulp.lpSum(b for p, b in zip(prices, bid, strict=True) if p >= y) for y in needed]
        for s, rooms in enumerate(won):
            self._limit_use(s, hotel, rooms)  # (9.20)
            if most:
                self._takings.append(-float(problem.buy_later[s, hotel]) * rooms)
        return won

    def _trade(self, good: Good, printed: bool) -> list[Expression]:
        """The flights or tickets bought now, less those sold, which is alike in every scenario."""
        problem, owned = self._problem, int(self._problem.holdings[good])
        buy = self._count(f"buy_{good}", self._high[good])
        sell = self._count(f"sell_{good}", -self._low[good])
        if good.is_ticket:
            self._model += buy + sell <= 1
        ask = float(problem.buy_now[good]) if self._high[good] else 0.0
        # Later trades come out whole by themselves, and HiGHS is quicker if not told to see to it.
        kind = "Integer" if printed else "Continuous"
        usable, sellable = len(problem.clients) - min(owned, 0), good.is_ticket * max(owned, 0)
        for s in range(problem.scenarios):
            later = float(self._later[s, good])
            on_sale = np.isfinite(later)
            buy2 = self._count(f"buy2_{good}_{s}", on_sale * usable, kind)
            sell2 = self._count(f"sell2_{good}_{s}", sellable, kind)
            self._model += sell + sell2 <= max(owned, 0)
            self._limit_use(s, good, buy + buy2 - sell - sell2)  # (9.19), (9.21)
            sales = float(problem.sell_now[good]) * sell
            sales += float(problem.sell_later[s, good]) * sell2
            self._takings.append(sales - ask * buy - (later if on_sale else 0.0) * buy2)
        return [buy - sell] * problem.scenarios

    def _limit_use(self, s: int, good: Good, gained: Expression) -> None:
        owned = int(self._problem.holdings[good])
        self._model += pulp.lpSum(self._choices[s].use[good]) <= owned + gained
