from functools import partial

import numpy as np
import pytest
from msgspec.structs import replace

from protocol.scm import events
from protocol.scm.rows import Rfq
from protocol.scm.state import SeatState
from tacbot.scm import COMPONENTS, Botticelli, Inquiry, Rules
from tests.samples import of_kind, played

PARTS = "win_predictor", "demand_predictor", "cost_predictor", "bid_optimiser", "buyer"
RULES = Rules(days=18, agents=1)


def decision(**parts):
    empty = SeatState().view()
    stock = {**empty.stock, **dict.fromkeys(COMPONENTS, 5000)}
    view = replace(empty, day=30, stock=stock, rfqs=(Rfq(7, 1, 10, 33, 900, 2000),))
    return Botticelli(np.random.default_rng(0), **parts).decide(view)


def test_parts_that_return_the_usual_answer_change_nothing():
    same = partial(Botticelli, **dict.fromkeys(PARTS, lambda *given: given[-1]))
    assert played(same, rules=RULES) == played("botticelli", rules=RULES)


def test_a_win_predictor_bounds_the_bid():
    assert 1900 <= decision(win_predictor=lambda *_: (1900, 1910)).offers[7] <= 1910


def test_no_predicted_demand_buys_nothing_for_near_days():
    asked = decision(demand_predictor=lambda view, days, usual: [[0] * 16] * days)
    assert asked.notes["demand"] == 0
    assert not any(inquiry.quantity for inquiry in asked.inquiries if inquiry.due <= 50)


def test_parts_predicted_to_cost_more_than_the_reserve_stop_the_bid():
    assert decision().offers
    assert not decision(cost_predictor=lambda view, usual: dict.fromkeys(usual, 900)).offers


def test_a_bid_optimisers_offers_are_sent_and_built_for():
    def sure_to_win(view, day, usual):
        return {7: day.win_prices[7][0]}

    made = decision(bid_optimiser=sure_to_win, demand_predictor=lambda *given: 0 * given[-1])
    assert made.offers == {7: 0.9 * 1650}
    short = partial(
        Botticelli, bid_optimiser=lambda view, day, usual: dict(list(usual.items())[1:])
    )
    game = played(short, rules=RULES)
    assert of_kind(game, events.Scored)[0].score > 0 and not of_kind(game, events.Dropped)


def test_a_buyers_inquiry_with_no_reserve_price_is_bought():
    def buyer(view, usual):
        return [] if view.day else [Inquiry("mec", 300, 40, 6)]

    game = played(partial(Botticelli, buyer=buyer), rules=RULES)
    (delivery,) = of_kind(game, events.Delivered)
    assert [(line.product, line.quantity) for line in delivery.deliveries] == [(300, 40)]


@pytest.mark.parametrize("answer", [None, "no", (2, 1), [[1.0]], {7: float("nan")}, {8: 100}])
@pytest.mark.parametrize("part", PARTS)
def test_an_answer_of_the_wrong_shape_is_refused_by_name(part, answer):
    with pytest.raises(ValueError, match=f"{part} must return"):
        decision(**{part: lambda *_: answer})
