import numpy as np
import pytest

from predictors.travel.equilibrium import HOME, ROOMS, ascend, new_process, tatonnement
from predictors.travel.hotels import HotelPredictor, ticket_surpluses
from protocol.travel.clients import STAYS, TRIPS, Client
from protocol.travel.events import Closed, Decided
from protocol.travel.goods import HOTELS, Good
from protocol.travel.rules import STANDARD
from protocol.travel.state import Ledger
from protocol.travel.view import Quote
from tests.samples import of_kind, played, view_with

FARES = np.full(8, 325.0)
PREDICTORS = [
    HotelPredictor(),
    HotelPredictor(distribute=False),
    HotelPredictor(clients="expected"),
    HotelPredictor("tatonnement"),
    HotelPredictor("tatonnement", "expected"),
]


def surpluses(rng, count, spent=700):
    clients = [
        Client(*STAYS[rng.integers(10)], int(rng.integers(50, 151)), (0, 0, 0))
        for _ in range(count)
    ]
    return np.array([[c.utility(trip) - spent for trip in TRIPS] for c in clients], dtype=float)


def step_by_step(surplus, floors, falling, steps):
    prices = floors.copy()
    for _ in range(steps):
        net = np.hstack([surplus, np.zeros((len(surplus), 1))]) - ROOMS @ prices
        excess = ROOMS[net.argmax(axis=1)].sum(axis=0) - 16
        if not falling and excess.max() <= 0:
            break
        prices = np.maximum(prices + excess / 24, floors if falling else prices)
    return prices


def run(process, surplus, floors):
    prices, state = floors.copy(), new_process(len(surplus), floors)
    process(surplus, np.ones(len(surplus)), prices, 16, state)
    return prices, state.choices


@pytest.mark.parametrize("count", [1, 47, 64, 65, 139])
def test_jumping_ahead_gives_the_prices_of_the_plain_process(count):
    rng = np.random.default_rng(count)
    surplus, floors = surpluses(rng, count) + rng.random((count, HOME)), rng.uniform(0, 60, 8)
    prices, choices = run(ascend, surplus, floors)
    assert prices == pytest.approx(step_by_step(surplus, floors, False, 10**6))
    assert ROOMS[choices].sum(axis=0).max() <= 16


def test_tatonnement_gives_the_prices_of_the_plain_process():
    rng = np.random.default_rng(0)
    surplus, floors = surpluses(rng, 64) + rng.random((64, HOME)), rng.uniform(0, 60, 8)
    assert run(tatonnement, surplus, floors)[0] == pytest.approx(
        step_by_step(surplus, floors, True, 10**4)
    )


@pytest.mark.slow
def test_simaa_gives_the_thesis_mean_prices_for_its_chapter_10_market():
    rng = np.random.default_rng(0)
    markets = (surpluses(rng, 8 + 8 * rng.binomial(32, 0.5)) for _ in range(400))
    means = np.mean([run(ascend, market, np.zeros(8))[0] for market in markets], axis=0)
    assert means == pytest.approx([213, 230, 230, 211, 111, 130, 130, 109], abs=6)


def test_the_ticket_surplus_of_a_stay_is_that_of_tickets_at_80():
    assert ticket_surpluses(STANDARD) == pytest.approx([0, 71.3, 101.5, 108, 108], abs=0.05)


@pytest.mark.parametrize("predictor", PREDICTORS, ids=str)
def test_no_price_is_under_the_ask_and_closed_hotels_cannot_be_had(predictor):
    quotes = {Good.GOOD_1: Quote(60, 400), Good.CHEAP_2: Quote(60, 20, closed=True)}
    prices = predictor.sample(view_with(quotes=quotes), FARES, 3, np.random.default_rng(0))
    assert prices.shape == (3, 8) and prices[:, 0].min() >= 400
    assert np.isinf(prices).tolist() == [[hotel == 5 for hotel in range(8)]] * 3


@pytest.mark.parametrize("predictor", PREDICTORS, ids=str)
def test_the_good_hotel_and_the_middle_nights_cost_most(predictor):
    good, cheap = (
        predictor.sample(view_with(), FARES, 8, np.random.default_rng(0)).mean(0).reshape(2, 4)
    )
    assert (good > cheap).all() and min(good[1:3]) > max(good[0], good[3])


def test_a_closing_price_is_sunk_once_its_rooms_are_distributed():
    def prices(predictor, closing):
        view = view_with(quotes={Good.GOOD_1: Quote(60, closing, closed=True)})
        return predictor.sample(view, FARES, 10, np.random.default_rng(0))[:, 1:].tolist()

    distributing, pricing = PREDICTORS[:2]
    assert prices(distributing, 0) == prices(distributing, 500)
    assert prices(pricing, 0) != prices(pricing, 500)


@pytest.mark.slow
def test_distribution_predicts_the_last_hotels_of_real_play_better():
    errors = {predictor: [] for predictor in PREDICTORS[:2]}
    for seed in range(2):
        events, ledger = played("roxybot*8", seed=seed), Ledger(8)
        final = np.array([of_kind(events, Closed, good=hotel)[0].ask for hotel in HOTELS])
        for event in events:
            ledger.apply(event)
            if isinstance(event, Decided) and event.time in (250, 310, 370):
                view = ledger.view(event.seat, event.time)
                fares = np.array([quote.ask for quote in view.quotes[:8]])
                for predictor, found in errors.items():
                    means = predictor.sample(view, fares, 10, np.random.default_rng(0)).mean(0)
                    found += list(abs(means - final)[np.isfinite(means)])
    distributing, pricing = map(np.mean, errors.values())
    assert distributing < pricing


def test_each_open_hotel_gets_one_extreme_scenario():
    view, rng = view_with(quotes={Good.GOOD_1: Quote(60, 9, closed=True)}), np.random.default_rng(0)
    usual = HotelPredictor().sample(view, FARES, 20, rng)
    extremes = HotelPredictor().extremes(view, FARES, usual, rng)
    assert extremes.shape == (7, 8)
    assert (extremes[:, 1:].diagonal() >= usual[:, 1:].max(axis=0) - 1e-9).all()
    assert (extremes[:, 1:].diagonal() > usual[:, 1:].mean(axis=0) + 40).all()
