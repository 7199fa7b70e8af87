"""An opponent that commits at once."""

from dataclasses import dataclass
from typing import Annotated

from msgspec import Meta

from agent.travel.strategies.outlook import Outlook
from agent.travel.strategies.planner import Planner
from optimizers.one_shot.heuristics import UnitBids
from protocol.travel.goods import HOTELS
from protocol.travel.view import TravelView


@dataclass
class EarlyBird(Planner):
    """Buys every flight at once, and bids high for the rooms that go with them."""

    premium: Annotated[float, Meta(ge=1, le=1e6)] = 400.0  # over a hotel's predicted price

    def waits_for_flights(self, view: TravelView) -> bool:
        return False

    def bids_for_rooms(self, outlook: Outlook, clearing_next: bool) -> bool:
        """From the start, too, so that no room is lost to a late bid."""
        return clearing_next or not any(outlook.view.bids[hotel] for hotel in HOTELS)

    def room_prices(self, outlook: Outlook) -> UnitBids:
        prices = outlook.problem.buy_later[0] + self.premium
        return {h: [float(prices[h])] * int(outlook.wanted[h]) for h in outlook.view.open_hotels}
