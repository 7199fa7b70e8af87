from collections import Counter
from statistics import fmean

import pytest

from agent.travel.strategies.planner import Planner
from agent.travel.strategies.walverine import expected_rise
from protocol.travel.bids import BUY, SELL, units
from protocol.travel.events import Dealt, Decided, Notice, Placed, Rejected, Scored, Traded
from protocol.travel.goods import FLIGHTS, HOTELS, TICKETS, Good
from protocol.travel.rules import Rules
from protocol.travel.view import Quote
from tacbot._games.names import game_named
from tests.samples import ROOT, of_kind, played, strategy, view_with

MAKERS = {n: m for n, m in game_named("travel").strategies.items() if issubclass(m, Planner)}
QUICK = [f"{n}:scenarios=3" if hasattr(m, "scenarios") else n for n, m in MAKERS.items()]
MIXED = (
    *("earlybird", "lowballer", "scalper", "walverine", "roxybot-2000"),
    *("straightmv:tickets=false", "targetmu:scenarios=5", "dummy"),
)
EARLYBIRD, LOWBALLER, SCALPER, WALVERINE, ROXYBOT_2000, NO_TICKETS = range(6)


def over_three_games(kind):
    return [event for seed in range(3) for event in of_kind(played(*MIXED, seed=seed), kind)]


def placed(seat, goods):
    return [bid for bid in of_kind(played(*MIXED, seed=0), Placed, seat=seat) if bid.good in goods]


@pytest.mark.parametrize(
    "rules",
    [
        Rules(length=130, agents=18, rooms=18, clients=4),
        Rules(
            length=20, hotel_period=7, flight_period=30, agents=18, clients=1, event_value=(0, 0)
        ),
        Rules(length=50, hotel_period=49, flight_period=7, agents=18, clients=10, rooms=200),
    ],
)
def test_the_whole_field_plays_soundly_under_other_rules(rules):
    events = played(*QUICK, rules=rules)
    assert not of_kind(events, Rejected) and not of_kind(events, Notice)
    scores = of_kind(events, Scored)
    assert {score.penalty for score in scores} == {0}
    assert fmean(trip is not None for score in scores for trip in score.trips) > 0.7


def test_no_bid_needs_repair_and_no_ticket_is_ever_sold_short():
    events, held = played(*MIXED, seed=0), Counter()
    assert not of_kind(events, Rejected) and not of_kind(events, Notice)
    for dealt in of_kind(events, Dealt):
        held.update({(dealt.seat, t): n for t, n in zip(TICKETS, dealt.tickets, strict=True)})
    for trade in of_kind(events, Traded):
        if trade.good.is_ticket:
            held[trade.buyer, trade.good] += trade.quantity
            held[trade.seller, trade.good] -= trade.quantity
            assert held[trade.seller, trade.good] >= 0


def test_each_of_them_beats_the_dummy():
    scores = over_three_games(Scored)
    *others, dummy = (fmean(s.score for s in scores[seat::8]) for seat in range(8))
    assert min(others) > dummy


def test_the_last_expected_score_is_near_the_score():
    events = played(*MIXED, seed=0)
    expected = of_kind(events, Decided, seat=NO_TICKETS)[-1].notes["expected_score"]
    assert expected == pytest.approx(of_kind(events, Scored)[NO_TICKETS].score, abs=30)


def test_rooms_are_bid_for_just_before_each_closing_and_flights_can_wait():
    assert {bid.time % 60 for bid in placed(ROXYBOT_2000, HOTELS)} == {50}
    assert 0 < min(times := [bid.time for bid in placed(ROXYBOT_2000, FLIGHTS)]) < max(times) <= 480


def test_tickets_can_be_turned_off():
    assert placed(ROXYBOT_2000, TICKETS) and not placed(NO_TICKETS, TICKETS)


def test_an_agent_does_not_bid_for_several_tickets_that_one_client_could_use_only_one_of():
    view = view_with(rules=Rules(clients=1), holdings=dict.fromkeys(TICKETS, 0))
    bids = strategy("roxybot-2000").decide(view).bids
    assert sum(units(bids[ticket], BUY) for ticket in TICKETS) == 1


def test_earlybird_opens_with_all_its_flights_and_high_bids():
    bids = strategy("earlybird").decide(view_with()).bids
    assert sum(units(bids[flight], BUY) for flight in FLIGHTS) == 16
    assert min(price for h in HOTELS for _, price in bids.get(h, ())) >= 400


