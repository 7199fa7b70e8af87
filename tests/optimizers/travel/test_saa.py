from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from local_server.travel.engine.world import draw_clients
from optimizers.travel import saa
from optimizers.travel.exact import TRIPS_WITH_TICKETS, SaaModel
from optimizers.travel.problem import BiddingProblem
from protocol.travel.bids import BUY, beats_the_quote, units
from protocol.travel.clients import Client
from protocol.travel.goods import HOTELS, Good
from protocol.travel.rules import Rules
from tacbot._bench import saa as benchmark
from tests.samples import bid, strategy, view_with

SOLVERS = {
    "fast": saa.solve,
    "compact": lambda problem: SaaModel(problem).solve(),
    "printed": lambda problem: SaaModel(problem, printed=True).solve(),
}
each_solver = pytest.mark.parametrize("solve", SOLVERS.values(), ids=SOLVERS)
ONE_NIGHT = Client(1, 2, 100, (150, 0, 0))
FLIGHTS_HELD = {Good.IN_1: 1, Good.OUT_2: 1}


def small(clients=(ONE_NIGHT,), held=(), hqw=(), now=(), sell_now=(), later=(), sell_later=()):
    """A problem in which only the goods named can be traded."""
    scenarios = max(map(len, dict(later).values()), default=1)

    def table(default, entries, *shape):
        array = np.full((*shape, 28), default)
        for good, value in dict(entries).items():
            array[..., good] = value
        return array

    return BiddingProblem(
        tuple(clients),
        table(0, held),
        table(0, hqw),
        table(np.inf, dict.fromkeys(HOTELS, 1) | dict(now)),
        table(0.0, sell_now),
        table(np.inf, later, scenarios),
        table(0.0, sell_later, scenarios),
    )


def random_problem(seed, clients=3, scenarios=3):
    rng = np.random.default_rng(seed)
    later = np.hstack(
        [
            rng.uniform(*span, (scenarios, n))
            for span, n in [((250, 400), 8), ((0, 500), 8), ((30, 160), 12)]
        ]
    ).round(-1)
    later[:, 8:][:, rng.random(20) < 0.3] = np.inf
    is_open = np.isfinite(later[0, 8:16])
    asks = np.where(rng.random(12) < 0.5, rng.uniform(30, 160, 12), np.inf)
    return BiddingProblem(
        draw_clients(rng, Rules(clients=clients)),
        np.hstack(
            [rng.integers(0, 2, 8), rng.integers(0, 3, 8) * ~is_open, rng.integers(-1, 3, 12)]
        ),
        np.hstack([np.zeros(8, int), rng.integers(0, 3, 8) * is_open, np.zeros(12, int)]),
        np.hstack([rng.uniform(250, 400, 8), rng.uniform(1, 150, 8), asks]),
        np.hstack([np.zeros(16), rng.uniform(30, 130, 12) * (rng.random(12) < 0.5)]),
        later,
        np.hstack([np.zeros((scenarios, 16)), rng.uniform(0, 130, (scenarios, 12))]),
    )


@each_solver
def test_a_room_is_bid_for_up_to_the_dearest_scenario_that_is_worth_it(solve):
    problem = small(held=FLIGHTS_HELD, later={Good.CHEAP_1: [100, 900, 1100]})
    plan = solve(problem)
    assert plan.hotel_bid(problem, Good.CHEAP_1) == bid((1, 900))
    assert plan.value == pytest.approx((900 + 100 + 0) / 3)


@each_solver
def test_evm_bids_the_mean_price(solve):
    problem = small(held=FLIGHTS_HELD, later={Good.CHEAP_1: [100, 900, 1100]}).expected()
    assert solve(problem).hotel_bid(problem, Good.CHEAP_1) == bid((1, 700))


@each_solver
@pytest.mark.parametrize(("rooms", "bought"), [([0, 0], 1), ([0, 2000], 0)])
def test_a_rising_flight_is_bought_now_only_if_its_trip_is_sure(solve, rooms, bought):
    later = {Good.IN_1: [350, 350], Good.CHEAP_1: rooms}
    problem = small(held={Good.OUT_2: 1}, now={Good.IN_1: 300}, later=later)
    assert solve(problem).trade(Good.IN_1) == bought


@each_solver
def test_rooms_that_hqw_forces_are_bid_for_at_the_lowest_legal_price(solve):
    problem = small(hqw={Good.GOOD_3: 2}, now={Good.GOOD_3: 51}, later={Good.GOOD_3: [50, 80]})
    assert solve(problem).hotel_bid(problem, Good.GOOD_3) == bid((2, 51))


@each_solver
def test_tickets_cannot_be_turned_over_without_end(solve):
    ticket = Good.PARK_4
    problem = small(held={ticket: 2}, later={ticket: [10]}, sell_later={ticket: [100]})
    assert solve(problem).value == pytest.approx(200)


@each_solver
def test_a_ticket_that_is_owed_is_bought_if_cheaper_than_the_penalty(solve):
    problem = small(held={Good.PARK_4: -2}, now={Good.PARK_4: 150})
    plan = solve(problem)
    assert (plan.trade(Good.PARK_4), plan.value) == (1, pytest.approx(-350))


def test_a_tickets_worth_is_its_use_within_its_later_prices():
    trip, ticket = FLIGHTS_HELD | {Good.CHEAP_1: 1}, Good.WRESTLING_1
    wanted = small(held=trip, later={ticket: [100, 200]})
    assert saa.ticket_values(wanted, saa.solve(wanted))[0][ticket] == pytest.approx(125)
    spare = small(held=trip | {ticket: 2}, later={ticket: [99, 99]}, sell_later={ticket: [20, 60]})
    assert saa.ticket_values(spare, saa.solve(spare))[1][ticket] == pytest.approx(40)


