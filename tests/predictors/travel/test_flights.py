import numpy as np
import pytest

from local_server.travel.engine.world import draw_world
from predictors.travel.flights import belief, expected_minimum, trends
from protocol.travel.rules import STANDARD, Rules
from protocol.travel.view import Quote


def quotes(*pairs):
    return [Quote(time, ask) for time, ask in pairs]


def chance(history, trend):
    return belief(history, STANDARD)[trends(STANDARD).index(trend)]


def test_a_large_rise_rules_out_low_trends():
    history = quotes((260, 300), (270, 320))
    assert [chance(history, trend) for trend in (28, 29, 30)] == [0, 0.5, 0.5]


def test_a_price_at_the_floor_may_have_been_clipped():
    history = quotes((260, 153), (270, 150))  # any move from -10 to -3
    assert chance(history, 0) / chance(history, 30) == pytest.approx((8 / 16) / (8 / 31))
    late = quotes((520, 153), (530, 150))  # a trend of -10 now allows -9..10, and 10 allows -10..10
    assert chance(late, -10) / chance(late, 10) == pytest.approx((7 / 20) / (8 / 21))


@pytest.mark.parametrize("second", [(270, 400), (290, 320)], ids=["impossible", "after a gap"])
def test_a_move_that_tells_nothing_leaves_the_belief(second):
    assert belief(quotes((260, 300), second), STANDARD) == pytest.approx([1 / 41] * 41)


def test_nothing_can_be_bought_after_the_last_move():
    assert expected_minimum(quotes((520, 300)), STANDARD) < 320
    assert expected_minimum(quotes((530, 300)), STANDARD) == np.inf
    assert expected_minimum(quotes((520, 300)), STANDARD, earliest=540) == np.inf


@pytest.mark.parametrize("trend", [-5, 8, 25])
def test_the_belief_finds_the_engines_hidden_trend(trend):
    walks = draw_world(0, Rules(flight_trend=(trend, trend))).flight_prices
    beliefs = [belief(quotes(*zip(range(0, 540, 10), w, strict=True)), STANDARD) for w in walks]
    assert np.mean(beliefs, axis=0) @ trends(STANDARD) == pytest.approx(trend, abs=1.5)
