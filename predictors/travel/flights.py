"""Flight prices: a Bayesian belief about each hidden trend, and the expected minimum price.

These are the thesis's Algorithms 2 and 4, with the game's own rounding. As printed they have two
slips: the likelihood of a whole-number move is 1/(b-a+1), and the mean move is (a+b)/2.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from optimizers.kernels.compiled import Floats, kernel
from predictors.travel.shared import shared_by_seats
from protocol.travel.goods import FLIGHTS, Good
from protocol.travel.rules import Rules
from protocol.travel.view import Quote, TravelView


def trends(rules: Rules) -> range:
    return range(rules.flight_trend[0], rules.flight_trend[1] + 1)


def belief(history: Sequence[Quote], rules: Rules) -> Floats:
    """The probability of each of `trends(rules)`, given one flight's quotes."""
    seen = np.full(len(rules.flight_moves) + 1, np.nan)
    length, period = rules.length, rules.flight_period
    asks = {int(quote.time // period): quote.ask for quote in history if quote.time < length}
    seen[list(asks)] = list(asks.values())
    chances = np.full(len(trends(rules)), 1 / len(trends(rules)))
    _update(chances, chances.copy(), seen, move_ranges(rules), *map(float, rules.flight_limits))
    return chances


def lowest_prices(price: float, time: float, rules: Rules, earliest: float = 0.0) -> Floats:
    """For each trend, the lowest price on the expected walk from `price` at `time`.

    Only moves after `time`, and from `earliest` on, count. With none left it is infinite.
    """
    ranges, period = move_ranges(rules), rules.flight_period
    lowest = np.full(len(trends(rules)), np.inf)
    first, counted = int(time // period) + 1, int(-(-earliest // period))
    _walk(lowest, float(price), ranges, first, counted, *map(float, rules.flight_limits))
    return lowest


def expected_minimum(history: Sequence[Quote], rules: Rules, earliest: float = 0.0) -> float:
    """What a flight should cost at its cheapest, after its latest quote."""
    lowest = lowest_prices(history[-1].ask, history[-1].time, rules, earliest)
    return float(belief(history, rules) @ lowest) if np.isfinite(lowest).all() else np.inf


def expected_minima(view: TravelView, earliest: float) -> Floats:
    """The same for every flight."""
    return np.array(_minima(view.history[: len(FLIGHTS)], view.rules, earliest))


@shared_by_seats
def _minima(history: tuple[Sequence[Quote], ...], rules: Rules, earliest: float) -> list[float]:
    return [expected_minimum(quotes, rules, earliest) for quotes in history]


def expected_fare(view: TravelView, flight: Good) -> float:
    """The lowest that RoxyBot expects a flight's fare to be from its next move on."""
    if flight not in FLIGHTS:
        raise ValueError(f"{flight} is not a flight")
    return _minima(view.history[: len(FLIGHTS)], view.rules, 0.0)[flight]


@lru_cache(maxsize=8)
def move_ranges(rules: Rules) -> Floats:
    """[move, trend, (least, most)]. Move 0 is the opening, and is never read."""
    times = [0, *rules.flight_moves]
    ranges = [[rules.flight_move_range(time, trend) for trend in trends(rules)] for time in times]
    return np.array(ranges, dtype=np.float64)


@kernel
def _update(
    chances: Floats, weights: Floats, seen: Floats, ranges: Floats, floor: float, ceiling: float
) -> None:
    for move in range(1, len(seen)):
        change = seen[move] - seen[move - 1]
        if np.isnan(change):  # a quote was missed
            continue
        # At a limit the move may have been clipped, so all larger ones would look the same.
        least = -np.inf if seen[move] <= floor else change
        most = np.inf if seen[move] >= ceiling else change
        total = 0.0
        for z in range(len(chances)):
            low, high = ranges[move, z, 0], ranges[move, z, 1]
            fitting = max(min(high, most) - max(low, least) + 1, 0.0)
            weights[z] = chances[z] * fitting / (high - low + 1)
            total += weights[z]
        if total > 0:  # otherwise no trend explains the move, and the old belief stays
            for z in range(len(chances)):
                chances[z] = weights[z] / total


@kernel
def _walk(
    lowest: Floats, now: float, ranges: Floats, first: int, counted: int, floor: float, top: float
) -> None:
    for z in range(len(lowest)):
        price = now
        for move in range(first, len(ranges)):
            price = min(max(price + (ranges[move, z, 0] + ranges[move, z, 1]) / 2, floor), top)
            if move >= counted:
                lowest[z] = min(lowest[z], price)
