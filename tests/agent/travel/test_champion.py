from dataclasses import replace
from itertools import pairwise
from statistics import fmean

import numpy as np
import pytest
from hypothesis import given, strategies as st
from msgspec import structs

from agent.travel.strategies.champion.draws import Draws, FutureOptions
from agent.travel.strategies.champion.rooms import expectile, isotonic_prices
from agent.travel.strategies.champion.tickets import TicketOptions, market_premium
from local_server.travel.engine.world import draw_clients, draw_world
from optimizers.travel.exact import SaaModel
from optimizers.travel.futures import Futures, Supply
from optimizers.travel.packages import client_values
from optimizers.travel.problem import BiddingProblem
from predictors.travel import hotel_training
from predictors.travel.hotel_training import examples_of
from predictors.travel.learned_hotels import LEVELS, knows
from predictors.travel.waiting import FareOutlook
from protocol.travel.clients import Client
from protocol.travel.events import Closed, Decided, Notice, Rejected, Scored, Traded
from protocol.travel.goods import TICKETS, Good
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.view import Quote
from tacbot._bench.hotels import judge
from tests.samples import (
    FIELD,
    ORIGINAL,
    SHORT,
    needs_field_data,
    of_kind,
    open_recording,
    played,
    strategy,
    view_with,
)

MIXED = ("champion:scenarios=24*2", "roxybot:scenarios=12*2", "walverine", "scalper", "dummy*2")


def supply_of(later, held=(), resale=0.0):
    later, holdings = np.array(later, dtype=float), np.zeros(28, dtype=np.int64)
    holdings[list(held)] = 1
    return Supply(
        holdings,
        np.zeros(later.shape, dtype=np.int64),
        later,
        np.zeros_like(later),
        np.zeros_like(later) + resale,
    )


def test_a_rooms_worth_is_the_thesis_marginal_value():
    """Section 8.4: flights in hand, and rooms at 80 and 30 for a client with a bonus of 55."""
    later = np.full((1, 28), np.inf)
    later[0, [Good.GOOD_1, Good.CHEAP_1]] = 80, 30
    futures = Futures(client_values([Client(1, 2, 55, (0, 0, 0))], STANDARD), 1)
    futures.settle(supply_of(later, held=[Good.IN_1, Good.OUT_2]), thorough=True)
    assert futures.unit_values(Good.GOOD_1, 2).tolist() == [[85, 0]]
    assert futures.unit_values(Good.CHEAP_1, 2).tolist() == [[25, 0]]


