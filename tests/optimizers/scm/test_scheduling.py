from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from optimizers.scm.greedy import greedy_schedule
from optimizers.scm.problem import Job
from optimizers.scm.scenarios import sample_scenarios
from optimizers.scm.scheduling import METHODS, Future, schedule
from tests.optimizers.scm.factories import check_production, check_schedule, earned, factory
from tests.optimizers.scm.small_problems import factories, jobs

CHANCES = (1.0, 0.25, 0.5, 0.0)


def solve(method, works, work, **options):
    return schedule(method, works, work, np.random.default_rng(0), gap=0, **options)


def brute_force(works, work):
    """The best expected profit of a two-day, two-product factory, choosing day 0 first."""

    def builds(day, used):
        held = works.components + works.arrivals[:day].sum(axis=0) - used @ works.parts
        options = map(np.array, product(range(3), repeat=2))
        fits = (y for y in options if y @ works.cycles <= works.capacity[day])
        return [y for y in fits if (y @ works.parts <= held).all()]

    def days(job):
        return [-1, *range(job.earliest, min(job.due + works.late_days, 2) + 1)]

    def recourse(first, now, won):
        best = -np.inf
        for ships in product(*([0] if i in now else set(days(work[i])) - {0} for i in won)):
            need = np.zeros((4, 2))
            for i, day in zip(won, ships, strict=True):
                need[day, work[i].product] += work[i].quantity
            for second in builds(1, first):
                if (np.cumsum([works.stock, first, second] - need[:3], axis=0) >= 0).all():
                    profits = (earned(works, work[i], d) for i, d in zip(won, ships, strict=True))
                    best = max(best, sum(profits))
        return best

    def subsets(items):
        masks = product((0, 1), repeat=len(items))
        return [[item for item, keep in zip(items, mask, strict=True) if keep] for mask in masks]

    def expected(first, now):
        total = 0
        for won in subsets(range(len(work))):
            odds = [j.probability if i in won else 1 - j.probability for i, j in enumerate(work)]
            total += np.prod(odds) * recourse(first, now, won) if all(odds) else 0
        return total

    ready = [i for i, job in enumerate(work) if 0 in days(job)]
    return max(expected(y, now) for y in builds(0, np.zeros(2)) for now in subsets(ready))


@settings(max_examples=40)
@given(works=factories(days=(2, 2), cycles=(2, 5)), work=jobs(most=3, quantity=3, due=2))
def test_the_ilp_agrees_with_brute_force(works, work):
    assert solve("ev", works, work).value == pytest.approx(brute_force(works, work))


@settings(max_examples=40)
@given(works=factories((2, 2), (2, 5)), work=jobs(3, 3, 2, probability=(0.25, 1.0, 0.6)))
def test_the_stochastic_program_agrees_with_brute_force(works, work):
    assert solve("sp", works, work).value == pytest.approx(brute_force(works, work), abs=1e-5)


@pytest.mark.parametrize("method", ["greedy", "ev", "eq", "ep"])
@settings(max_examples=40)
@given(works=factories(), work=jobs(probability=CHANCES))
def test_schedules_are_feasible_and_worth_what_they_say(method, works, work):
    check_schedule(works, work, solve(method, works, work))


@pytest.mark.parametrize("method", ["ntp", "sp", "saa-greedy", "saa-average", "saa-sampling"])
@settings(max_examples=15)
@given(works=factories(), work=jobs(most=4, probability=CHANCES))
def test_what_is_done_today_is_whole_and_feasible(method, works, work):
    plan = solve(method, works, work, scenarios=3, future=Future(rfqs=2))
    today = [(0, j.product, j.quantity) for j, d in zip(work, plan.ships, strict=True) if d == 0]
    check_production(works, plan.production, today)
    assert (plan.production[:1] % 1 == 0).all()


