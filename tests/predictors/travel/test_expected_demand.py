import numpy as np
import pytest

from predictors.travel.expected_demand import expected_prices
from predictors.travel.hotels import HotelPredictor
from protocol.travel.goods import Good
from protocol.travel.view import Quote
from tests.samples import view_with

MIDGAME = {Good.GOOD_2: Quote(ask=250), Good.CHEAP_3: Quote(ask=40, closed=True)}


@pytest.mark.parametrize("quotes", [{}, MIDGAME])
def test_it_agrees_with_tatonnement_over_every_kind_of_client(quotes):
    view, rng = view_with(quotes=quotes), np.random.default_rng(0)
    flights = rng.uniform(250, 400, 8)
    [slow] = HotelPredictor("tatonnement", "expected").sample(view, flights, 1, rng)
    assert expected_prices(view, flights) == pytest.approx(slow, abs=2)