def test_futures_and_their_marginal_values_are_close_to_the_exact_models():
    rng, errors = np.random.default_rng(0), []
    for _ in range(6):
        clients = draw_clients(rng, Rules(clients=4))
        ranges = [(250, 400)] * 8 + [(0, 200)] * 8 + [(60, 160)] * 12
        later = np.array([[rng.uniform(*bounds) for bounds in ranges]])
        supply = supply_of(later, held=[0, 5, 16, 17, 21, 26])
        futures = Futures(client_values(clients, STANDARD), 1)
        futures.settle(supply, thorough=True)
        nothing, never = np.zeros(28, dtype=np.int64), np.where(np.arange(28) // 8 == 1, 0, np.inf)
        problem = BiddingProblem(clients, supply.held, nothing, never, nothing, later, 0 * later)

        def exact(good=Good.GOOD_2, more=0, price=None, problem=problem):
            held, prices = problem.holdings.copy(), problem.buy_later.copy()
            held[good] += more
            prices[0, good] = price or prices[0, good]
            return SaaModel(replace(problem, holdings=held, buy_later=prices)).solve().value

        base = exact()
        assert base - 10 < futures.worth[0] <= base + 1e-3
        ladder = np.diff([exact(more=rooms, price=np.inf) for rooms in range(3)])
        ticket = exact(Good.PARK_2, 1) - base, base - exact(Good.PARK_2, -1)
        errors += [*(futures.unit_values(Good.GOOD_2, 2)[0] - ladder)]
        errors += [*np.subtract(futures.trade_values([Good.PARK_2], 1, thorough=True)[0], ticket)]
    assert np.abs(errors).mean() < 3


def test_each_further_spare_ticket_sells_for_a_share_of_the_last():
    supply = supply_of(np.full((1, 28), np.inf), resale=100.0)._replace(decay=0.5)
    supply.held[Good.PARK_2] = 3
    futures = Futures(client_values([Client(1, 2, 55, (0, 0, 0))], STANDARD), 1)
    futures.settle(supply, thorough=True)
    assert futures.worth.tolist() == [100 + 50 + 25]


def test_the_ticket_market_is_expected_to_meet_between_its_quotes_until_it_has_traded():
    def premium(traded):
        quotes = {t: Quote(0, 160, 60, 90 if t in TICKETS[:traded] else None) for t in TICKETS}
        return market_premium(view_with(quotes=quotes), TicketOptions(usual=0.4))

    assert [premium(0), premium(6), premium(12)] == pytest.approx([110 - 80, 15, 0])
    assert market_premium(view_with(), TicketOptions()) == 0


def test_threads_change_no_decision():
    alone, shared = (
        strategy(f"champion:scenarios=96,threads={n}").decide(view_with(50)) for n in (1, 3)
    )
    assert alone == shared and any(good.is_hotel for good in alone.bids)


@given(st.lists(st.floats(0, 500), min_size=1, max_size=40), st.floats(1, 8))
def test_at_the_expectile_weighted_losses_equal_gains(values, weight):
    gaps = np.array(values) - expectile(np.array(values)[:, None], weight)[0]
    assert gaps.clip(min=0).sum() == pytest.approx(-weight * gaps.clip(max=0).sum(), abs=1e-4)


@given(st.lists(st.integers(0, 500), min_size=1, max_size=8))
def test_pooled_prices_never_rise_and_win_the_best_number_of_rooms_at_any_price(worths):
    prices = isotonic_prices(worths)
    assert all(first >= second for first, second in pairwise(prices))
    for price in np.arange(0.31, 500, 37):
        gains = [sum(worths[:rooms]) - rooms * price for rooms in range(len(worths) + 1)]
        assert gains[sum(bid >= price for bid in prices)] == pytest.approx(max(gains))


def test_draws_are_stratified_and_close_each_open_hotel_once():
    draws = Draws(np.random.default_rng(0), 96, FutureOptions())
    assert (np.sort(draws.buying[:24], axis=0) * 24 // 1 == np.arange(24)[:, None]).all()
    assert abs(draws.hotels.mean(axis=0)).max() < 1e-9 < draws.hotels.std() - 0.9 < 0.2
    tails = Draws(np.random.default_rng(0), 20, FutureOptions(tail_chance=0.1, tail=400)).surprises
    assert np.sort(tails, axis=0)[-3:] == pytest.approx(np.tile([[0], [100], [300]], 8))
    order = draws.closing_order([True, False] * 4)
    assert (np.sort(order[:, 1::2]) == [0, 1, 2, 3]).all()


def test_waiting_costs_about_what_the_outlook_says_on_the_engines_own_walks():
    predicted, paid, opening = [], [], view_with()
    for seed in range(25):
        walks, costs = np.array(draw_world(seed, STANDARD).flight_prices, float), []
        histories = [[Quote(10.0 * m, fare) for m, fare in enumerate(walk)] for walk in walks]
        for move in range(54):
            seen = [history[: move + 1] for history in histories]
            quotes = [history[-1] for history in seen]
            view = structs.replace(opening, time=10.0 * move, quotes=quotes, history=seen)
            costs.append(FareOutlook(view).cost(0))
        stops = (walks <= np.transpose(costs)).argmax(axis=1)
        predicted += [*(costs[0] - walks[:, 0])]
        paid += [*(walks[range(8), stops] - walks[:, 0])]
    assert fmean(paid) == pytest.approx(fmean(predicted), abs=12) and fmean(paid) < -20


def test_training_finds_the_quantiles_of_a_known_distribution():
    rng = np.random.default_rng(0)
    features = np.column_stack([np.ones(4000), rng.integers(2, size=4000)])
    rises = rng.uniform(0, 100 + 100 * features[:, 1])
    found = hotel_training.fit(features, rises, rng, steps=1000).rises(np.array([[1, 0], [1, 1.0]]))
    assert found == pytest.approx(np.outer([100, 200], LEVELS), abs=12)


def test_examples_end_in_the_closing_prices_of_the_originals_log():
    events = open_recording(ORIGINAL / "game2.log.gz").events
    closings = [event for event in of_kind(events, Closed) if event.good.is_hotel]
    examples = list(examples_of(events))
    assert [len(example.view.open_hotels) for example in examples] == [8, 7, 6, 5, 4, 3, 2, 1]
    for k, closing in enumerate(closings):
        asks = examples[0].asks[:, closing.good - 8]
        assert asks[k] == examples[k].asks[0, closing.good - 8] == closing.ask
        assert np.isnan(asks[k + 1 :]).all()


@needs_field_data
def test_on_real_games_that_it_never_saw_the_network_beats_simaa_and_the_ask():
    logs = [open_recording(path).events for path in sorted(FIELD.glob("field-*.log.gz"))]
    loss = judge(example for events in logs for example in examples_of(events))["pinball_loss"]
    assert loss["learned"] < min(loss["simaa"], loss["ask"])


@pytest.mark.slow
def test_it_beats_roxybot_and_needs_no_repair():
    games = [played(*MIXED, seed=seed) for seed in range(3)]
    scores = np.array([[s.score for s in of_kind(events, Scored)] for events in games])
    assert scores[:, :2].mean() > scores[:, 2:4].mean()
    for events in games:
        assert not of_kind(events, Rejected) and not of_kind(events, Notice, seat=0)
        score, last = of_kind(events, Scored)[0], of_kind(events, Decided, seat=0)[-1]
        assert score.penalty == 0 and last.time <= 537
        assert last.notes["expected_score"] == pytest.approx(score.score, abs=100)
        flights = sum(t.quantity for t in of_kind(events, Traded, buyer=0) if t.good.is_flight)
        assert 14 <= flights <= 17


@pytest.mark.parametrize(
    "rules",
    [
        SHORT,
        Rules(length=200, hotel_period=120, flight_period=7),
        Rules(length=20, hotel_period=7, flight_period=30, clients=3, agents=2),
        Rules(length=130, clients=12, agents=3, rooms=30, hotel_bonus=(0, 0), event_value=(0, 0)),
    ],
)
def test_under_other_rules_it_predicts_by_simaa_and_every_client_travels(rules):
    events = played("champion:scenarios=8", f"idle*{rules.agents - 1}", rules=rules)
    assert not knows(view_with(rules=rules)) and all(of_kind(events, Scored)[0].trips)
    assert not of_kind(events, Rejected) and not of_kind(events, Notice)
