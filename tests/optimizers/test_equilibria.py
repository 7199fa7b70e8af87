from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import given, settings, strategies as st

from optimizers.equilibria.auction import Auction
from optimizers.equilibria.problem import auction_of, start_of
from optimizers.equilibria.search import iterate
from tacbot import solve_equilibrium


def payoffs(bidders, chances, auction, mixes):
    """[value][bid], exactly, from every combination of the rivals' bids. Overbids are tried too."""
    bids = range(len(mixes))
    made = [
        sum(p / len(mix) for p, mix in zip(chances, mixes, strict=True) if b in mix) for b in bids
    ]
    wins, costs = [0] * len(bids), [0] * len(bids)
    for rivals in product([bid for bid in bids if made[bid]], repeat=bidders - 1):
        chance = prod(made[bid] for bid in rivals)
        for bid in bids[max(rivals) :]:
            win = chance / (1 + rivals.count(bid))
            wins[bid] += win
            costs[bid] += win * (bid if auction == "first" else max(rivals))
    return [[value * wins[bid] - costs[bid] for bid in bids] for value in bids]


def gains(table, mixes):
    rows = zip(table, mixes, strict=True)
    return [max(row) - Fraction(sum(row[bid] for bid in mix), len(mix)) for row, mix in rows]


def check(found, *problem):
    table, chances = payoffs(*problem, found.mixes), problem[1]
    by_value = [gain * bool(p) for gain, p in zip(gains(table, found.mixes), chances, strict=True)]
    assert found.gain == float(max(by_value)) and found.converged == (max(by_value) == 0)
    assert bool(found.cycle) != found.converged
    if not found.converged:
        value, bid = found.deviation["value"], found.deviation["bid"]
        assert by_value[value] == max(by_value) and table[value][bid] == max(table[value])
        assert found.mixes in found.cycle
    for before, after in zip(found.cycle, found.cycle[1:] + found.cycle[:1], strict=True):
        rows = enumerate(payoffs(*problem, before))
        assert after == [[b for b in range(v + 1) if row[b] == max(row)] for v, row in rows]


@settings(max_examples=120)
@given(
    st.integers(2, 4),
    st.lists(st.integers(0, 4), min_size=1, max_size=7).filter(any),
    st.sampled_from(["first", "first", "second"]),
    st.lists(st.integers(0, 6), min_size=7, max_size=7),
)
def test_brute_force_agrees_on_each_equilibrium_cycle_and_gain(bidders, weights, auction, bids):
    chances = [Fraction(weight, sum(weights)) for weight in weights]
    start = [min(value, bids[value]) for value in range(len(weights))]
    floats = [float(chance) for chance in chances]
    found = solve_equilibrium(bidders, auction=auction, probabilities=floats, start=start)
    check(found, bidders, chances, auction)


@pytest.mark.parametrize(("bidders", "top"), [(2, 14), (3, 9), (4, 8), (5, 6)])
def test_brute_force_agrees_on_the_thesis_auctions(bidders, top):
    for k, start in product(range(2, top + 1), ("truthful", "zero")):
        found = solve_equilibrium(bidders, k, start=start)
        check(found, bidders, [Fraction(1, k + 1)] * (k + 1), "first")


@pytest.mark.parametrize(("bidders", "k"), [(3, 6), (4, 8), (2, 10), (3, 9)])
def test_a_cycle_is_reported_as_one(bidders, k):
    found = solve_equilibrium(bidders, k)
    assert not found.converged and len(found.cycle) > 1 and found.gain > 0


def test_a_value_that_nobody_has_gains_nothing():
    chances = [Fraction(weight, 12) for weight in (3, 0, 2, 0, 2, 0, 3, 0, 2)]
    found = solve_equilibrium(3, probabilities=[float(chance) for chance in chances])
    check(found, 3, chances, "first")
    assert chances[found.deviation["value"]] and found.gain < 0.01


def test_a_weak_equilibrium_is_not_left_again_and_the_start_matters():
    assert solve_equilibrium(2, 4).bids == [0, 0, 1, 1, 2]
    assert solve_equilibrium(2, 4, start="zero").bids == [0, 0, 1, 1, 1]
    assert solve_equilibrium(2, 4, start=[0, 0, 1, 1, 2]).iterations == 0


def test_two_bidders_bid_half_when_the_highest_value_is_odd():
    assert solve_equilibrium(2, 199).bids == [value // 2 for value in range(200)]


def test_chances_too_small_for_a_float_still_tell_bids_apart():
    # A bid of 0 wins one time in 10^1190, which beats gaining nothing by a bid of 1.
    assert solve_equilibrium(100, probabilities=[1e-12, 1 - 1e-12]).mixes == [[0], [0]]


def test_the_rough_tie_rule_wins_a_third_of_ties_among_three():
    # Value 2 against truthful rivals: bid 1 wins outright 1 time in 9, and ties 3 times in 9.
    truthful = ((0,), (1,), (2,))
    rough, exact = (Auction(3, (1, 1, 1), False, ties).respond(truthful) for ties in (False, True))
    assert rough.gains[2] == Fraction(1, 9) + Fraction(3, 9) / 3
    assert exact.gains[2] == Fraction(1, 9) + Fraction(2, 9) / 2 + Fraction(1, 9) / 3


def test_a_search_that_is_cut_short_claims_neither_an_equilibrium_nor_a_cycle():
    auction = auction_of(2, 30, "first")
    found = iterate(auction, start_of(auction, "zero"), limit=3)
    assert (found.converged, found.cycle, found.iterations) == (False, [], 3)
