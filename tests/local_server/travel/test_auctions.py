import pytest
from hypothesis import given, strategies as st

from local_server.travel.engine.engine import Ids, open_auction
from protocol.travel.bids import Rejection
from protocol.travel.events import Traded
from protocol.travel.goods import Good
from protocol.travel.rules import STANDARD
from tests.samples import bid, of_kind

A, B, C = 0, 1, 2


class Floor:
    def __init__(self, good):
        self.events = []
        self.auction = open_auction(good, STANDARD, self.events.append, Ids())

    def bid(self, seat, *points):
        return self.auction.submit(0.0, seat, len(self.events), bid(*points)).reason

    @property
    def trades(self):
        return [(t.buyer, t.seller, t.quantity, t.price) for t in of_kind(self.events, Traded)]


def rooms_won(*bids):
    hotel = Floor(Good.GOOD_1)
    for seat, point in enumerate(bids):
        hotel.bid(seat, point)
    hotel.auction.close(60.0)
    return [quantity for _, _, quantity, _ in hotel.trades]


@given(st.lists(st.lists(st.tuples(st.integers(1, 6), st.integers(1, 9)), min_size=1), max_size=8))
def test_the_sixteenth_highest_bid_sets_the_price(bids):
    hotel = Floor(Good.GOOD_1)
    for seat, points in enumerate(bids):
        hotel.bid(seat, *points)
    hotel.auction.close(60.0)
    offers = sorted((p for points in bids for q, p in points for _ in range(q)), reverse=True)
    assert [hotel.auction.ask, hotel.auction.bid] == [*offers, *[0] * 17][15:17]
    assert sum(trade[2] for trade in hotel.trades) == min(16, len(offers))
    for seat, _, quantity, price in hotel.trades:
        assert price == hotel.auction.ask
        assert sum(q for q, p in bids[seat] if p > price) <= quantity
        assert quantity <= sum(q for q, p in bids[seat] if p >= price)


def test_hotel_ties_go_as_on_the_original_server_and_not_by_time():
    assert rooms_won((10, 300), (10, 300)) == [9, 7]
    assert rooms_won((10, 300), (7, 300), (4, 400)) == [5, 7, 4]


def test_a_huge_quantity_takes_all_the_rooms_at_once():
    assert rooms_won((2**31 - 1, 5)) == [16]


def test_a_hotel_bid_must_beat_the_quote_for_every_room_that_it_would_win():
    hotel = Floor(Good.CHEAP_1)
    assert hotel.bid(A, (1, 0.98)) == Rejection.UNDER_THE_QUOTE
    assert hotel.bid(A, (16, 100)) == 0
    hotel.auction.clear(60.0)
    assert hotel.bid(B, (1, 100.98)) == Rejection.UNDER_THE_QUOTE
    assert hotel.bid(B, (1, 100.99), (5, 0)) == 0
    assert hotel.bid(A, (15, 500)) == Rejection.TOO_FEW_ROOMS
    assert hotel.bid(A, (-1, 500)) == Rejection.NO_SELLING
    assert not hotel.auction.withdraw(61.0, A)
    assert hotel.auction.standing_bid(A).left == bid((16, 100))


def test_a_flight_costs_the_ask_on_arrival_but_a_standing_bid_pays_its_own_price():
    flight = Floor(Good.IN_1)
    flight.auction.move(0.0, 300.0)
    flight.bid(A, (1, 900), (1, 295), (1, 800), (1, 100))
    flight.auction.move(10.0, 291.0)
    assert flight.trades == [(A, None, 2, 300), (A, None, 1, 295)]
    assert flight.auction.standing_bid(A).left == bid((1, 100))


def test_a_ticket_trades_at_the_standing_price_and_the_least_aggressive_point_goes_first():
    tickets = Floor(Good.PARK_1)
    tickets.bid(A, (-1, 85))
    tickets.bid(B, (-1, 95))
    tickets.bid(C, (1, 100), (1, 90))
    assert tickets.trades == [(C, A, 1, 85), (C, B, 1, 95)]
    assert (tickets.auction.ask, tickets.auction.bid) == (0, 0)


def test_replacing_a_ticket_bid_loses_its_place():
    tickets = Floor(Good.PARK_1)
    for seat in (A, B, A):
        tickets.bid(seat, (-1, 80))
    tickets.bid(C, (1, 80))
    assert tickets.trades == [(C, B, 1, 80)]


@pytest.mark.parametrize(
    ("points", "reason"),
    [([(1, 60), (-1, 50)], Rejection.SELF_TRADE), ([(1, 60), (-1, 50), (-1, 900)], 0)],
)
def test_a_bid_never_trades_with_itself(points, reason):
    tickets = Floor(Good.PARK_1)
    assert tickets.bid(A, *points) == reason
    assert not tickets.trades
