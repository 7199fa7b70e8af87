"""The chance of winning a request, by two logistic curves, and the best bid for it."""

import math
from typing import NamedTuple

from optimizers.kernels.compiled import Floats, kernel


class Odds(NamedTuple):
    """By [curve, request], the log odds of winning are `level - steepness * price`."""

    level: Floats
    steepness: Floats


@kernel
def chance(odds: Odds, request: int, price: float) -> float:
    """That either curve wins."""
    keen = math.exp(min(odds.level[0, request] - odds.steepness[0, request] * price, 30))
    lucky = math.exp(min(odds.level[1, request] - odds.steepness[1, request] * price, 30))
    return 1 - 1 / ((1 + keen) * (1 + lucky))


@kernel
def best_bid(odds: Odds, request: int, cost: float, reserve: float) -> tuple[float, float]:
    """The price with the most expected profit, and its chance."""
    keen, lucky = _markup(odds, 0, request, cost), _markup(odds, 1, request, cost)
    best, won, most = reserve, 0.0, -math.inf
    for markup in (keen, keen + 1 / odds.steepness[0, request], lucky):
        price = min(cost + markup, reserve)
        likely = chance(odds, request, price)
        if likely * (price - cost) > most:
            best, won, most = price, likely, likely * (price - cost)
    return best, won


@kernel
def _markup(odds: Odds, curve: int, request: int, cost: float) -> float:
    """For one curve the best is by Lambert's W, which this is within 2% of."""
    steepness: float = odds.steepness[curve, request]
    soft = math.log(1 + math.exp(min(odds.level[curve, request] - steepness * cost - 1, 300)))
    return (1 + soft * (1 - math.log(1 + soft) / (2 + soft))) / steepness
