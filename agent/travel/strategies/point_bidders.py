"""Chapter 8's agents, which bid for rooms on one predicted price for each hotel."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from agent.travel.strategies.outlook import Outlook
from agent.travel.strategies.planner import Planner
from optimizers.kernels.compiled import Floats
from optimizers.one_shot.heuristics import UnitBids
from protocol.travel.goods import HOTELS
from protocol.travel.view import TravelView


@dataclass(kw_only=True)
class PointBidder(Planner):
    """The options are what the thesis leaves open about these agents."""

    flights: Literal["lowest", "early"] = "lowest"
    repredict: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._first_prediction: Floats | None = None

    def waits_for_flights(self, view: TravelView) -> bool:
        return self.flights == "lowest" and super().waits_for_flights(view)

    def predict_hotels(self, view: TravelView, flights: Floats) -> Floats:
        if self.repredict:
            return super().predict_hotels(view, flights)
        if self._first_prediction is None:
            self._first_prediction = super().predict_hotels(view, flights)
        quotes = (view.quotes[hotel] for hotel in HOTELS)
        return np.maximum(self._first_prediction, [np.inf if q.closed else q.ask for q in quotes])


class Independent(PointBidder):
    """Bids what each room is worth if it wins no other (thesis, section 8.3.1)."""

    heuristic = "independent"


class StraightMV(PointBidder):
    """Bids every room's marginal value at the predicted prices (thesis, section 8.4)."""

    heuristic = "straightmv"


@dataclass(kw_only=True)
class FirstBot(PointBidder):
    """Bids the predicted price for the rooms of its best trips (thesis, section 8.4)."""

    heuristic = "firstbot"

    top_up: bool = True  # whether a prediction under the least legal bid is raised to it

    def room_prices(self, outlook: Outlook) -> UnitBids:
        bids, problem = super().room_prices(outlook), outlook.problem
        legal = problem.buy_later[0] >= problem.buy_now
        return {hotel: prices for hotel, prices in bids.items() if self.top_up or legal[hotel]}


class RoxyBot2000(PointBidder):
    """Bids marginal values for the rooms of its best trips (thesis, section 8.4)."""

    heuristic = "roxybot-2000"


class RoxyBot2000Star(PointBidder):
    """Bids for the rooms of its best trips as if it had no others (thesis, section 8.4)."""

    heuristic = "roxybot-2000-star"
