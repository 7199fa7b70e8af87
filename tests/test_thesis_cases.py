"""Every worked example in `data/thesis-cases.json`, with its inputs and figures read from there."""

import json
from itertools import product
from math import inf

import numpy as np
import pytest

import tacbot
from optimizers.keywords.increments import increments
from optimizers.keywords.threshold import Threshold
from optimizers.mechanism import three_agents
from optimizers.one_shot.auctions import cost, pricelines
from optimizers.scm.knapsack import Quadratic, equimarginal, fptas
from optimizers.scm.marginal import marginal_bids
from optimizers.scm.problem import Segment
from predictors.travel.flights import belief, lowest_prices, trends
from protocol.travel.rules import Rules
from protocol.travel.view import Quote
from tests.optimizers.one_shot.test_heuristics import STAR, TARGET, outcome, single, won
from tests.optimizers.scm.factories import factory
from tests.samples import ROOT

CASES = json.loads((ROOT / "tests/data/thesis-cases.json").read_text(encoding="utf-8"))
# By a case's id: a function of its input, which yields an answer for each way that we have to it.
SOLVERS = {}
# At known prices these heuristics bid alike.
MARGINAL = ["straightmv", "straightmu", "averagemu"]
TARGETED = {
    "FirstBot": ["firstbot", "saabottom"],
    "RoxyBot-2000": TARGET,
    "RoxyBot-2000*": [*STAR, "saatop"],
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_the_answer_is_the_thesis_or_its_correction(case):
    answers = list(SOLVERS[case["id"]](**case["input"]))
    assert answers
    for answer in answers:
        asked = {key: answer[key] for key in case["expected"]}
        assert asked == within(case["expected"], case["tolerance"])


def test_no_case_has_left_the_file():
    assert sorted(SOLVERS) == sorted(case["id"] for case in CASES)


def within(expected, tolerance):
    if isinstance(expected, dict):
        return {key: within(part, tolerance) for key, part in expected.items()}
    if isinstance(expected, list):
        return [within(part, tolerance) for part in expected]
    return expected if isinstance(expected, str) else pytest.approx(expected, abs=tolerance)


def solves(*ids):
    return lambda solver: SOLVERS.update(dict.fromkeys(ids, solver))


@solves("mechanism-roommates", "mechanism-three-two-linear")
def _(**problem):
    found = tacbot.solve_mechanism(**problem)
    yield {"ratio": found.ratio, "a": list(found.a), "b": list(found.b)}


@solves("mechanism-roommates-five-go", "mechanism-roommates-seat-destroyed")
def _(values, **rule):
    yield vars(tacbot.Mechanism(agents=len(values), ratio=0, **rule).run(values))


@solves("mechanism-one-loser")
def _(agents):
    yield {"ratios": [tacbot.solve_mechanism(n, n - 1).ratio for n in agents]}


@solves("mechanism-ten-agents")
def _(agents, items):
    found = [tacbot.solve_mechanism(agents, m) for m in items]
    yield {
        "ratios": [one.ratio for one in found],
        "ratios_destroying_nothing": [one.redistribution.ratio for one in found],
    }


@solves("mechanism-three-two-upper-bound")
def _(agents, items, k):
    assert (agents, items) == (3, 2)
    yield {
        "one_item": three_agents.bound_allocating_one(k),
        "two_items": three_agents.bound_allocating_two(k),
    }


@solves("mechanism-three-two-optimal")
def _(pieces):
    given = [(piece["up_to"], piece["x"], piece["y"]) for piece in pieces]
    assert given == list(three_agents.OPTIMAL)
    ratio, deficit = three_agents.worst_on_a_grid(given, 72)
    yield {"ratio": ratio, "deficit": deficit}


@solves("equilibrium-table-3.1", "equilibrium-table-3.2-eleven", "equilibrium-table-3.2-two")
def _(**problem):
    for start in ("truthful", "zero"):
        found = tacbot.solve_equilibrium(**problem, start=start)
        assert found.converged
        yield vars(found)


@solves("keywords-incremental-items")
def _(items):
    yield {"increments": [[step.weight, step.value] for step in increments(items)]}


@solves("keywords-threshold-update")
def _(seen, new):
    # Bidders need only f's inverse. With one step an auction, it changes at the values of f.
    threshold = Threshold(increments([step]) for step in seen)
    for step in new:
        threshold.learn(increments([step]))

    def f(efficiency):
        low, high = 0.0, sum(weight for weight, _ in seen + new)
        while high - low > 1e-9:
            middle = (low + high) / 2
            reached = threshold.efficiency(middle) >= efficiency
            low, high = (middle, high) if reached else (low, middle)
        return low

    yield {"f": [[value / weight, f(value / weight)] for weight, value in seen + new]}


def unit_returns(use, part, count):
    """The value added for each unit of budget, by each of the first `count` parts (7.6)."""
    return list(np.diff([use.value(use.quantity(n * part)) for n in range(count + 1)]) / part)


@solves("knapsack-continuous", "knapsack-table-7.1", "knapsack-half-dollars", "knapsack-quarters")
def _(budget, uses, K=None):
    curves = [Quadratic(use["unit_cost"], use["linear"], use["quadratic"]) for use in uses]
    if K is None:
        yield equimarginal(curves, budget)._asdict()
    else:
        returns = [unit_returns(curve, budget / K, K) for curve in curves]
        yield fptas(curves, budget, K)._asdict() | {"returns": returns}


@solves("marginal-table-7.2")
def _(demand, sure_price, reserve_price, cycles_per_unit, capacity, K):
    segment, part = Segment(0, demand, 1, sure_price, reserve_price, reserve_price), capacity / K
    parts = round(demand * cycles_per_unit / part)
    slope = (sure_price - reserve_price) / demand
    returns = unit_returns(Quadratic(cycles_per_unit, reserve_price, slope), part, parts)
    works = [factory([cycles_per_unit], [part * n]) for n in range(1, parts + 1)]
    for rounds in (0, 5):
        bids = [marginal_bids(one, [], [segment], part / cycles_per_unit, rounds) for one in works]
        yield {
            "quantities": [one.quantities[0] for one in bids],
            "prices": [one.prices[0] for one in bids],
            "revenues": [one.schedule.value for one in bids],
            "returns": returns,
        }


def worths(values):
    return {tuple(one["bundle"]): one["value"] for one in values}


def at_known_prices(heuristic, values, prices):
    bids = single(heuristic, worths(values), prices)
    wins = [good for good in prices if good in won(bids, prices)]
    return {"bids": bids, "won": wins, "utility": outcome(worths(values), bids, prices)}


def at_uncertain_prices(heuristic, values, prices, actual_price_ranges):
    """Bids and ranges are whole numbers, so the middle of each dollar stands for it exactly."""
    bids = single(heuristic, worths(values), prices)
    middles = [np.arange(*actual_price_ranges[good]) + 0.5 for good in prices]
    wins = np.array([len(won(bids, dict(zip(prices, p, strict=True)))) for p in product(*middles)])
    return {"bids": bids, "wins_both": np.mean(wins == 2), "wins_neither": np.mean(wins == 0)}


@solves("independent-values-complements", "independent-values-substitutes")
def _(goods, **problem):
    yield at_known_prices("independent", **problem)


@solves("marginal-values-complements", "marginal-values-substitutes")
def _(goods, **problem):
    return (at_known_prices(heuristic, **problem) for heuristic in MARGINAL)


@solves("hotels-straight-mv")
def _(goods, **problem):
    return (at_uncertain_prices(heuristic, **problem) for heuristic in MARGINAL)


@solves("hotels-target-bidders")
def _(goods, **problem):
    answers = [[at_uncertain_prices(one, **problem) for one in kin] for kin in TARGETED.values()]
    return (dict(zip(TARGETED, choice, strict=True)) for choice in product(*answers))


@solves("pricelines")
def _(held, available_at):
    lines = pricelines(np.array([held]), np.array([available_at + [inf] * held]))
    units = np.arange(1, lines.size + 1)[:, None]
    yield {"priceline": lines[0].tolist(), "costs": cost(lines, units).tolist()}


@solves("flight-step-range")
def _(c, T, at):
    yield {"ranges": [list(Rules(length=T, flight_step=c).flight_move_range(*one)) for one in at]}


@solves("flight-belief-update")
def _(c, T, z, prior, t, step):
    # Our prior is flat over all trends, so the belief is in proportion to the likelihood.
    rules = Rules(length=T, flight_step=c)
    chances = belief([Quote(t - rules.flight_period, 300), Quote(t, 300 + step)], rules)
    weights = chances[[trends(rules).index(trend) for trend in z]] * prior
    yield {"posterior": (weights / weights.sum()).tolist()}


@solves("flight-expected-minimum")
def _(c, T, t, until, price, z):
    # We walk to the end of the game, so make the one step up to `until` the game's last.
    rules = Rules(length=T, flight_step=c, flight_period=until)
    assert list(rules.flight_moves) == list(range(t + 10, until + 1, 10))
    lowest = lowest_prices(price, t, rules)
    yield {"minima": [lowest[trends(rules).index(trend)] for trend in z]}
