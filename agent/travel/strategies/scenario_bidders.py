"""Chapter 10's agents, which bid for rooms on sampled prices. The counts are table 10.2's."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from msgspec import Meta

from agent.travel.strategies.planner import Planner
from optimizers.kernels.compiled import Floats
from predictors.travel.hotels import HotelPredictor
from protocol.travel.view import TravelView

Scenarios = Annotated[int, Meta(ge=1, le=10_000)]


@dataclass
class Sampler(Planner):
    """Draws its scenarios by SimAA, as RoxyBot does."""

    rng: np.random.Generator
    scenarios: Scenarios = 50

    def predict_hotels(self, view: TravelView, flights: Floats) -> Floats:
        return HotelPredictor().sample(view, flights, self.scenarios, self.rng)


class StraightMU(Sampler):
    """Bids every room's marginal utility in the average scenario (thesis, section 10.3.1)."""

    heuristic = "straightmu"


@dataclass
class AverageMU(Sampler):
    """Bids the mean of each room's marginal utility in each scenario (thesis, section 10.3.1)."""

    heuristic = "averagemu"
    scenarios: Scenarios = 15


class TargetMU(Sampler):
    """Bids marginal utilities for the average scenario's best rooms (thesis, section 10.3.1)."""

    heuristic = "targetmu"


class TargetMUStar(Sampler):
    """TargetMU, bidding as if only its target set were on sale (thesis, section 10.3.1)."""

    heuristic = "targetmu-star"


@dataclass
class BidEvaluator(Sampler):
    """Tries out TargetMU's bids for many scenarios, and sends the best (thesis, section 10.3.1)."""

    heuristic = "bidevaluator"
    scenarios: Scenarios = 40


class BidEvaluatorStar(BidEvaluator):
    """BidEvaluator, with its candidates from TargetMU* (thesis, section 10.3.1)."""

    heuristic = "bidevaluator-star"


class SaaBottom(Sampler):
    """Sends the lowest bids that do best on average over its scenarios (thesis, section 10.3.2)."""

    heuristic = "saabottom"


class SaaTop(Sampler):
    """SAABottom, but bids its maximum for rooms that it always wants (thesis, section 10.3.2)."""

    heuristic = "saatop"
