from dataclasses import replace
from functools import cache
from itertools import combinations_with_replacement
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from optimizers.mechanism import search
from optimizers.mechanism.rebates import corners

ROUNDING = 1e-9
# Agents, items, k and p. Without k it is searched for.
DESIGNS = [
    (2, 1, None, None),
    (5, 1, None, None),
    (3, 2, None, None),
    (4, 3, None, None),
    (3, 2, 0.5, 1),
    (6, 5, 1 / 6, 4),
    (7, 3, 0, None),
    (7, 4, 0.3, 2),
    (6, 4, 0.9, 1),
    (10, 4, 0.61, 3),
    (24, 13, 0.45, 12),
]
designed = cache(search.best_mechanism)


@st.composite
def profiles(draw):
    """A mechanism, and values that are often equal, on a border, or just beside one."""
    mechanism = designed(*draw(st.sampled_from(DESIGNS)))
    rng, k = np.random.default_rng(draw(st.integers(0, 2**32))), mechanism.k
    on_borders = rng.choice([1, k, k * k, 0], mechanism.agents, p=rng.dirichlet([1] * 4))
    nudges = 1 + rng.choice([-1e-6, 0, 1e-6], mechanism.agents)
    kinds = on_borders, on_borders * nudges, rng.random(mechanism.agents) ** rng.integers(1, 5)
    return mechanism, kinds[draw(st.integers(0, 2))].tolist()


def utility(outcome, agent, value):
    return value * outcome.wins[agent] - outcome.net_payments[agent]


def share_if_sound(mechanism, values):
    outcome, best = mechanism.run(values), sum(sorted(values)[-mechanism.items :])
    utilities = [utility(outcome, agent, value) for agent, value in enumerate(values)]
    assert sum(outcome.wins) == mechanism.items - outcome.items_destroyed <= mechanism.items
    assert min(utilities) >= -ROUNDING, "an agent would rather stay out"
    assert sum(outcome.net_payments) >= -ROUNDING, "a deficit"
    assert sum(utilities) >= mechanism.ratio * best - ROUNDING, "below the ratio"
    assert outcome.share * best == pytest.approx(sum(utilities), abs=ROUNDING)
    return outcome.share


@settings(max_examples=200)
@given(profiles())
def test_nobody_loses_there_is_no_deficit_and_the_ratio_holds(profile):
    share_if_sound(*profile)


@settings(max_examples=100)
@given(profiles(), st.integers(0, 100), st.floats(0, 2))
def test_no_lie_pays(profile, number, any_lie):
    mechanism, values = profile
    agent = number % len(values)
    honest = utility(mechanism.run(values), agent, values[agent])
    for lie in {0, any_lie, *values[:4], *(mechanism.k * value for value in values[:4])}:
        outcome = mechanism.run([*values[:agent], lie, *values[agent + 1 :]])
        assert utility(outcome, agent, values[agent]) <= honest + ROUNDING


@pytest.mark.parametrize("design", DESIGNS[:-2], ids=str)
def test_around_all_the_thesis_corners_it_is_sound_and_the_ratio_is_reached(design):
    mechanism, rng, shares = designed(*design), np.random.default_rng(0), []
    n, k = mechanism.agents, mechanism.k
    for rest in combinations_with_replacement([1, k, k * k, 0], n - 1):
        nudges = [0, *rng.uniform(-1e-7, 1e-7, (5, n))]
        shares += [share_if_sound(mechanism, np.abs(np.add((1, *rest), x))) for x in nudges]
    assert min(shares) == pytest.approx(mechanism.ratio, abs=1e-5)


@pytest.mark.parametrize(
    ("change", "words"), [(1.01, "deficit"), (0.99, "below"), (-1, "stay out")]
)
def test_those_checks_catch_rebates_that_are_a_little_wrong(change, words):
    right = designed(7, 3, 0, None)
    wrong = replace(right, b=tuple(change * weight for weight in right.b))
    with pytest.raises(AssertionError, match=words):
        for corner in corners(7, 3, 0, 2):
            share_if_sound(wrong, corner)


@pytest.mark.parametrize(("n", "m"), [(2, 1), (5, 1), (8, 3), (9, 8), (21, 10), (50, 25)])
def test_destroying_nothing_gives_guo_and_conitzers_ratio(n, m):
    formula = 1 - comb(n - 1, m) / sum(comb(n - 1, j) for j in range(m, n))
    assert search.destroying_nothing(n, m).ratio == pytest.approx(formula, abs=1e-7)


def test_the_example_of_section_2_4_keeps_seven_twelfths():
    assert designed(3, 2, 0.5, 1).ratio == pytest.approx(7 / 12)


def test_with_one_loser_it_is_best_to_destroy_one_item_if_the_number_is_fixed():
    # Three agents share one item. Rebates of c times the lower other value allow c = 1/3 at most,
    # and then the values (1, 1, 0) keep 1/3 of a possible 2.
    assert search.destroying_a_fixed_number(3, 2) == pytest.approx(1 / 6)


def test_lots_decide_among_equal_values_and_never_pass_over_a_higher_one():
    mechanism = designed(4, 3, None, None)
    draws = {tuple(mechanism.run([5, 9, 5, 5], seed).wins) for seed in range(20)}
    assert len(draws) == 3 and all(sum(wins) == 3 and wins[1] for wins in draws)


def test_vcg_sells_at_the_highest_losing_value_and_burns_it_all():
    outcome = search.vcg(4, 2).run([3, 10, 7, 1])
    assert (outcome.net_payments, outcome.money_burnt, outcome.surplus) == ([0, 3, 3, 0], 6, 11)
    assert search.vcg(4, 2).run([2] * 4).share == search.vcg(4, 2).ratio
