"""The skeleton of the bundled agents other than RoxyBot (thesis, section 8.5.1)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from agent.travel.strategies.outlook import Outlook
from agent.travel.strategies.stages import flight_bids, predicted_prices, schedule
from agent.travel.strategies.ticket_offers import TicketValues, patient_offers
from optimizers.kernels.compiled import Floats
from optimizers.one_shot.heuristics import HEURISTICS, UnitBids
from optimizers.travel.hotel_bids import legal_bids
from predictors.travel.expected_demand import expected_prices
from predictors.travel.flights import expected_minima
from protocol.travel.bids import BUY, Bid, Point, units
from protocol.travel.goods import FLIGHTS, HOTELS, Good
from protocol.travel.view import Quote, TravelDecision, TravelView


@dataclass(kw_only=True)
class Planner:
    """Predicts prices, plans the best trips at them, and trades towards that plan.

    An agent names its `heuristic`, and overrides whichever public steps it takes differently.
    """

    game: ClassVar[str] = "travel"
    heuristic: ClassVar[str] = "roxybot-2000"

    tickets: bool = True  # whether it trades them

    def __post_init__(self) -> None:
        self._predicted: tuple[list[Quote], Floats] | None = None
        self._ticket_values = TicketValues()

    def decide(self, view: TravelView) -> TravelDecision:
        wake, stage_end = schedule(view)
        flights = self.predict_flights(view, wake)
        outlook = Outlook(view, flights, self._hotels(view, flights), wake >= view.rules.length)
        bids = flight_bids(view, self.flights_to_buy(outlook))
        if view.open_hotels and self.bids_for_rooms(outlook, wake == stage_end):
            bids |= _retreats(outlook) | legal_bids(outlook.problem, self.room_prices(outlook))
        if self.tickets:
            values = self._ticket_values
            values.update(outlook)
            bids |= values.without_rivals(view, self.ticket_bids(outlook, values))
        return TravelDecision(bids, wake, _notes(outlook))

    def predict_flights(self, view: TravelView, wake: float) -> Floats:
        """Each flight's expected minimum, or its fare if that is no higher."""
        fares = np.array([view.quotes[flight].ask for flight in FLIGHTS], dtype=np.float64)
        if not self.waits_for_flights(view):
            return fares
        return np.minimum(fares, expected_minima(view, wake))

    def waits_for_flights(self, view: TravelView) -> bool:
        return bool(view.open_hotels)

    def predict_hotels(self, view: TravelView, flights: Floats) -> Floats:
        """prices[scenario, hotel]."""
        return expected_prices(view, flights)[None]

    def flights_to_buy(self, outlook: Outlook) -> Mapping[Good, int]:
        """The planned flights that are not expected to get cheaper."""
        quotes = outlook.view.quotes
        return {f: outlook.wanted[f] for f in FLIGHTS if quotes[f].ask <= outlook.flights[f]}

    def bids_for_rooms(self, outlook: Outlook, clearing_next: bool) -> bool:
        return clearing_next

    def room_prices(self, outlook: Outlook) -> UnitBids:
        return HEURISTICS[self.heuristic](outlook.auctions)

    def ticket_bids(self, outlook: Outlook, values: TicketValues) -> dict[Good, Bid]:
        return patient_offers(outlook, values)

    def _hotels(self, view: TravelView, flights: Floats) -> Floats:
        """Predicted once for each set of hotel quotes, so that a stage keeps to one plan."""
        quotes = [view.quotes[hotel] for hotel in HOTELS]
        if self._predicted is None or self._predicted[0] != quotes:
            self._predicted = quotes, self.predict_hotels(view, flights)
        return self._predicted[1]


def _retreats(outlook: Outlook) -> dict[Good, Bid]:
    """A hotel bid cannot be withdrawn, so one that is no longer wanted is lowered."""
    view, bids = outlook.view, dict[Good, Bid]()
    for hotel in view.open_hotels:
        least = float(outlook.problem.buy_now[hotel])
        if view.hqw[hotel] and units(view.bids[hotel], BUY, least):
            bids[hotel] = (Point(view.hqw[hotel], least),)
    return bids


def _notes(outlook: Outlook) -> dict[str, object]:
    return {
        "expected_score": round(outlook.expected_score, 1),
        "predicted": predicted_prices(outlook.flights, outlook.hotels),
        "trips": outlook.trips,
    }
