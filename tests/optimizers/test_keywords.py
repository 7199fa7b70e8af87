from itertools import accumulate, pairwise, product
from math import inf

import numpy as np
import pulp
import pytest
from hypothesis import given, settings, strategies as st

from optimizers.kernels import highs
from optimizers.keywords.increments import increments
from optimizers.keywords.threshold import Threshold
from tacbot import BadInput, KeywordBidder, solve_keywords

# Small whole numbers, so that free options, losses and ties are common.
options = st.lists(st.tuples(st.integers(0, 6), st.integers(-2, 9)), max_size=4)
auctions = st.lists(options, min_size=1, max_size=4)
budgets = st.integers(0, 14)


def relaxed_optimum(problem, budget):
    """The multiple-choice knapsack of section 4.4, with fractions allowed."""
    model, costs, values = pulp.LpProblem("knapsack", pulp.LpMaximize), [], []
    for t, choices in enumerate(problem):
        x = [model.add_variable(f"x_{t}_{i}", 0) for i in range(len(choices) + 1)]
        model += pulp.lpSum(x) == 1
        costs += [cost * share for (cost, _), share in zip(choices, x[1:], strict=True)]
        values += [value * share for (_, value), share in zip(choices, x[1:], strict=True)]
    model += pulp.lpSum(costs) <= budget
    model += pulp.lpSum(values)
    highs.solve(model)
    return pulp.value(pulp.lpSum(values))


@settings(max_examples=60)
@given(auctions, budgets, st.none() | auctions)
def test_the_bidder_keeps_its_budget_and_the_bound_is_the_relaxed_optimum(problem, budget, train):
    found = solve_keywords(problem, budget=budget, train=train)
    pairs = zip(problem, found.choices, strict=True)
    bought = [offered[one.position] for offered, one in pairs if one.position is not None]
    assert found.spent == sum(cost for cost, _ in bought) <= budget
    plans = (np.sum(plan, axis=0) for plan in product(*([(0, 0), *one] for one in problem)))
    best = max(value for cost, value in plans if cost <= budget)
    assert found.value == sum(value for _, value in bought) <= best <= found.bound + 1e-9
    assert found.bound == pytest.approx(relaxed_optimum(problem, budget))


@given(options, st.integers(1, 40))
def test_the_steps_above_any_price_lead_to_the_best_option_at_that_price(offered, quarters):
    steps, price = increments(offered), quarters / 4
    assert all(a.efficiency > b.efficiency > 0 for a, b in pairwise(steps))
    gain = sum(step.value - price * step.weight for step in steps if step.efficiency >= price)
    assert gain == max(value - price * cost for cost, value in [(0, 0), *offered])


@pytest.mark.parametrize("top", [4, 1000], ids=["many ties", "few"])
def test_the_threshold_inverts_equation_4_2_as_it_grows(top):
    rng, threshold, seen = np.random.default_rng(0), Threshold(), []
    for count in range(1, 150):
        threshold.learn(steps := increments(rng.integers(1, top, (6, 2)).tolist()))
        seen = sorted(seen + steps, key=lambda step: -step.efficiency)
        sums = list(accumulate(step.weight for step in seen))
        for total in (0, sums[-1] + 1, *rng.choice(sums, 3), *rng.integers(0, sums[-1], 2)):
            first = next((i for i, weight in enumerate(sums) if weight >= total), None)
            reach = 0 if first is None else seen[first].efficiency
            below = 0 if first is None else seen[first - 1].efficiency if first else inf
            assert threshold.efficiency(total, count) == reach
            assert threshold.efficiency(total, count, cautious=True) == below


def test_a_sample_teaches_the_bidder_to_wait():
    poor, rich = [(1, 1)], [(1, 10)]
    problem = [poor, poor, rich, rich]
    assert solve_keywords(problem, budget=2).value == 2
    assert solve_keywords(problem, budget=2, train=[poor, rich, rich]).value == 20


def test_a_trained_bidder_learns_more_only_if_asked():
    problem, misleading = [[(1, 1)]] * 8, [[(1, 10)]]
    assert solve_keywords(problem, budget=2, train=misleading).value == 1
    assert solve_keywords(problem, budget=2, train=misleading, keep_learning=True).value == 2


def test_a_selection_that_does_not_fit_leaves_only_what_is_free():
    assert KeywordBidder(3, 1).choose([(2, 5), (4, 9)]) is None
    assert KeywordBidder(3, 1).choose([(2, 5), (4, 9), (0, 1)]) == 2


def test_costs_that_add_up_to_the_budget_fit_it():
    found = solve_keywords([[(0.1, 1)], [(0.2, 2)]], budget=0.3)
    assert (found.value, found.spent) == (3, 0.3)


def test_over_many_periods_it_nears_the_bound():
    problem = np.random.default_rng(1).uniform(1, 10, (1500, 5, 2))
    assert 0.99 < solve_keywords(problem, budget=0.2 * 5.5 * 1500).ratio <= 1


def test_a_bidder_refuses_more_auctions_than_it_was_told_of():
    bidder = KeywordBidder(5, 1)
    assert (bidder.choose([(2, 3)]), bidder.spent) == (0, 2)
    with pytest.raises(BadInput, match="all the auctions"):
        bidder.choose([(2, 3)])
