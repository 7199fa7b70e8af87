"""The nonlinear knapsack (thesis, section 7.2): concave values, convex costs and one budget."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol


class Use(Protocol):
    """Value is concave and cost is convex. Both are 0 for nothing, and neither falls."""

    def value(self, quantity: float, /) -> float: ...

    def cost(self, quantity: float, /) -> float: ...

    def quantity(self, spend: float, /) -> float:
        """The most that `spend` buys."""


@dataclass(frozen=True)
class Functions:
    """A use given by any two functions, for quantities up to `most`."""

    value: Callable[[float], float]
    cost: Callable[[float], float]
    most: float = math.inf

    def quantity(self, spend: float) -> float:
        high = min(1.0, self.most)
        while self.cost(high) <= spend:
            if high == self.most:
                return high
            if high > 1e100:
                raise ValueError("a use that costs nothing needs a limit on its quantity")
            high = min(2 * high, self.most)
        return _border(lambda quantity: self.cost(quantity) <= spend, high)[0]


@dataclass(frozen=True)
class Quadratic:
    """x units are worth linear x + quadratic x^2, and cost unit_cost x + quadratic_cost x^2."""

    unit_cost: float
    linear: float
    quadratic: float = 0.0
    quadratic_cost: float = 0.0
    most: float = math.inf

    def value(self, quantity: float) -> float:
        return quantity * (self.linear + self.quadratic * quantity)

    def cost(self, quantity: float) -> float:
        return quantity * (self.unit_cost + self.quadratic_cost * quantity)

    def quantity(self, spend: float) -> float:
        """It stops at the peak of the value."""
        if self.unit_cost == self.quadratic_cost == 0:
            return self.wanted(0)
        scale = self.unit_cost + math.hypot(
            self.unit_cost, 2 * math.sqrt(self.quadratic_cost) * math.sqrt(spend)
        )
        return min(2 * spend / scale if spend > 0 else 0.0, self.wanted(0))

    def wanted(self, rate: float) -> float:
        """The quantity at which the marginal return falls to `rate`."""
        gain = self.linear - rate * self.unit_cost
        bend = 2 * (rate * self.quadratic_cost - self.quadratic)
        return 0.0 if gain <= 0 else min(gain / bend if bend > 0 else math.inf, self.most)


class Packing(NamedTuple):
    value: float
    quantities: list[float]  # by use
    spend: list[float]


def parts_for(epsilon: float, uses: int) -> int:
    """How many parts guarantee 1 - `epsilon` of the optimum (theorem 1)."""
    return max(math.ceil(2 * uses / epsilon), 1)


def fptas(uses: Sequence[Use], budget: float, parts: int) -> Packing:
    """Give each of the budget's equal `parts` to the use that returns the most (figure 7.1)."""
    if parts < 1 or not budget >= 0:
        raise ValueError("a knapsack needs at least one part, and a budget of 0 or more")
    part, taken = budget / parts, [0] * len(uses)
    queue = [(-_gain(use, part, 1), i) for i, use in enumerate(uses)]
    heapq.heapify(queue)
    for _ in range(parts):
        if not queue or queue[0][0] >= 0:
            break
        i = queue[0][1]
        taken[i] += 1
        heapq.heapreplace(queue, (-_gain(uses[i], part, taken[i] + 1), i))
    return _packing(uses, [use.quantity(n * part) for use, n in zip(uses, taken, strict=True)])


def equimarginal(uses: Sequence[Quadratic], budget: float) -> Packing:
    """The continuous optimum, at which all uses have one marginal return (7.5)."""

    def at(rate: float) -> list[float]:
        return [min(use.wanted(rate), use.quantity(budget)) for use in uses]

    def overspends(rate: float) -> bool:
        return sum(_packing(uses, at(rate)).spend) > budget

    if not overspends(0):
        return _packing(uses, at(0))
    high = 1.0
    while overspends(high) and high < 1e200:
        high *= 2
    over, under = (_packing(uses, at(rate)) for rate in _border(overspends, high))
    # A linear use takes everything or nothing on either side of its rate, so mix the two sides.
    jump = sum(over.spend) - sum(under.spend)
    share = (budget - sum(under.spend)) / jump if jump > 0 else 0.0
    sides = zip(under.quantities, over.quantities, strict=True)
    return _packing(uses, [less + share * (more - less) for less, more in sides])


def _gain(use: Use, part: float, nth: int) -> float:
    return use.value(use.quantity(nth * part)) - use.value(use.quantity((nth - 1) * part))


def _packing(uses: Sequence[Use], quantities: list[float]) -> Packing:
    pairs = list(zip(uses, quantities, strict=True))
    value = math.fsum(use.value(quantity) for use, quantity in pairs)
    return Packing(value, quantities, [use.cost(quantity) for use, quantity in pairs])


def _border(holds: Callable[[float], bool], high: float) -> tuple[float, float]:
    """Close in on where `holds` stops being true, between 0 and `high`."""
    low = 0.0
    while high - low > 1e-15 * high and high > 1e-100:
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low, high
