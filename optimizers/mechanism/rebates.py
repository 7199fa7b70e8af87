"""The best rebates for a threshold: the linear program of the thesis's figure 2.3.

The profiles v[1] >= ... >= v[n] fall into regions in which the winners are fixed and each rebate is
linear. A constraint that holds at a region's corners holds all over it.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
import pulp

from optimizers.kernels import highs
from optimizers.mechanism.thresholds import Mechanism

Profile = tuple[float, ...]

# HiGHS errs by up to 1e-7, which is no real deficit when values are this large. Scaling is exact.
SCALE = 2.0**13


class Region(NamedTuple):
    winners: int
    pay: float  # by all of them, at the corner
    uses_a: list[bool]  # by agent


def best_rebates(n: int, m: int, k: float, p: int, owned: int | None = None) -> Mechanism:
    """For n agents and m items. The ratio counts the best `owned` values, if more are owned."""
    model = pulp.LpProblem("rebates", pulp.LpMaximize)
    r = model.add_variable("r")
    b = [model.add_variable(f"b_{i}") for i in range(1, n)]
    a = [model.add_variable(f"a_{i}") for i in range(1, n)] if k else b
    model += SCALE * r

    def dot(weights: list[highs.Expression], values: Profile) -> highs.Expression:
        return pulp.LpAffineExpression((w, x) for w, x in zip(weights, values, strict=True) if x)

    rebates: dict[tuple[bool, Profile], None] = {}
    for corner in corners(n, m, k, p):
        v = tuple(SCALE * value for value in corner)
        others = [v[:i] + v[i + 1 :] for i in range(n)]
        rows = np.array(others)
        for winners, pay, uses_a in regions(v, m, k, p):
            rebates |= dict.fromkeys(zip(uses_a, others, strict=True))
            by_a = np.array(uses_a)
            returned = dot(a, rows[by_a].sum(0).tolist()) + dot(b, rows[~by_a].sum(0).tolist())
            model += returned <= pay  # (2.10)
            model += sum(v[:winners]) - pay + returned >= r * sum(v[: owned or m])  # (2.8)
    for use_a, seen in rebates:
        model += dot(a if use_a else b, seen) >= 0  # (2.11)
    highs.solve(model)
    # Adding 0.0 turns the solver's -0.0 into 0.0.
    found = [tuple((x.value() or 0.0) + 0.0 for x in weights) for weights in (a, b)]
    return Mechanism(n, m, max(r.value(), 0.0) + 0.0, k, p, *found)


def corners(n: int, m: int, k: float, p: int) -> list[Profile]:
    """With v[1] = 1, each value is 1, k, k^2 or 0.

    The thesis takes all such profiles, but most lie between others. Only v[p+1] to v[m+1] are ever
    compared with k v[p], and only v[m+1] with k v[p+1].
    """
    found = [(1.0,) * ones + (0.0,) * (n - ones) for ones in range(1, n + 1)]
    middles = combinations_with_replacement((1.0, k, k * k, 0.0), m + 1 - p) if k else ()
    for middle in middles:
        if k * k not in middle or (middle[0], middle[-1]) == (k, k * k):
            tails = ((middle[-1],) * same + (0.0,) * (n - m - 1 - same) for same in range(n - m))
            found += [(1.0,) * p + middle + tail for tail in tails]
    return list(dict.fromkeys(found))


def regions(corner: Profile, m: int, k: float, p: int) -> Iterator[Region]:
    """Those that touch the corner. Rebates jump at a border, so each side needs its own rows."""
    n, v = len(corner), dict(enumerate(corner, 1))
    if not k:
        yield Region(m, m * v[m + 1], [False] * n)
        return
    # j agents reach the reserve. Those who only just do gain nothing, so the fewest is the worst.
    reserve = k * v[p]
    fewest = next((j for j in range(p, m + 1) if reserve >= v[j + 1]), m + 1)
    for j in sorted(j for j in {fewest, m, m + 1} if j >= fewest and v[j] >= reserve):
        winners = min(j, m)
        pay = p * max(k * v[p + 1], v[m + 1]) + (winners - p) * max(reserve, v[m + 1])
        rest = [j <= m] * (m - p) + [j < m] * (n - m)
        if j <= m and k * v[p + 1] >= v[m + 1]:
            yield Region(winners, pay, [True] * p + rest)
        if k * v[p + 1] <= v[m + 1]:
            yield Region(winners, pay, [False] * p + rest)
