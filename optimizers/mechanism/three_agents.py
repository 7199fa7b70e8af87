"""Three agents and two items: a bound on every mechanism, and one that meets it (2.6 and 2.7)."""

from collections.abc import Sequence
from functools import partial
from itertools import combinations_with_replacement

import pulp

from optimizers.kernels import highs
from optimizers.mechanism.thresholds import settle

# With the others' values h >= l, the rebate is (x h + y l) / 32 while l / h is at most the bound.
Pieces = Sequence[tuple[float, float, float]]
# The thesis prints the x of the last two as 10 and 4, which runs a deficit.
OPTIMAL: Pieces = ((1 / 9, 0, 2), (1 / 3, -1, 11), (1, -4, 20))


def bound_allocating_one(k: float) -> float:
    """On the ratio, if only one item is given out at some profile (1, k, x)."""
    return 1 / (1 + k)


def bound_allocating_two(k: float) -> float:
    """On the ratio, if both are given out whenever v[2] >= k v[1]: figure 2.1 at five profiles."""
    model = pulp.LpProblem("bound", pulp.LpMaximize)
    r = model.add_variable("r")
    model += r
    # Both functions are homogeneous, so they need a variable only where the higher value is 1.
    shapes = list(enumerate({1.0, k, 0.0}))
    taus = {shape: model.add_variable(f"tau_{n}") for n, shape in shapes}
    cs = {shape: model.add_variable(f"c_{n}", 0) for n, shape in shapes}
    for x, y, z in ((1, 1, 1), (1, 1, k), (1, 1, 0), (1, k, k), (1, k, 0)):
        others = (y, z), (x, z), (x, y)
        tau = [high * taus[low / high] for high, low in others]
        rebates = pulp.lpSum(high * cs[low / high] for high, low in others)
        model += tau[0] <= x
        model += tau[1] <= y
        model += tau[2] >= z
        model += rebates <= tau[0] + tau[1]
        model += x + y - tau[0] - tau[1] + rebates >= r * (x + y)
    highs.solve(model)
    return float(r.value())


def threshold(others: Sequence[float]) -> float:
    high, low = others
    return max((high + low) / 4, low)


def rebate(pieces: Pieces, others: Sequence[float]) -> float:
    high, low = others
    return next((x * high + y * low) / 32 for bound, x, y in pieces if low <= bound * high)


def worst_on_a_grid(pieces: Pieces, steps: int) -> tuple[float, float]:
    """The least share and the largest deficit, where v[1] = 1 and the others go in `steps`."""
    profiles = ((steps, *rest) for rest in combinations_with_replacement(range(steps + 1), 2))
    outcomes = [settle(threshold, partial(rebate, pieces), 2, values) for values in profiles]
    deficit = max(0.0, *(-one.money_burnt for one in outcomes)) / steps
    return min(one.share for one in outcomes), deficit
