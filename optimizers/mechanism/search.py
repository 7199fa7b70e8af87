"""The search for the best threshold (thesis, figure 2.2), and the mechanisms that it must beat."""

import math
from collections.abc import Callable

from optimizers.mechanism.rebates import best_rebates
from optimizers.mechanism.thresholds import Mechanism
from protocol.checks import amount, whole_number
from protocol.errors import BadInput

MAX_AGENTS = 50
# Below this, k^2 is lost in the solver's tolerance.
LEAST_K = 0.001
GRID = 40
# Each shrinks the bracket around the peak by 38%.
REFINEMENTS = 24
MOST_PROGRAMS = GRID + 2 + REFINEMENTS
GOLDEN = (math.sqrt(5) - 1) / 2
# Ratios this close are equal, and the simpler k is kept.
NOISE = 1e-7


def checked_size(agents: int, items: int) -> tuple[int, int]:
    agents = whole_number("--agents", agents, 2, MAX_AGENTS)
    items = whole_number("--items", items, 1, 10**9)
    if items >= agents:
        raise BadInput(
            f"--items is {items}, and must be fewer than the {agents} agents. "
            "With enough to go round, no mechanism is needed."
        )
    return agents, items


def best_mechanism(
    agents: int,
    items: int,
    k: float | None = None,
    p: int | None = None,
    grid: int = GRID,
    advance: Callable[[], object] = lambda: None,
) -> Mechanism:
    """The linear mechanism with the best worst-case ratio, at this `k` or else over all k.

    `p` items are never destroyed: all but one by default. `advance` is called after each LP.
    """
    n, m = checked_size(agents, items)
    if m == 1:
        if k or p:
            raise BadInput("A single item is never destroyed, so leave out --k and --p.")
        return destroying_nothing(n, m)
    kept = m - 1 if p is None else whole_number("--p", p, 1, m - 1)
    if k is not None:
        return best_rebates(n, m, amount("--k", k, LEAST_K, 1 - LEAST_K) if k else 0.0, kept)
    tried: dict[float, Mechanism] = {}

    def ratio(k: float) -> float:
        if k not in tried:
            tried[k] = best_rebates(n, m, k, kept)
            advance()
        return tried[k].ratio

    def best() -> Mechanism:
        top = max(one.ratio for one in tried.values())
        return next(one for one in tried.values() if one.ratio >= top - NOISE)

    # The curve can have several peaks, and those at simple fractions are too sharp for the grid.
    for start in (0.0, 1 / n, (n - m) / n, *(step / grid for step in range(1, grid))):
        ratio(start)
    _climb(ratio, max(best().k - 1 / grid, LEAST_K), min(best().k + 1 / grid, 1 - LEAST_K))
    return best()


def destroying_nothing(agents: int, items: int) -> Mechanism:
    """VCG with the best redistribution, of Guo and Conitzer and of Moulin."""
    return best_rebates(agents, items, 0.0, items - 1)


def destroying_a_fixed_number(agents: int, items: int) -> float:
    """The best ratio if some items are destroyed before the values are known."""
    return max(best_rebates(agents, m, 0.0, m - 1, items).ratio for m in range(1, items + 1))


def vcg(agents: int, items: int) -> Mechanism:
    """Every payment is burnt, so equal values leave no surplus."""
    nothing = (0.0,) * (agents - 1)
    return Mechanism(agents, items, 0.0, 0.0, items - 1, nothing, nothing)


def _climb(height: Callable[[float], float], low: float, high: float) -> None:
    """Golden-section search."""
    left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
    for _ in range(REFINEMENTS - 1):
        if height(left) >= height(right):
            high, right, left = right, left, right - GOLDEN * (right - low)
        else:
            low, left, right = left, right, left + GOLDEN * (high - left)