def test_lowballer_bids_low_on_every_hotel_and_flies_only_with_rooms_in_hand():
    bids = placed(LOWBALLER, HOTELS)
    assert {bid.good for bid in bids if bid.time == 50} == set(HOTELS)
    assert max(price for bid in bids if bid.time == 50 for _, price in bid.points) <= 120
    assert min(bid.time for bid in placed(LOWBALLER, FLIGHTS)) >= 60


def test_scalper_trades_more_tickets_than_is_usual_and_on_both_sides():
    trades = [trade for trade in over_three_games(Traded) if trade.good.is_ticket]
    bought, sold = Counter(t.buyer for t in trades), Counter(t.seller for t in trades)
    traded = bought + sold
    assert traded.pop(SCALPER) > fmean(traded.values()) and bought[SCALPER] and sold[SCALPER]


def test_walverine_quotes_at_most_one_ticket_on_each_side():
    sizes = {(units(b.points, BUY), units(b.points, SELL)) for b in placed(WALVERINE, TICKETS)}
    assert sizes == {(1, 1), (1, 0), (0, 1)}


@pytest.mark.parametrize(("move", "buys"), [(12, True), (-4, False)])
def test_walverine_buys_a_flight_that_is_rising_and_waits_for_one_that_is_not(move, buys):
    moves = [0] * 20 + [move] * 6
    history = tuple(Quote(10 * n, 300 + sum(moves[:n])) for n in range(len(moves) + 1))
    quotes, histories = dict.fromkeys(FLIGHTS, history[-1]), dict.fromkeys(FLIGHTS, history)
    view = view_with(history[-1].time, quotes=quotes, history=histories)
    assert (expected_rise(view, Good.IN_1) > 1.25) == buys
    bids = strategy("walverine").decide(view).bids
    assert any(bids[flight] for flight in FLIGHTS) == buys


def test_each_agent_has_its_own_description_and_a_row_in_the_manual():
    page = (ROOT / "docs/reference/travel-agents.md").read_text(encoding="utf-8")
    assert len({maker.__doc__.splitlines()[0] for maker in MAKERS.values()}) == len(MAKERS)
    assert all(f"| `{name}` |" in page for name in MAKERS)


def test_a_point_bidder_with_early_flights_buys_a_whole_plan_at_once():
    def seats(spec):
        bids = strategy(spec).decide(view_with()).bids
        return sum(units(bids[flight], BUY) for flight in FLIGHTS)

    assert seats("straightmv") < seats("straightmv:flights=early") == 16


@pytest.mark.parametrize("repredict", [True, False])
def test_without_repredict_a_rising_ask_lifts_only_its_own_hotels_prediction(repredict):
    agent = strategy(f"roxybot-2000:repredict={repredict}")
    dear = view_with(60, quotes={Good.GOOD_2: Quote(ask=400), Good.GOOD_1: Quote(closed=True)})
    before, after = (agent.decide(view).notes["predicted"] for view in (view_with(), dear))
    assert after["good_2"] == 400 and "good_1" not in after
    assert (after["cheap_2"] > before["cheap_2"]) == repredict


def test_without_top_up_firstbot_bids_nothing_where_it_predicts_no_more_than_the_ask():
    view = view_with(50, quotes={hotel: Quote(ask=200) for hotel in HOTELS})
    topped, plain = (strategy(f"firstbot:top_up={on}").decide(view).bids for on in (True, False))
    at_the_ask = [hotel for hotel in HOTELS if hotel in topped and topped[hotel][0].price == 201]
    assert at_the_ask and plain == {g: bid for g, bid in topped.items() if g not in at_the_ask}
    assert plain.keys() & set(HOTELS)


@pytest.mark.parametrize(("habit", "seats"), [("eager", 16), ("fixed", 0), ("chasing", 0)])
def test_only_an_eager_student_flies_before_it_has_rooms(habit, seats):
    bids = strategy(f"student:habit={habit}").decide(view_with()).bids
    assert sum(units(bids[flight], BUY) for flight in FLIGHTS) == seats


def test_a_students_ticket_prices_close_in_as_the_game_goes_on():
    def least_ask(time):
        bids = strategy("student:habit=fixed").decide(view_with(time)).bids
        return min(price for t in TICKETS for quantity, price in bids[t] if quantity < 0)

    assert least_ask(0) > 140 > 90 > least_ask(500)
