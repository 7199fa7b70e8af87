"""An opponent with the habits that logs of people's agents show."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

import numpy as np

from agent.travel.strategies.outlook import Outlook
from agent.travel.strategies.planner import Planner
from agent.travel.strategies.ticket_offers import TicketValues, drift, two_sided
from optimizers.kernels.compiled import Floats
from optimizers.one_shot.heuristics import UnitBids
from protocol.travel.bids import Bid
from protocol.travel.goods import FLIGHTS, HOTELS, NIGHTS, TICKETS, Good
from protocol.travel.view import TravelView

# How many of eight public agents had each habit.
HABITS = {"eager": 3, "fixed": 2, "chasing": 3}
# What it takes a night to cost, and its first bid, in the good hotel and in the cheap one.
GUESS = np.repeat([60.0, 22.0], len(NIGHTS))
FIRST_BID = {"eager": (200, 10), "fixed": (250, 110), "chasing": (110, 40)}
RAISE = 30.0  # over the ask, when an eager one is outbid
SPARE = 10.0  # the most that it bids for rooms that it has no use for yet
# From the start of the game to its end, as shares of the top event value.
BUYING, SELLING = (0.25, 0.55), (0.9, 0.3)


@dataclass
class Student(Planner):
    """Bids by rules of thumb, as people's agents do: round sums for rooms, and sliding tickets."""

    rng: np.random.Generator
    habit: Literal["any", "eager", "fixed", "chasing"] = "any"

    def __post_init__(self) -> None:
        super().__post_init__()
        drawn = self.rng.choice([habit for habit, count in HABITS.items() for _ in range(count)])
        self._habit = str(drawn) if self.habit == "any" else self.habit
        self._boldness, self._haste = self.rng.uniform(0.8, 1.2, size=2).tolist()

    def predict_flights(self, view: TravelView, wake: float) -> Floats:
        """It moves no trip for a fare."""
        return np.full(len(FLIGHTS), fmean(view.rules.flight_opening))

    def predict_hotels(self, view: TravelView, flights: Floats) -> Floats:
        """Only one that chases the ask changes its plans for it."""
        quotes = [view.quotes[hotel] for hotel in HOTELS]
        asks = np.array([quote.ask for quote in quotes])
        prices = np.maximum(GUESS, asks * (1.0 if self._habit == "chasing" else 0.3))
        return np.where([quote.closed for quote in quotes], np.inf, prices)[None]

    def flights_to_buy(self, outlook: Outlook) -> Mapping[Good, int]:
        """Unless it is eager, only those for the rooms in hand."""
        assured = outlook if self._habit == "eager" else outlook.without_open_hotels()
        return {flight: min(assured.wanted[flight], outlook.wanted[flight]) for flight in FLIGHTS}

    def room_prices(self, outlook: Outlook) -> UnitBids:
        view, bids = outlook.view, UnitBids()
        for hotel in view.open_hotels:
            ask, rooms = view.quotes[hotel].ask, int(outlook.wanted[hotel])
            price = self._boldness * FIRST_BID[self._habit][hotel.kind - HOTELS[0].kind]
            if self._habit == "chasing":
                price += ask
            elif self._habit == "eager" or ask > price:
                price = max(price, ask + RAISE)
            spare = 0 if self._habit == "eager" else len(view.clients) // 2 - rooms
            bids[hotel] = [round(price)] * rooms + [SPARE] * spare
        return bids

    def ticket_bids(self, outlook: Outlook, values: TicketValues) -> dict[Good, Bid]:
        """Its prices follow the clock, whatever the market does."""
        most = drift(outlook.view, BUYING) * self._haste
        least, bids = drift(outlook.view, SELLING) / self._haste, {}
        for ticket in TICKETS:
            sell = max(values.to_sell[ticket], least) if ticket in values.to_sell else None
            bids[ticket] = two_sided(min(values.to_buy[ticket], most), sell)
        return bids
