from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

from optimizers.scm.last_day import is_last_day
from optimizers.scm.problem import Job
from optimizers.scm.scenarios import all_scenarios
from optimizers.scm.scheduling import schedule
from optimizers.scm.stochastic import stochastic_schedule
from tests.optimizers.scm.factories import check_production, check_schedule, factory
from tests.optimizers.scm.small_problems import factories, jobs


def solve(method, works, work):
    return schedule(method, works, work, np.random.default_rng(0), gap=0)


def unlimited(works):
    return replace(works, components=np.full(2, np.inf))


@settings(max_examples=50)
@given(works=factories(days=(0, 1)).map(unlimited), work=jobs(5, 4, 2, (0.25, 1.0, 0.6)))
def test_the_knapsacks_agree_with_the_stochastic_program(works, work):
    plan = solve("sp", works, work)
    exact = stochastic_schedule(works, work, all_scenarios(work))
    assert plan.value == pytest.approx(exact.value, abs=1e-5)
    check_production(works, plan.production, [])


@settings(max_examples=40)
@given(works=factories(days=(0, 1)).map(unlimited), work=jobs(8, 4, 2))
def test_a_last_day_of_orders_is_feasible_and_worth_what_it_says(works, work):
    check_schedule(works, work, solve("sp", works, work))


def test_many_samples_do_not_fill_a_part_of_an_order():
    # Split, the first would pay best. But the factory can build only 20 of its 21.
    offers = [Job(0, 21, 1, 900, 0, 0.9, 1), *[Job(1, 2, 1, 100, 0, 0.5, 1)] * 40]
    plan = solve("saa-greedy", factory(cycles=[5, 5], capacity=[100]), offers)
    assert plan.production.tolist() == [[0, 20]]


@pytest.mark.parametrize(("capacity", "quantity"), [(10**9, 1), (10**6, 10**5)])
def test_huge_numbers_are_left_to_the_solver(capacity, quantity):
    works, work = factory(capacity=[capacity]), [Job(0, quantity, 1, 3, 0)]
    assert not is_last_day(works, work, all_scenarios(work))
    assert solve("sp", works, work).value == pytest.approx(3 * quantity)
