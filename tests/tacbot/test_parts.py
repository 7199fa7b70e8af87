"""The public parts, each against something that does not share its code."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from tacbot import scm, travel
from tacbot._games.scm import GAME
from tacbot.travel import FLIGHTS, HOTELS, Good, Trip, allocate
from tests.conformance.spoilers import Flooder
from tests.samples import clients

TRIPS = [Trip(a, d, good) for a in range(1, 5) for d in range(a + 1, 6) for good in (False, True)]
amounts = st.lists(st.integers(0, 400), min_size=16, max_size=16)


@given(clients, amounts)
def test_one_clients_best_trip_is_that_of_trying_all(client, amounts):
    prices = dict(zip((*FLIGHTS, *HOTELS), amounts, strict=True))
    best = max(0, *(client.utility(trip) - sum(map(prices.get, trip.goods)) for trip in TRIPS))
    found = travel.best_trips(travel.make_view(clients=[client]), prices)
    assert found.value == pytest.approx(best, abs=0.01)
    assert (
        client.utility(found.trips[0]) - sum(prices[g] * n for g, n in found.to_buy.items()) == best
    )


@settings(max_examples=25)
@given(
    st.lists(clients, min_size=1, max_size=3),
    st.lists(st.integers(0, 2), min_size=28, max_size=28),
    st.sampled_from(Good),
)
def test_with_nothing_on_sale_a_marginal_value_is_the_gain_in_the_exact_allocation(
    party, counts, good
):
    held = dict(zip(Good, counts, strict=True))
    worths = [allocate(party, held | {good: held[good] + n}).utility for n in range(len(party) + 1)]
    view = travel.make_view(clients=party, holdings=held)
    assert travel.marginal_values(view, {}, good) == pytest.approx(np.diff(worths), abs=0.01)


def test_saa_bids_just_enough_for_a_room_that_is_worth_it_in_every_scenario():
    held = {Good.IN_2: 1, Good.OUT_3: 1}
    view = travel.make_view(
        50, clients=[travel.Client(2, 3, 0, (0, 0, 0))], holdings=held, closed=[Good.GOOD_2]
    )
    rows = np.full((2, 28), 5000.0)
    rows[:, Good.CHEAP_2] = 40, 90
    assert {g: b for g, b in travel.saa_bids(view, rows).items() if b} == {Good.CHEAP_2: ((1, 90),)}


def test_scenarios_respect_the_asks_and_the_closed_hotels():
    view = travel.make_view(130, asks={Good.GOOD_2: 333}, closed=[Good.CHEAP_1])
    buy, sell = travel.price_scenarios(view, np.random.default_rng(0), 5)
    assert buy.shape == sell.shape == (5, 28) and not sell[:, :16].any() and sell[:, 16:].any()
    assert (buy[:, Good.GOOD_2] >= 333).all() and np.isinf(buy[:, Good.CHEAP_1]).all()


@pytest.mark.parametrize("prices", [[1, 2], [-1] * 28, [np.nan] * 28, {"inn_1": 3}])
def test_prices_of_another_kind_are_refused(prices):
    with pytest.raises((ValueError, tacbot.BadInput), match="good"):
        travel.best_trips(travel.make_view(), prices)


def test_a_seat_knows_its_reputation_as_the_suppliers_do():
    match = GAME.new_match(1, scm.Rules(days=25, agents=3))
    players = [
        Flooder(first=3, every=4, lead=9, units=900),
        *(tacbot.strategy(name, "scm") for name in ("dummy", "stockpiler")),
    ]
    known, lowest = [scm.Reputation() for _ in players], 1
    while not match.over:
        view, own = match.view, known[match.seat]
        for name, supplier in match.engine.suppliers.items():
            assert own[name] == pytest.approx(supplier.reputation(match.seat))
            lowest = min(lowest, own[name])
        own.update(view, (decision := players[match.seat].decide(view)).purchases)
        match.step(decision)
    assert lowest < 0.3


def test_the_scheduler_builds_an_order_in_time_and_the_bidder_offers_only_what_can_be_built():
    parts = dict.fromkeys(scm.PRODUCTS[1].components, 3000)
    rfqs = [scm.Rfq(7, 1, 10, 14, 500, 2000), scm.Rfq(8, 16, 10, 14, 500, 2900)]
    view = scm.make_view(10, stock=parts, orders=[scm.Order(1, 1, 12, 1500, 12, 900)], rfqs=rfqs)
    assert scm.schedule_orders(view).production == [(1, 12)]
    offers = scm.marginal_offers(view, forecast := scm.Forecast()).offers
    assert list(offers) == [7] and forecast.win_chance(rfqs[0], offers[7]) > 0
    assert forecast.win_chance(rfqs[0], 2001) == 0