def test_selling_a_ticket_to_buy_it_back_is_not_counted_as_expected_score():
    held, ticket = FLIGHTS_HELD | {Good.CHEAP_1: 1, Good.WRESTLING_1: 1}, Good.WRESTLING_1
    problem = small(held=held, later={ticket: [40]}, sell_later={ticket: [100]})
    plan = saa.solve(problem)
    assert (plan.value, plan.churn(problem)) == pytest.approx((1210, 60))


@pytest.mark.parametrize("seed", range(5))
def test_the_exact_model_equals_brute_force_over_bids_and_purchases(seed):
    rng = np.random.default_rng(seed)
    client, hotels = Client(1, 3, 80, (0, 0, 0)), [Good.GOOD_1, Good.GOOD_2, Good.CHEAP_1]
    later = {good: rng.integers(1, 600, 3) for good in [*hotels, Good.IN_1, Good.OUT_2, Good.OUT_3]}
    trips = [trip for trip in TRIPS_WITH_TICKETS if set(trip.goods) <= set(later)]

    def outcome(bids, bought, s):
        won = {hotel for hotel, price in zip(hotels, bids, strict=True) if price >= later[hotel][s]}
        have = won | ({Good.IN_1} if bought else set())
        surpluses = (
            client.utility(trip) - sum(later[good][s] for good in set(trip.goods) - have)
            for trip in trips
            if all(good in won for good in trip.goods if good.is_hotel)
        )
        return max([0, *surpluses]) - 200 * bought - sum(later[hotel][s] for hotel in won)

    choices = product(product(*([0, *later[hotel]] for hotel in hotels)), (0, 1))
    best = max(np.mean([outcome(*choice, s) for s in range(3)]) for choice in choices)
    problem = small([client], now={Good.IN_1: 200}, later=later)
    assert SaaModel(problem).solve().value == pytest.approx(best)


@pytest.mark.parametrize("seed", range(4))
def test_the_printed_and_compact_models_have_one_optimum(seed):
    problem = random_problem(seed, clients=2)
    assert SOLVERS["printed"](problem).value == pytest.approx(SOLVERS["compact"](problem).value)


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_the_fast_plan_is_legal_and_its_value_and_bound_are_true(seed):
    problem = random_problem(seed)
    plan = saa.solve(problem)
    optimum, achieved = (
        SaaModel(problem).solve().value,
        benchmark.true_value(problem, plan.acquired),
    )
    assert plan.value - 1e-3 <= achieved <= optimum + 1e-3 <= plan.bound + 2e-3
    for hotel in problem.open_hotels:
        offer = plan.hotel_bid(problem, hotel)
        won = [units(offer, BUY, price) for price in problem.buy_later[:, hotel]]
        assert won == plan.acquired[:, hotel].tolist()
        if offer or problem.hqw[hotel]:
            assert beats_the_quote(offer, problem.buy_now[hotel] - 1, problem.hqw[hotel])


@pytest.mark.slow
def test_the_fast_path_keeps_99_percent_of_the_gain_on_problems_from_play():
    qualities = []
    for _, whole in benchmark.recorded_problems(9, seed=0):
        # Every fifth scenario, so that the exact model is quick.
        prices = {name: getattr(whole, name)[::5] for name in ("buy_later", "sell_later")}
        problem = BiddingProblem(**vars(whole) | prices)
        nothing = benchmark.buying_nothing_more(problem)
        achieved = benchmark.true_value(problem, saa.solve(problem).acquired)
        qualities.append((achieved - nothing) / (SaaModel(problem).solve().value - nothing))
    assert len(qualities) == 9 and np.mean(qualities) >= 0.99


def test_the_benchmark_counts_only_the_gain_over_what_is_held():
    held = {Good.IN_1: 2, Good.OUT_2: 2, Good.GOOD_1: 1, Good.PARK_4: 1}
    later, resale = {Good.CHEAP_1: [300]}, {Good.PARK_4: [70]}
    row = benchmark.measure(0, small([ONE_NIGHT] * 2, held, later=later, sell_later=resale))
    assert (row.gain, row.lost, row.quality) == pytest.approx((700, 0, 1), abs=1e-3)


def test_the_bound_from_another_process_is_the_optimum_and_a_stall_is_cut_off():
    problem = strategy("roxybot:scenarios=3,method=saa").predict(view_with())
    optimum = SaaModel(problem).solve().value
    assert SaaModel(problem).bound_within(60) == pytest.approx(optimum, rel=2e-4)
    assert optimum - 1e-6 <= SaaModel(problem).bound_within(0.001) < 1.01 * optimum


def test_a_series_plans_nearly_as_well_as_solving_each_problem_afresh():
    agent, series, losses = strategy("roxybot:scenarios=12"), saa.Series(), []
    for time in range(0, 60, 10):
        problem = agent.predict(view_with(time))
        (plan, _), fresh = series.solve(problem, thorough=time == 50), saa.solve(problem)
        assert fresh.value <= plan.bound + 1e-3
        assert plan.value - 1e-3 <= benchmark.true_value(problem, plan.acquired)
        losses.append(1 - plan.value / fresh.value)
    assert losses[0] == 0 and max(losses) < 0.01 and losses[-1] < 0.003


def test_a_series_starts_afresh_when_hotel_prices_change():
    series, first, second = saa.Series(), random_problem(1), random_problem(2)
    series.solve(first, thorough=False)
    plan, worths = series.solve(second, thorough=False)
    assert np.array_equal(plan.acquired, saa.solve(second).acquired)
    assert np.array_equal(worths, saa.ticket_values(second, plan), equal_nan=True)
