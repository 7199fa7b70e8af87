"""An opponent that lives on cheap rooms."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from agent.travel.strategies.outlook import Outlook
from agent.travel.strategies.planner import Planner
from optimizers.one_shot.heuristics import UnitBids, straight
from protocol.travel.goods import Good

Price = Annotated[float, Meta(ge=0, le=1e6)]


@dataclass
class Lowballer(Planner):
    """Bids low for every room, and buys flights only for the trips that its rooms make."""

    limit: Price = 120.0  # the most that it bids for a room
    spare: Price = 10.0  # what it bids for rooms that it has no use for yet

    def flights_to_buy(self, outlook: Outlook) -> Mapping[Good, int]:
        """Those that it wants whether or not it wins more rooms."""
        assured = super().flights_to_buy(outlook.without_open_hotels())
        return {flight: min(seats, outlook.wanted[flight]) for flight, seats in assured.items()}

    def room_prices(self, outlook: Outlook) -> UnitBids:
        view, values, bids = outlook.view, straight(outlook.auctions), UnitBids()
        for hotel in view.open_hotels:
            prices = [max(value, self.spare) for value in values.get(hotel, [])]
            # A night has about half of the clients in town.
            prices += [self.spare] * ((len(view.clients) + 1) // 2 - len(prices))
            bids[hotel] = [min(price, self.limit) for price in prices]
        return bids
