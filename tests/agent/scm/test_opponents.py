from collections import Counter

import pytest
from msgspec.structs import replace

from agent.scm.starter import Starter
from protocol.scm import events
from protocol.scm.catalog import COMPONENTS
from protocol.scm.rows import PriceRange, Rfq
from protocol.scm.rules import Rules
from protocol.scm.state import SeatState
from tests.samples import of_kind, played, strategy

SEATS = "stockpiler", "undercutter", Starter


def game():
    return played(*SEATS, "dummy*3", rules=Rules(days=40))


def offers(spec, stock, *rfqs, prices=()):
    view = replace(SeatState().view(), day=50, stock=Counter(stock), rfqs=rfqs, prices=prices)
    return strategy(spec, "scm").decide(view).offers


@pytest.mark.parametrize("seat", range(len(SEATS)))
def test_it_profits_among_dummies_and_nothing_of_its_is_dropped(seat):
    assert of_kind(game(), events.Scored, seat=seat)[0].score > 0
    assert not of_kind(game(), events.Dropped, seat=seat)


def test_the_stockpiler_pays_no_penalty_and_orders_30_days_ahead():
    assert not of_kind(game(), events.Booked, seat=0, account="penalties")
    stockpiler = strategy("stockpiler", "scm")
    asked = stockpiler.decide(replace(SeatState().view(), day=50)).inquiries
    assert {inquiry.due for inquiry in asked} == {80}


def test_the_stockpiler_offers_only_what_it_has_built():
    rfqs = Rfq(1, 1, 6, 55, 0, 2000), Rfq(2, 1, 6, 56, 0, 2000), Rfq(3, 2, 1, 56, 0, 2000)
    assert set(offers("stockpiler", {1: 10, **dict.fromkeys(COMPONENTS, 99)}, *rfqs)) == {1}


@pytest.mark.parametrize(
    ("low", "high", "bid"), [(1400, 1600, 0.99 * 1500), (800, 900, 1.04 * 0.75 * 1650)]
)
def test_the_undercutter_bids_under_yesterdays_price_but_not_under_its_cost(low, high, bid):
    parts, rfq = dict.fromkeys(COMPONENTS, 10), Rfq(1, 1, 5, 56, 0, 2000)
    made = offers("undercutter", parts, rfq, prices=(PriceRange(1, low, high),))
    assert made[1] == pytest.approx(bid, abs=1)
