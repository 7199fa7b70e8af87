"""Two simple opponents."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Annotated, ClassVar

from msgspec import Meta

from protocol.travel.clients import Trip
from protocol.travel.goods import FLIGHTS, Good
from protocol.travel.orders import lowest_hotel_bid
from protocol.travel.view import TravelDecision, TravelView


@dataclass
class Idle:
    """Never bids."""

    game: ClassVar[str] = "travel"

    def decide(self, view: TravelView) -> TravelDecision:
        return TravelDecision(wake=math.inf)


@dataclass
class Dummy:
    """Books each client's preferred trip at once, and outbids others while its rooms can pay."""

    game: ClassVar[str] = "travel"

    premium: Annotated[float, Meta(ge=1, le=1e6)] = 200.0  # what it offers over a hotel's ask

    def decide(self, view: TravelView) -> TravelDecision:
        usual_bonus = sum(view.rules.hotel_bonus) / 2
        trips = [Trip(c.arrival, c.departure, c.hotel > usual_bonus) for c in view.clients]
        needed = Counter(good for trip in trips for good in trip.goods)
        bids: dict[Good, list[tuple[int, float]]] = {}
        for flight in FLIGHTS:
            if needed[flight] > view.holdings[flight]:
                top = view.rules.flight_limits[1]  # it pays the ask
                bids[flight] = [(needed[flight] - view.holdings[flight], top)]
        pairs = zip(view.clients, trips, strict=True)
        kept = (t for c, t in pairs if _rooms_cost(view, t) < c.utility(t, view.rules))
        needed = Counter(good for trip in kept for good in trip.goods)
        for hotel in view.open_hotels:
            if needed[hotel] > view.hqw[hotel]:
                ask = view.quotes[hotel].ask
                bids[hotel] = [(needed[hotel], max(ask + self.premium, lowest_hotel_bid(ask)))]
        return TravelDecision(bids, wake=view.rules.next_deadline(view.time))


def _rooms_cost(view: TravelView, trip: Trip) -> float:
    """At today's asks, of those that are still at auction."""
    return sum(view.quotes[room].ask for room in trip.goods if room in view.open_hotels)
