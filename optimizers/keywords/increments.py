"""An auction's options as steps of falling efficiency (thesis, section 4.4.1), and the bound."""

import math
from collections.abc import Iterable, Sequence
from operator import attrgetter
from typing import NamedTuple

Option = tuple[float, float]  # cost, value


class Increment(NamedTuple):
    """The step up to an option from the one before it."""

    weight: float
    value: float
    efficiency: float  # infinite for an option that is free
    option: int
    cost: float  # of that option, and so of the steps up to here


def increments(options: Sequence[Sequence[float]]) -> list[Increment]:
    """Figure 4.2. As printed it would keep a dear option that is worth less than a cheaper one."""
    steps: list[Increment] = []
    for option in sorted(range(len(options)), key=lambda i: (options[i][0], -options[i][1])):
        cost, value = options[option]
        while True:
            last_cost, last_value = options[steps[-1].option] if steps else (0.0, 0.0)
            weight, gain = cost - last_cost, value - last_value
            efficiency = gain / weight if weight else math.inf
            if gain <= 0 or not steps or efficiency < steps[-1].efficiency:
                break
            steps.pop()  # a mix of its neighbours is as good
        if gain > 0:
            steps.append(Increment(weight, gain, efficiency, option, cost))
    return steps


def offline_bound(auctions: Iterable[Sequence[Increment]], budget: float) -> float:
    """The best value with hindsight, if one step may be taken in part. No bidder gets more."""
    steps, gains = (step for auction in auctions for step in auction), []
    for step in sorted(steps, key=attrgetter("efficiency"), reverse=True):
        if step.weight > budget:
            gains.append(step.value * (budget / step.weight))
            break
        gains.append(step.value)
        budget -= step.weight
    return math.fsum(gains)
