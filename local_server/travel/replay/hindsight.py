"""What a Travel seat could have scored at the game's realised prices, and where the rest went.

The seat's cost is what its trips needed at those prices, plus what it left unused, plus what it
overpaid. So its gap from the best splits exactly into those two and its trips' own shortfall.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from local_server.travel.replay.causes import CAUSES
from local_server.travel.replay.problems import MAX_CLIENTS
from optimizers.kernels.compiled import Floats
from optimizers.travel.acquisition import search
from optimizers.travel.packages import (
    N_GOODS,
    UNAVAILABLE,
    client_values,
    package_of,
    party_of,
    trip_of,
)
from protocol.travel.clients import Client, Trip
from protocol.travel.events import Closed, Dealt, Event, Quoted, Scored, Traded
from protocol.travel.goods import FLIGHTS, GOODS, HOTELS, TICKETS, Good
from protocol.travel.rules import Rules
from protocol.travel.state import Account

BASIS = (
    "The best trips with each flight at its lowest fare, each room at its closing price, and "
    "tickets at their mean price, in the numbers that were traded. Other bids might have moved "
    "those prices."
)
STEPS = 2000

Trips = Sequence[Trip | None]


@dataclass(frozen=True)
class Realised:
    """By good: what one cost, and how many a seat could have bought, or of a ticket sold."""

    prices: list[float]
    depths: list[int]
    dealt: dict[int, list[int]]  # by seat, and then by good

    def lines(self, seat: int, clients: int) -> Floats:
        """[good, k]: the cost of using one more. A ticket that could be sold costs its price."""
        lines = np.full((N_GOODS, clients + 1), UNAVAILABLE)
        for good, dealt in zip(GOODS, self.dealt[seat], strict=True):
            lines[good, : dealt + self.depths[good]] = min(self.prices[good], UNAVAILABLE)
            lines[good, : max(dealt - self.depths[good], 0)] = 0
        return lines

    def cost(self, seat: int, good: Good, used: int) -> float:
        """Of coming by that many, with the rest sold as far as they can be."""
        return self.prices[good] * max(used - self.dealt[seat][good], -self.depths[good])


def realised_prices(events: Iterable[Event], rules: Rules) -> Realised:
    fares: dict[Good, list[float]] = {flight: [] for flight in FLIGHTS}
    closings, last, dealt = dict[Good, float](), dict[Good, float](), dict[int, list[int]]()
    units, money = [0] * N_GOODS, [0.0] * N_GOODS

    def sale(good: Good, quantity: int, price: float) -> None:
        units[good] += quantity
        money[good] += quantity * price
        last[good] = price

    for event in events:
        match event:
            case Dealt():
                dealt[event.seat] = [0] * TICKETS[0] + [*event.tickets]
            case Quoted() if event.good.is_flight and event.ask:
                fares[event.good].append(event.ask)
            case Quoted(good=good, last=price) if good.is_ticket and price is not None:
                if price != last.get(good):  # all that a client sees of others' trades
                    sale(good, 1, price)
            case Closed() if event.good.is_hotel:
                closings[event.good] = event.ask
            case Traded():
                sale(event.good, event.quantity, event.price)
                fares.get(event.good, []).append(event.price)  # a client may have missed the quote
    prices = [money[g] / units[g] if units[g] else closings.get(g, 0.0) for g in GOODS]
    for flight, seen in fares.items():
        prices[flight] = min(seen, default=0.0)
        units[flight] = max(units[flight], MAX_CLIENTS * bool(seen))
    for hotel in closings:
        units[hotel] = max(units[hotel], rules.rooms)
    return Realised(prices, units, dealt)


def best_trips(clients: Sequence[Client], scored: Scored, at: Realised, rules: Rules) -> Trips:
    """The search starts from the trips that the seat had, and so never ends below them."""
    packages = np.array([package_of(trip) for trip in scored.trips], np.int64)
    party, lines = party_of(client_values(clients, rules)), at.lines(scored.seat, len(clients))
    scratch = np.empty_like(packages), np.empty(N_GOODS)
    search(party, lines, np.zeros(N_GOODS), packages, np.empty(N_GOODS, np.int64), STEPS, scratch)
    return [trip_of(package) for package in packages.tolist()]


def losses(
    account: Account, scored: Scored, best: Trips, at: Realised, rules: Rules
) -> dict[str, float]:
    seat, used = scored.seat, _goods_used(scored.trips)

    def held(good: Good) -> float:
        return at.cost(seat, good, max(account.holdings[good], 0))

    def unused(goods: Iterable[Good]) -> float:
        return sum(held(good) - at.cost(seat, good, used[good]) for good in goods)

    def overpaid(goods: Iterable[Good]) -> float:
        return sum(account.paid[good] - held(good) for good in goods)

    def stay(client: Client, trip: Trip | None) -> tuple[float, float]:
        """A trip's worth and its cost, without its tickets."""
        bare = trip and Trip(trip.arrival, trip.departure, trip.good_hotel)
        return client.utility(bare, rules), sum(at.prices[good] for good in _goods_used([bare]))

    def fun(trips: Trips) -> tuple[float, float]:
        values = (c.fun(trip) for c, trip in zip(account.clients, trips, strict=True) if trip)
        tickets = _goods_used(trips)
        return sum(values), sum(at.cost(seat, ticket, tickets[ticket]) for ticket in TICKETS)

    lost = dict.fromkeys(CAUSES, 0.0) | {
        "flights_dear": overpaid(FLIGHTS),
        "flights_unused": unused(FLIGHTS),
        "rooms_unused": unused(HOTELS) + overpaid(HOTELS),  # a hotel's rooms all go at one price
        "tickets_unused": unused(TICKETS),
        "tickets_traded": overpaid(TICKETS),
        "penalties": scored.penalty,
    }

    def charge(ideal: tuple[float, float], got: tuple[float, float], worse: str, dear: str) -> None:
        """What was worth as much as the ideal can only have cost more."""
        lost[worse if got[0] < ideal[0] else dear] += (ideal[0] - ideal[1]) - (got[0] - got[1])

    for client, ideal, got in zip(account.clients, best, scored.trips, strict=True):
        worse = "worse_trips" if got else "clients_at_home"
        charge(stay(client, ideal), stay(client, got), worse, "trips_dear")
    charge(fun(best), fun(scored.trips), "events_missed", "events_dear")
    return lost


def _goods_used(trips: Trips) -> Counter[Good]:
    return Counter(good for trip in trips if trip for good in trip.goods)
