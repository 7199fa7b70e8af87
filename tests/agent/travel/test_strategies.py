from statistics import fmean

import pytest

from protocol.travel.events import Dealt, Decided, Notice, Placed, Rejected, Scored, Traded
from protocol.travel.rules import Rules
from tests.samples import SHORT, of_kind, played, strategy, view_with

MIXED = ("roxybot*4", "dummy*4")


def test_idle_never_bids_and_scores_nothing():
    events = played("idle*8")
    assert not of_kind(events, Placed)
    assert {score.score for score in of_kind(events, Scored)} == {0}


def test_dummy_books_every_preferred_trip_at_once():
    events = played("dummy", "idle*7")
    stays = sorted((c.arrival, c.departure) for c in of_kind(events, Dealt)[0].clients)
    assert sorted((t.arrival, t.departure) for t in of_kind(events, Scored)[0].trips) == stays
    assert {trade.time for trade in of_kind(events, Traded) if trade.good.is_flight} == {0}


@pytest.mark.slow
def test_roxybot_beats_dummy_by_a_wide_margin():
    scores = [s.score for seed in range(2) for s in of_kind(played(*MIXED, seed=seed), Scored)]
    assert fmean(scores[:4] + scores[8:12]) > fmean(scores[4:8] + scores[12:]) + 800


def test_roxybots_bids_need_no_repair_and_it_never_sells_short():
    events = played(*MIXED, seed=0)
    assert not of_kind(events, Rejected) and not of_kind(events, Notice)
    assert {score.penalty for score in of_kind(events, Scored)} == {0}


def test_roxybot_bids_on_hotels_just_before_each_closing_and_waits_on_flights():
    bids = of_kind(played(*MIXED, seed=0), Placed, seat=0)
    assert {bid.time % 60 for bid in bids if bid.good.is_hotel} == {50}
    assert min(bid.time for bid in bids if bid.good.is_flight) > 0


def test_roxybots_last_expected_score_is_near_its_score():
    events = played(*MIXED, seed=0)
    for seat, score in enumerate(of_kind(events, Scored)[:4]):
        expected = of_kind(events, Decided, seat=seat)[-1].notes["expected_score"]
        assert expected == pytest.approx(score.score, abs=150)


def test_saa_star_ends_its_scenarios_with_one_extreme_for_each_hotel():
    hotels = strategy("roxybot").predict(view_with()).buy_later[:, 8:16]
    assert hotels.shape == (30, 8)
    assert (hotels[22:].diagonal() >= hotels[:22].max(axis=0) - 1e-9).all()


@pytest.mark.parametrize(
    "options",
    [
        "method=saa",
        "method=evm",
        "method=evm,solver=exact",
        "hotels=tatonnement,scenarios=3,method=saa",
        "clients=expected,scenarios=1",
        "distribute=false",
    ],
)
def test_every_variant_of_roxybot_plays_a_sound_game(options):
    events = played(f"roxybot:{options}", "idle*7", rules=SHORT)
    assert of_kind(events, Scored)[0].score > 3000


@pytest.mark.parametrize(
    "rules",
    [
        Rules(length=200, hotel_period=120, flight_period=7),
        Rules(length=20, hotel_period=7, flight_period=30, clients=3, agents=2),
        Rules(length=130, clients=12, agents=3, rooms=30, hotel_bonus=(0, 0), event_value=(5, 5)),
    ],
)
def test_roxybot_buys_its_flights_in_time_under_other_rules(rules):
    events = played("roxybot", f"idle*{rules.agents - 1}", rules=rules)
    assert all(of_kind(events, Scored)[0].trips)
