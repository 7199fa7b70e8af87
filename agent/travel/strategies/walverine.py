"""An agent in the style of Walverine, the University of Michigan's entrant."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from agent.travel.strategies.outlook import Outlook
from agent.travel.strategies.planner import Planner
from agent.travel.strategies.ticket_offers import TicketValues, drift, two_sided
from predictors.travel.flights import belief, trends
from protocol.travel.bids import Bid
from protocol.travel.clients import Trip
from protocol.travel.goods import FLIGHTS, TICKETS, Good
from protocol.travel.view import TravelView

Threshold = Annotated[float, Meta(ge=-1e6, le=1e6)]

# A night is in demand when more of the agent's own clients than this want it.
BUSY_NIGHT = 3
# A ticket's offset from its value, from the start to the end, as a share of the top event value.
OFFSET = 0.3, 0.05


@dataclass
class Walverine(Planner):
    """Bids marginal values at equilibrium prices, and buys a flight once it is rising fast.

    The thresholds are Walverine-05's, on the rise expected in ten seconds.
    """

    heuristic = "straightmv"

    wait_under: Threshold = 0.5
    buy_over: Threshold = 1.25
    surplus: Threshold = 200.0

    def flights_to_buy(self, outlook: Outlook) -> Mapping[Good, int]:
        return {f: self._seats(outlook, f) for f in FLIGHTS if outlook.wanted[f]}

    def ticket_bids(self, outlook: Outlook, values: TicketValues) -> dict[Good, Bid]:
        offset, bids = drift(outlook.view, OFFSET), {}
        for ticket in TICKETS:
            sell = values.to_sell[ticket] + offset if ticket in values.to_sell else None
            bids[ticket] = two_sided(values.to_buy[ticket] - offset, sell)
        return bids

    def _seats(self, outlook: Outlook, flight: Good) -> int:
        view, wanted = outlook.view, int(outlook.wanted[flight])
        rise = expected_rise(view, flight)
        if outlook.last_call or rise > self.buy_over:
            return wanted
        if rise < self.wait_under:
            return 0
        doubtful = sum(_may_shorten(view, trip, flight) for trip in outlook.trips if trip)
        if doubtful < wanted:
            return wanted - doubtful
        return int(outlook.change(flight, 1).gain - view.quotes[flight].ask > self.surplus)


def expected_rise(view: TravelView, flight: Good) -> float:
    """The mean of a flight's next move, for each ten seconds."""
    rules = view.rules
    time = int(view.time // rules.flight_period + 1) * rules.flight_period
    means = [sum(rules.flight_move_range(time, trend)) / 2 for trend in trends(rules)]
    return float(belief(view.history[flight], rules) @ means) * 10 / rules.flight_period


def _may_shorten(view: TravelView, trip: Trip, flight: Good) -> bool:
    """Whether the trip might give up this flight, to skip a busy night that is still at auction."""
    if flight not in trip.goods or trip.departure - trip.arrival < 2:
        return False
    night = trip.arrival if flight == Good.inflight(trip.arrival) else trip.departure - 1
    staying = sum(client.arrival <= night < client.departure for client in view.clients)
    return staying > BUSY_NIGHT and Good.hotel(trip.good_hotel, night) in view.open_hotels
