"""What a flight will cost a buyer who waits, and then stops at the best moment that it can tell.

The thesis's expected minimum supposes that the trend is revealed at once, which is too hopeful. The
minimum of the expected walk supposes that nothing more is ever learned. The cost of optimal
stopping lies between the two, and their mean is close to it.
"""

import numpy as np

from optimizers.compiled import Floats
from predictors.travel.flights import belief, move_ranges
from protocol.travel.goods import FLIGHTS
from protocol.travel.view import TravelView


class FareOutlook:
    def __init__(self, view: TravelView) -> None:
        rules = self._rules = view.rules
        self.fares = np.array([view.quotes[flight].ask for flight in FLIGHTS], dtype=np.float64)
        self._first = int(view.time // rules.flight_period) + 1
        self._beliefs = np.array([belief(view.history[flight], rules) for flight in FLIGHTS])
        drift = move_ranges(rules)[self._first :].mean(axis=2).cumsum(axis=0)  # [move, trend]
        walks = np.clip(self.fares[:, None, None] + drift, *rules.flight_limits)
        self._lowest = _from_then_on(walks)  # [flight, move, trend]
        informed = (self._lowest @ self._beliefs[..., None])[..., 0]
        self._costs = (informed + _from_then_on((walks @ self._beliefs[..., None])[..., 0])) / 2

    def cost(self, earliest: float) -> Floats:
        """[flight]: if it is bought at `earliest` or later. With no move left, today's fare."""
        return self._costs[:, self._move(earliest)] if self._costs.size else self.fares

    def luck(self, earliest: float, draws: Floats) -> Floats:
        """[s, flight]: how far from `cost` it comes out, with the trend at each uniform draw."""
        if not self._costs.size:
            return np.zeros(draws.shape)
        lowest = self._lowest[:, self._move(earliest)]
        trends = (draws[..., None] > self._beliefs.cumsum(axis=1)[:, :-1]).sum(axis=2)
        return np.asarray(
            lowest[range(len(FLIGHTS)), trends] - (lowest * self._beliefs).sum(axis=1)
        )

    def _move(self, time: float) -> int:
        move = int(-(-time // self._rules.flight_period)) - self._first
        return min(max(move, 0), int(self._costs.shape[1]) - 1)


def _from_then_on(walks: Floats) -> Floats:
    return np.minimum.accumulate(walks[:, ::-1], axis=1)[:, ::-1]
