import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies as st

from protocol.travel.bids import BUY, beats_the_quote, units
from protocol.travel.decisions import check_decision
from protocol.travel.goods import Good
from protocol.travel.orders import Order, plan_orders
from protocol.travel.view import Quote, TravelDecision
from tests.samples import bid, view_with

HOTEL, TICKET = Good.GOOD_2, Good.PARK_3


def hotel_orders(wish, ask, hqw=0, standing=()):
    view = view_with(quotes={HOTEL: Quote(60, ask)}, hqw={HOTEL: hqw}, bids={HOTEL: standing})
    return plan_orders({HOTEL: wish}, view, view)


def test_an_unchanged_bid_is_not_sent_again():
    view = view_with(bids={TICKET: bid((1, 50))})
    assert plan_orders({TICKET: bid((1, 50)), Good.IN_1: ()}, view, view) == ([], [])


def test_what_traded_since_the_strategy_looked_comes_off_its_best_points():
    seen, now = view_with(holdings={TICKET: 0}), view_with(holdings={TICKET: 2})
    orders, notices = plan_orders({TICKET: bid((2, 60), (1, 90), (-1, 150))}, seen, now)
    assert orders == [Order(TICKET, bid((1, 60), (-1, 150)))]
    assert "2 traded since" in notices[0]


def test_a_hotel_bid_under_the_quote_is_withheld():
    orders, [notice] = hotel_orders(bid((2, 100)), ask=100)
    assert not orders and "withheld: the ask is 100, so a new bid needs 1 at 101" in notice


def test_a_hotel_bid_for_too_few_rooms_is_repaired():
    orders, [notice] = hotel_orders(bid((1, 300), (3, 50)), 100, hqw=3, standing=bid((3, 200)))
    assert orders == [Order(HOTEL, bid((1, 300), (2, 101), (1, 50)))]
    assert "repaired" in notice


def test_unwanted_rooms_are_bid_down_but_never_up():
    assert hotel_orders((), 100, 2, bid((2, 500)))[0] == [Order(HOTEL, bid((2, 101)))]
    assert hotel_orders((), 100, 2, bid((2, 100)))[0] == []


def test_a_bid_in_a_closed_auction_is_withheld():
    view = view_with(quotes={HOTEL: Quote(60, 5, closed=True)})
    orders, [notice] = plan_orders({HOTEL: bid((1, 99))}, view, view)
    assert not orders and "closed" in notice


prices = st.integers(0, 400).map(lambda n: 99 + n / 100)
bids = st.lists(st.tuples(st.integers(1, 4), prices), max_size=4).map(lambda points: bid(*points))


@given(bids, prices, st.integers(0, 8), bids, st.floats(-0.00005, 0.00005))
def test_no_hotel_order_can_be_rejected_or_ask_for_needless_rooms(wish, ask, hqw, standing, hidden):
    for order in hotel_orders(wish, ask, hqw, standing)[0]:
        assert beats_the_quote(order.bid, ask + hidden, hqw)
        assert units(order.bid, BUY) <= max(units(wish, BUY), hqw)


@pytest.mark.parametrize(
    ("good", "points", "words"),
    [
        (TICKET, [(1, -5)], "price is -5, which is negative"),
        (TICKET, [(1, math.nan)], "price is nan, which is not a number"),
        (TICKET, [(1, np.float64("nan"))], "price is nan, which is not a number"),
        (TICKET, [(1, "80")], "not a number"),
        (TICKET, [(1, math.inf)], "price is inf"),
        (TICKET, [(0.5, 80)], "not a whole number"),
        (TICKET, [(math.nan, 80)], "not a whole number"),
        (TICKET, (1, 80), "not a list of (quantity, price)"),
        (TICKET, [(1, 80), (-1, 70)], "at or above the price at which it sells"),
        (HOTEL, [(-1, 80)], "only tickets can be sold"),
        ("park_3", [(1, 80)], "not a Good"),
    ],
)
def test_a_senseless_bid_is_refused_in_words_and_the_others_go_on(good, points, words):
    decision = TravelDecision({good: points, Good.IN_1: [(np.int64(1), np.float32(300))]})
    wishes = check_decision(decision, view_with())
    assert wishes.bids == {Good.IN_1: bid((1, 300))}
    assert words in wishes.refusals[0]


def test_something_that_is_no_decision_is_refused():
    assert "not a TravelDecision" in check_decision(None, view_with()).refusals[0]


@pytest.mark.parametrize(
    ("wake", "expected"), [(None, 30), (25, 25.1), (10, 30), (math.nan, 30), (44, 44)]
)
def test_a_strategy_always_wakes_later_than_now(wake, expected):
    assert check_decision(TravelDecision(wake=wake), view_with(time=25.0)).wake == expected


@pytest.mark.parametrize("kind", [Decimal, np.array, Fraction, np.float32])
def test_any_real_number_will_do_for_a_price_a_quantity_or_a_wake(kind):
    decision = TravelDecision({TICKET: [(kind(2), kind(79.5))]}, wake=kind(44))
    wishes = check_decision(decision, view_with())
    assert (wishes.bids, wishes.wake, wishes.notices) == ({TICKET: bid((2, 79.5))}, 44, [])


@pytest.mark.parametrize("odd", [np.array([1.0]), 1j, [1], np.array("1")], ids=repr)
def test_what_is_no_number_is_refused_by_its_type(odd):
    decision = TravelDecision({TICKET: [(1, odd)], HOTEL: [(odd, 1)]}, wake=odd)
    refusals = check_decision(decision, view_with()).refusals
    assert [f"of type {type(odd).__name__}" in text for text in refusals] == [True] * 3