@pytest.mark.parametrize(
    ("method", "built"),
    [
        ("ep", [0, 10, 0]),  # the best expected profit, in full
        ("eq", [1, 0, 9]),  # the best full profits, in their expected quantities
        ("ev", [1, 0, 9]),
        ("sp", [0, 10, 0]),
        ("ntp", [0, 0, 0]),
    ],
)
def test_each_method_weighs_offers_in_its_own_way(method, built):
    offers = [Job(0, 10, 1, 500, 0, 0.1, 1), Job(1, 10, 1, 100, 0, 0.99, 1)]
    works = factory(cycles=[1, 1, 1], capacity=[10])
    plan = solve(method, works, [*offers, Job(2, 10, 1, 60, 0, 0.9, 1)])
    assert plan.production[0].tolist() == built


def test_expected_quantity_is_lured_by_an_unlikely_offer():
    offers = [Job(0, 100, 1, 50, 0, 0.1, 1), Job(1, 20, 1, 100, 0, 0.5, 1)]
    works = factory(cycles=[1, 1], capacity=[10])
    assert solve("eq", works, offers).production[0].tolist() == [10, 0]
    assert solve("ev", works, offers).production[0].tolist() == [0, 10]


@pytest.mark.parametrize("method", ["saa-average", "saa-sampling"])
def test_looking_ahead_builds_today_for_tomorrows_rfqs(method):
    works, future = factory(capacity=[100, 0]), Future(rfqs=6, quantity=(10, 10))
    assert solve(method, works, [], scenarios=5, future=future).production[0, 0] == 20
    assert solve("saa-greedy", works, [], future=future).production[0, 0] == 0


def test_samples_follow_the_probabilities_and_the_average_rfq():
    works, rng = factory(cycles=[4, 5], capacity=[9, 9]), np.random.default_rng(0)
    drawn = sample_scenarios(works, [Job(0, 1, 1, 1, 0, 0.3, 1)], rng, 4000)
    assert sum(s.weight for s in drawn if s.won[0]) == pytest.approx(0.3, abs=0.03)
    [one] = sample_scenarios(works, [], rng, 1, Future(rfqs=4, probability=1), average=True)
    assert [(j.product, j.quantity) for j in one.future] == [(0, 10), (1, 10), (0, 11), (1, 11)]
    assert one.future[0] == pytest.approx(Job(0, 10, 2, 1950, 1950, 1, 2))


def test_a_large_sample_with_a_relaxed_second_stage_still_builds_the_likely_product():
    offers = [Job(i % 2, 2, 1, 100, 5, (0.05, 0.9)[i % 2], 1) for i in range(40)]
    plan = solve("saa-greedy", factory(cycles=[5, 5], capacity=[100]), offers)
    assert plan.production[0].tolist() == [0, 20]


@pytest.mark.parametrize("method", [m for m in METHODS if m != "greedy"])
def test_exact_models_leave_no_cycles_idle_today_that_they_use_later(method):
    plan = solve(method, factory(capacity=[100] * 5), [Job(0, 30, 5, 99, 1)], future=Future(0))
    assert plan.production[0, 0] == 20


def test_greedy_builds_backwards_then_takes_stock_then_runs_late():
    def plan(quantity):
        found = greedy_schedule(factory(capacity=[52] * 4, stock=[3]), [Job(0, quantity, 2, 9, 1)])
        return found.production[:, 0].tolist(), found.ships[0]

    assert plan(12) == ([2, 10, 0, 0], 2)
    assert plan(23) == ([10, 10, 0, 0], 2)
    assert plan(25) == ([10, 10, 2, 0], 3)
    assert plan(44) == ([0, 0, 0, 0], -1)


def test_greedy_takes_orders_first_and_then_offers_by_profit_per_cycle():
    work = [Job(0, 20, 1, 150, 0, 0.5, 1), Job(1, 40, 1, 100, 0, 0.5, 1), Job(0, 5, 1, 1, 0)]
    plan = greedy_schedule(factory(cycles=[4, 2], capacity=[60]), work)
    assert plan.ships.tolist() == [-1, 1, 1] and plan.production.tolist() == [[5, 20]]
