"""What a flight will cost a buyer who waits, and then stops at the best moment that it can tell.

The thesis's expected minimum supposes that the trend is revealed at once, which is too hopeful. The
minimum of the expected walk supposes that nothing more is ever learned. The cost of optimal
stopping lies between the two, and their mean is close to it.
"""

import numpy as np

from optimizers.kernels.compiled import Floats
from predictors.travel.flights import belief, move_ranges
from predictors.travel.shared import shared_by_seats
from protocol.travel.goods import FLIGHTS
from protocol.travel.rules import Rules
from protocol.travel.view import Quote, TravelView


class FareOutlook:
    def __init__(self, view: TravelView) -> None:
        self._rules, self._first = view.rules, int(view.time // view.rules.flight_period) + 1
        fares = tuple(view.quotes[flight].ask for flight in FLIGHTS)
        self.fares = np.array(fares, dtype=np.float64)
        self._costs = _costs(view.history[: len(FLIGHTS)], fares, self._first, view.rules)

    def cost(self, earliest: float) -> Floats:
        """[flight]: if it is bought at `earliest` or later. With no move left, today's fare."""
        move, moves = int(-(-earliest // self._rules.flight_period)), self._costs.shape[1]
        return self._costs[:, min(max(move - self._first, 0), moves - 1)] if moves else self.fares


@shared_by_seats
def _costs(
    history: tuple[tuple[Quote, ...], ...], fares: tuple[float, ...], first: int, rules: Rules
) -> Floats:
    """[flight, move from `first` on]"""
    beliefs = np.array([belief(quotes, rules) for quotes in history])[..., None]
    drift = move_ranges(rules)[first:].mean(axis=2).cumsum(axis=0)  # [move, trend]
    walks = np.clip(np.array(fares, dtype=np.float64)[:, None, None] + drift, *rules.flight_limits)
    informed, blind = _from_then_on(walks) @ beliefs, _from_then_on(walks @ beliefs)
    return np.asarray((informed + blind)[..., 0] / 2)


def _from_then_on(walks: Floats) -> Floats:
    return np.minimum.accumulate(walks[:, ::-1], axis=1)[:, ::-1]
