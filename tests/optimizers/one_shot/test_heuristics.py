from itertools import combinations, product
from math import nan
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from optimizers.one_shot.heuristics import HEURISTICS
from tacbot import BadInput
from tacbot.travel import bundle_bids

COMPLEMENTS = (
    {("camera",): 1, ("flash",): 1, ("camera", "flash"): 500},
    {"camera": 200, "flash": 100},
)
HOTELS = {("good",): 1055, ("bad",): 1000, ("good", "bad"): 1055}, {"good": 80, "bad": 30}
TARGET = ["roxybot-2000", "targetmu", "bidevaluator"]
STAR = ["RoxyBot-2000*", "targetmu-star", "bidevaluator-star"]

GOODS = "abcd"
SUBSETS = [bundle for size in range(5) for bundle in combinations(GOODS, size)]
# Small numbers, so that ties are common.
valuations = st.dictionaries(st.sampled_from(SUBSETS[1:]), st.integers(0, 20))
prices = st.fixed_dictionaries(dict.fromkeys(GOODS, st.integers(0, 8)))
examples = settings(max_examples=60, derandomize=True, deadline=None)


def single(heuristic, values, scenarios):
    return {good: price for good, [price] in bundle_bids(heuristic, values, scenarios).items()}


def utility(values, goods, price):
    worth = max((value for bundle, value in values.items() if {*bundle} <= {*goods}), default=0)
    return worth - sum(price[good] for good in goods)


def won(bids, price):
    return [good for good in bids if bids[good] >= price[good]]


def outcome(values, bids, price):
    return utility(values, won(bids, price), price)


@examples
@given(valuations, prices)
def test_theorem_3_a_marginal_value_tops_the_price_when_every_optimum_has_the_good(values, price):
    best = max(utility(values, goods, price) for goods in SUBSETS)
    optima = [goods for goods in SUBSETS if utility(values, goods, price) == best]
    marginal = single("straightmv", values, price)
    for good in GOODS:
        among = [good in goods for goods in optima]
        assert np.sign(marginal.get(good, 0) - price[good]) == all(among) - (not any(among))


@examples
@given(valuations, prices)
def test_proposition_2_keeping_to_the_target_raises_its_marginal_values(values, price):
    first, plain, star = (single(name, values, price) for name in ("firstbot", TARGET[0], STAR[0]))
    for good in first:
        rest = [goods for goods in SUBSETS if {*goods} <= {*first} - {good}]
        having = max(utility(values, (*goods, good), price | {good: 0}) for goods in rest)
        by_definition = having - max(utility(values, goods, price) for goods in rest)
        assert by_definition == star[good] >= plain.get(good, 0) >= first[good]


@examples
@given(valuations, st.fixed_dictionaries(dict.fromkeys(GOODS, st.integers(1, 8))))
def test_theorem_5_target_bidders_are_optimal_at_known_prices(values, price):
    best = max(utility(values, goods, price) for goods in SUBSETS)
    for heuristic in ("firstbot", *TARGET, *STAR):
        assert outcome(values, single(heuristic, values, price), price) == best


@settings(examples, max_examples=15)
@given(valuations, st.lists(prices, min_size=2, max_size=3))
def test_no_bids_do_better_over_the_scenarios_than_saas(values, scenarios):
    def mean(bids):
        return fmean(outcome(values, bids, price) for price in scenarios)

    choices = [{-1, *(price[good] for price in scenarios)} for good in GOODS]
    best = max(mean(dict(zip(GOODS, bids, strict=True))) for bids in product(*choices))
    for heuristic in ("saabottom", "saatop"):
        assert mean(single(heuristic, values, scenarios)) == pytest.approx(best)


def test_averagemu_averages_values_where_straightmu_averages_prices():
    scenarios = [{"camera": 200, "flash": 100}, {"camera": 200, "flash": 700}]
    assert single("averagemu", COMPLEMENTS[0], scenarios)["camera"] == (400 + 1) / 2
    assert single("straightmu", COMPLEMENTS[0], scenarios)["camera"] == 500 - 400


def test_bidevaluator_picks_the_candidate_that_does_best_in_the_later_scenarios():
    good_is_cheap, bad_is_cheap = {"good": 10, "bad": 90}, {"good": 300, "bad": 10}
    candidates = [good_is_cheap] * 4 + [bad_is_cheap]
    assert single("bidevaluator", HOTELS[0], candidates + [bad_is_cheap] * 3) == {"bad": 245}
    assert single("bidevaluator", HOTELS[0], candidates + [good_is_cheap] * 3) == {"good": 145}


def test_saatop_raises_only_the_bids_that_win_every_scenario():
    values, scenarios = (
        {("a",): 50, ("b",): 50, ("a", "b"): 100},
        [{"a": 9, "b": 9}, {"a": 20, "b": 70}],
    )
    assert single("saabottom", values, scenarios) == {"a": 20, "b": 9}
    assert single("saatop", values, scenarios) == {"a": 50, "b": 9}


def test_each_further_unit_is_valued_with_the_earlier_ones_in_hand():
    values = {("room",): 100, ("room", "room"): 160, ("room", "room", "room"): 180}
    assert bundle_bids("straightmu", values, {"room": 50}) == {"room": [100, 60, 20]}
    assert bundle_bids("targetmu", values, {"room": 50}) == {"room": [100, 60]}


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_nothing_is_bid_when_nothing_is_wanted(heuristic):
    assert bundle_bids(heuristic, {}, {"a": 1}) == {}


@pytest.mark.parametrize(
    ("heuristic", "values", "scenarios", "words"),
    [
        ("targetmv", *HOTELS, 'Did you mean "targetmu"'),
        ("saatop", {"good": 1}, HOTELS[1], "must be a tuple of goods"),
        ("saatop", [1], HOTELS[1], "`values` must be a dict"),
        ("saatop", {("ugly",): 1}, HOTELS[1], "'ugly', which has no price"),
        ("saatop", {("good",): nan}, HOTELS[1], "value of .* is nan"),
        ("saatop", HOTELS[0], [], "`scenarios` must be"),
        ("saatop", HOTELS[0], {"good": -1, "bad": 1}, "price of 'good' is -1"),
        ("saatop", HOTELS[0], [HOTELS[1], {"good": 1}], "scenarios 0 and 1 has a price for 'bad'"),
    ],
)
def test_a_bad_problem_is_refused_in_words(heuristic, values, scenarios, words):
    with pytest.raises(BadInput, match=words):
        bundle_bids(heuristic, values, scenarios)
