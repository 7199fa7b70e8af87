import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from local_server.travel.engine.world import draw_clients
from optimizers.one_shot.heuristics import HEURISTICS
from optimizers.travel.acquisition import HotelAuctions
from optimizers.travel.allocation import allocate
from optimizers.travel.exact import SaaModel
from protocol.travel.bids import BUY, beats_the_quote, units
from protocol.travel.clients import TRIPS
from protocol.travel.view import Quote
from tacbot import BadInput
from tacbot.travel import HOTELS, Client, Good, Rules, bundle_bids, hotel_bids, hotel_problem
from tests.samples import ROOT, strategy, view_with

ONE_NIGHT = Client(1, 2, 55, (0, 0, 0))


def sampled(seed, clients, scenarios):
    rng = np.random.default_rng(seed)
    party = draw_clients(rng, Rules(clients=clients))
    return hotel_problem(party, rng.uniform(5, 250, (scenarios, 8)))


def test_acquisitions_are_as_good_as_the_exact_models():
    shortfalls = []
    for seed in range(12):
        rng, problem = np.random.default_rng(seed), sampled(seed, 8, 1)
        closed = rng.random(8) < 0.5
        problem.buy_now[:8] = np.inf
        problem.buy_later[0, :8] = rng.uniform(250, 400, 8)
        problem.buy_later[0, 8:16][closed] = np.inf
        problem.buy_later[0, 16:], problem.sell_later[0, 16:] = 120, 30
        problem.holdings[:] = rng.integers(0, 3, 28)
        problem = replace(problem, rules=Rules())
        auctions = HotelAuctions(problem)
        # A priceline charges for the tickets kept, where the model pays for those sold.
        found = auctions.acquire(auctions.lines()).value + 30 * problem.holdings[16:].sum()
        shortfalls.append(SaaModel(problem).solve().value - found)
    assert min(shortfalls) > -1e-3 and np.median(shortfalls) < 1e-3 and max(shortfalls) < 10


@pytest.mark.parametrize("heuristic", [name for name in HEURISTICS if name != "saatop"])
def test_hotel_bids_are_those_of_the_same_problem_written_as_bundles(heuristic):
    problem, values = sampled(3, 2, 3), {}
    for trips in product([None, *TRIPS], repeat=2):
        rooms = tuple(sorted(g for trip in trips if trip for g in trip.goods if g.is_hotel))
        worth = sum(map(Client.utility, problem.clients, trips, [problem.rules] * 2))
        values[rooms] = max(values.get(rooms, 0), worth)
    scenarios = [dict(zip(HOTELS, row[8:16], strict=True)) for row in problem.buy_later]
    expected = bundle_bids(heuristic, values, scenarios)
    bids = hotel_bids(heuristic, problem)
    assert expected and bids.keys() == expected.keys()
    for hotel, bid in bids.items():
        each = [price for rooms, price in bid for _ in range(rooms)]
        assert each == pytest.approx(expected[hotel], abs=1e-3)


@pytest.mark.parametrize(
    ("heuristic", "good", "cheap"),
    [("straightmv", 85, 25), ("firstbot", 80, 0), ("targetmu", 85, 0), ("targetmu*", 1055, 0)],
)
def test_the_thesis_hotel_example_as_a_travel_problem(heuristic, good, cheap):
    problem = hotel_problem([ONE_NIGHT], [80, *[np.inf] * 3, 30, *[np.inf] * 3], Rules())
    expected = {Good.GOOD_1: ((1, good),)} | ({Good.CHEAP_1: ((1, cheap),)} if cheap else {})
    assert hotel_bids(heuristic, problem) == expected


def test_with_the_exact_solver_saas_bids_earn_the_optimum(monkeypatch):
    monkeypatch.delattr("optimizers.travel.saa.solve")
    problem = sampled(2, 4, 5)
    bids, total = hotel_bids("saabottom", problem, "exact"), 0.0
    for prices in problem.buy_later:
        won = [units(bids.get(hotel, ()), BUY, prices[hotel]) for hotel in HOTELS]
        total += allocate(problem.clients, [4] * 8 + won + [0] * 12, problem.rules).utility
        total -= prices[8:16] @ won
    assert total / problem.scenarios == pytest.approx(SaaModel(problem).solve().value)
    with pytest.raises(BadInput, match="`solver` is 'best'"):
        hotel_bids("saabottom", problem, "best")


def test_saatops_maximum_is_300_plus_the_largest_bonus_for_a_good_hotel():
    clients = [ONE_NIGHT, Client(4, 5, 140, (0, 0, 0))]
    problem = hotel_problem(clients, [[90, 400, 400, 20, 10, 400, 400, 10]] * 2)
    assert hotel_bids("saatop", problem) == {Good.GOOD_4: ((1, 440),), Good.CHEAP_1: ((1, 300),)}


def test_of_equally_good_target_sets_the_one_with_fewest_rooms_is_taken():
    problem = hotel_problem([Client(1, 3, 0, (0, 0, 0))], [*[500] * 4, 50, 100, 500, 500])
    assert list(hotel_bids("firstbot", problem)) == [Good.CHEAP_1]


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_every_bid_beats_the_quote_for_the_rooms_already_being_won(heuristic):
    problem = sampled(1, 4, 4)
    problem.buy_now[8:16], problem.hqw[8:16] = 61, 3
    bids = hotel_bids(heuristic, problem)
    assert bids and all(beats_the_quote(bid, 60, 3) for bid in bids.values())
    assert all(units(bid, BUY) == units(bid, BUY, 61) for bid in bids.values())


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_a_problem_of_roxybots_gets_bids_for_its_open_hotels(heuristic):
    view = view_with(quotes={Good.GOOD_2: Quote(closed=True)}, holdings={Good.PARK_1: -1})
    bids = hotel_bids(heuristic, strategy("roxybot:scenarios=3,method=saa").predict(view))
    assert bids and set(bids) <= set(view.open_hotels)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda _: {}, "not a BiddingProblem"),
        (lambda _: hotel_problem([], [1] * 8), "one or more Clients"),
        (lambda _: hotel_problem([Client(0, 9, 1, (0, 0, 0))], [1] * 8), "Client 0.*arrival"),
        (lambda _: hotel_problem([ONE_NIGHT], [1] * 7), "rows of 8 prices"),
        (lambda _: hotel_problem([ONE_NIGHT], "dear"), "rows of 8 prices"),
        (lambda _: hotel_problem([ONE_NIGHT], np.ones((0, 8))), "no scenarios"),
        (lambda _: hotel_problem([ONE_NIGHT], [np.nan] * 8), "good_1 is nan"),
        (lambda _: hotel_problem([ONE_NIGHT], [[1] * 8, [np.inf] * 8]), "only some scenarios"),
        (lambda problem: replace(problem, hqw=[0] * 28), "`hqw` must be a numpy array"),
        (lambda problem: replace(problem, buy_later=np.ones(28)), "`buy_later` has shape"),
    ],
)
def test_a_bad_problem_is_refused_in_words(make, words):
    with pytest.raises(BadInput, match=words):
        hotel_bids("targetmu", make(sampled(0, 1, 1)))


def test_the_manuals_examples_run():
    page = (ROOT / "docs/reference/travel-agents.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    assert blocks
    for block in blocks:
        exec(block, {})
