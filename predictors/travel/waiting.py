"""What a flight will cost a buyer who waits, and then stops at the best moment that it can tell.

The thesis's expected minimum supposes that the trend is revealed at once, which is too hopeful. The
minimum of the expected walk supposes that nothing more is ever learned. The cost of optimal
stopping lies between the two, and their mean is close to it.
"""

import numpy as np

from optimizers.kernels.compiled import Floats
from predictors.travel.flights import belief, move_ranges
from protocol.travel.goods import FLIGHTS
from protocol.travel.view import TravelView


class FareOutlook:
    def __init__(self, view: TravelView) -> None:
        rules = self._rules = view.rules
        self.fares = np.array([view.quotes[flight].ask for flight in FLIGHTS], dtype=np.float64)
        self._first = int(view.time // rules.flight_period) + 1
        beliefs = np.array([belief(view.history[flight], rules) for flight in FLIGHTS])[..., None]
        drift = move_ranges(rules)[self._first :].mean(axis=2).cumsum(axis=0)  # [move, trend]
        walks = np.clip(self.fares[:, None, None] + drift, *rules.flight_limits)
        informed, blind = _from_then_on(walks) @ beliefs, _from_then_on(walks @ beliefs)
        self._costs = (informed + blind)[..., 0] / 2  # [flight, move]

    def cost(self, earliest: float) -> Floats:
        """[flight]: if it is bought at `earliest` or later. With no move left, today's fare."""
        move, moves = int(-(-earliest // self._rules.flight_period)), self._costs.shape[1]
        return self._costs[:, min(max(move - self._first, 0), moves - 1)] if moves else self.fares


def _from_then_on(walks: Floats) -> Floats:
    return np.minimum.accumulate(walks[:, ::-1], axis=1)[:, ::-1]
