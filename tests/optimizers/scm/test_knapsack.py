import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from optimizers.scm.knapsack import Functions, Quadratic, equimarginal, fptas

OATS, GRANOLA = Quadratic(2, 20, -2), Quadratic(6, 24, -3)


def test_budget_that_would_lower_the_value_is_left_unspent():
    assert fptas([OATS, GRANOLA], 100, 7).spend == pytest.approx([10, 24])


def test_a_free_use_needs_a_limit():
    assert fptas([Functions(math.sqrt, lambda _: 0, most=9), OATS], 2, 1).value == pytest.approx(21)
    with pytest.raises(ValueError, match="limit"):
        fptas([Functions(math.sqrt, lambda _: 0)], 1, 1)


def brute_force(uses, budget):
    """The best of a grid of two quantities, each from 0 to 20."""
    grid = np.linspace(0, 20, 801)
    values, costs = (
        np.add.outer(*(getattr(use, name)(np.minimum(grid, use.most)) for use in uses))
        for name in ("value", "cost")
    )
    return values[costs <= budget].max()


whole = st.integers(1, 9)
shapes = st.sampled_from([np.sqrt, np.log1p, np.tanh, lambda x: np.minimum(x, 2)])
curved = st.builds(
    lambda shape, scale, power: Functions(lambda x: scale * shape(x), lambda x: x**power),
    shapes,
    whole,
    st.sampled_from([1, 1.5, 3]),
)
quadratic = st.builds(
    Quadratic, whole, whole, st.integers(-2, 0), st.integers(0, 2), st.sampled_from([math.inf, 2])
)


@settings(max_examples=60)
@given(st.tuples(curved, curved | quadratic), st.integers(1, 20), st.integers(5, 80))
def test_the_fptas_keeps_its_bound_and_its_budget(uses, budget, parts):
    packed = fptas(uses, budget, parts)
    assert sum(use.cost(x) for use, x in zip(uses, packed.quantities, strict=True)) < budget + 1e-9
    assert packed.value >= (1 - 2 * len(uses) / parts) * brute_force(uses, budget)


@settings(max_examples=60)
@given(st.tuples(quadratic, quadratic), st.integers(0, 20))
def test_equal_marginal_returns_give_the_optimum(uses, budget):
    best = equimarginal(uses, budget)
    assert sum(best.spend) < budget + 1e-9
    assert -1e-9 <= best.value - brute_force(uses, budget) <= 2 * 9 * 0.025
