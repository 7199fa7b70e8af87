import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, strategies as st
from msgspec.json import encode
from msgspec.structs import replace

from protocol.scm import events
from protocol.scm.decisions import messages_of
from protocol.scm.rows import Batch, Delivery, Order, Rfq
from protocol.scm.state import SeatState
from protocol.scm.view import Inquiry, Quote, ScmDecision
from tests.samples import of_kind

PARTS = Counter(dict.fromkeys((100, 200, 300, 400), 600))
ASKED = Inquiry("pintel", 100, 50, 14)
VIEW = replace(
    SeatState().view(),
    day=10,
    stock=PARTS + Counter({1: 5}),
    rfqs=(Rfq(7, 1, 5, 15, 100, 1800),),
    orders=(Order(20, 1, 6, 1500, 12), Order(21, 1, 5, 1500, 6)),
    quotes=tuple(Quote(30 + n, "pintel", 100, 25 + 25 * n, 700, 14 + n, 3, ASKED) for n in (0, 1)),
)


@pytest.mark.parametrize(
    ("wish", "words"),
    [
        ({"offers": {7: 1801}}, "reserve price of 1800"),
        ({"offers": {7: math.nan}}, "not a number"),
        ({"offers": {7: -1}}, "negative"),
        ({"offers": {8: 100}}, "no RFQ of today"),
        ({"inquiries": [("pintel", 110, 5, 14)]}, "does not make"),
        ({"inquiries": [("pintel", 100, 5, 11)]}, "not from 12 to 219"),
        ({"inquiries": [("pintel", 100, 2.5, 14)]}, "not a whole number"),
        ({"inquiries": [ASKED] * 6}, "only 5 a day"),
        ({"purchases": [31, 30]}, "taken already"),
        ({"purchases": [99]}, "no quote"),
        ({"production": [(1, 501)]}, "2004 cycles"),
        ({"production": [(2, 1)]}, "only 0 of component 401"),
        ({"production": 5}, "not a list"),
        ({"deliveries": [20]}, "needs 6 of product 1, and 5"),
        ({"deliveries": [21]}, "cancelled tomorrow"),
        ({"deliveries": [22]}, "no open order"),
    ],
)
def test_what_a_server_would_drop_in_silence_is_held_back_with_its_reason(wish, words):
    [dropped] = of_kind(messages_of(ScmDecision(**wish), VIEW, 0, 0), events.Dropped)
    assert words in dropped.text


@given(
    st.dictionaries(st.integers(7, 8), st.sampled_from([-0.5, 0, 1799.9, 1800, 1801, math.nan])),
    st.lists(
        st.tuples(
            st.sampled_from(["pintel", "imd"]),
            st.just(100),
            st.sampled_from([-1, 0, 10**6, 10**6 + 1]),
            st.sampled_from([11, 12, 219, 220]),
            st.sampled_from([-1, 0, 2**31 - 1, 2**31]),
        )
    ),
)
def test_the_short_way_for_a_dict_or_an_inquiry_sends_what_the_full_check_does(offers, rows):
    def sent(*wishes):
        return of_kind(messages_of(ScmDecision(*wishes), VIEW, 0, 0), events.Sent)

    rows *= 3  # so that some go over the day's limit
    assert sent(offers, [Inquiry(*row) for row in rows]) == sent(list(offers.items()), rows)


def test_an_offer_repeats_its_rfq_and_loses_its_cents():
    [sent] = of_kind(messages_of(ScmDecision({7: 1799.9}), VIEW, 0, 40), events.SentOffers)
    assert sent.offers == ((41, 7, 1799, 15, 5),)


def test_tomorrows_view_says_what_was_dropped():
    state = SeatState()
    for event in [*messages_of(None, VIEW, 0, 0), events.Opened(11)]:
        state.apply(event)
    assert "None is not an ScmDecision" in state.view().dropped[0]
    state.apply(events.Opened(12))
    assert not state.view().dropped


def test_a_schedule_that_came_late_is_counted_on_the_day_that_it_ran():
    def status(day, parts):
        state.apply(events.FactoryStatus(day, 0, 0.0, tuple(Batch(p, parts) for p in PARTS)))
        return state.view().stock[1]

    state = SeatState()
    status(1, 600)
    state.apply(events.SentProduction(1, 0, (Batch(1, 10),)))
    assert (status(2, 600), status(3, 590)) == (0, 10)


def test_an_order_that_a_later_one_overtakes_was_never_booked():
    state = SeatState()
    orders = (
        Order(n, 100, 10, 500, due, 0, "pintel") for n, due in ((1, 4), (2, 5), (3, 5), (4, 6))
    )
    state.apply(events.Rejoined(3, 0, tuple(orders)))
    state.apply(events.Delivered(5, 0, "pintel", (Delivery(3, 100, 10),)))
    assert [order.id for order in state.view().purchases] == [2, 4]


def sent_with(number):
    view = replace(VIEW, orders=(Order(20, 1, 5, 1500, 12),))
    decision = ScmDecision(
        offers=[(number(7), number(1700.5))],
        inquiries=[("pintel", *map(number, (100, 50, 14, 900)))],
        purchases=[number(30)],
        production=[(number(1), number(10))],
        deliveries=[number(20)],
    )
    return messages_of(decision, view, 0, 0)


@pytest.mark.parametrize("kind", [Decimal, np.array, Fraction, np.float32])
def test_any_real_number_will_do_in_every_place(kind):
    plain = sent_with(lambda number: number)
    assert len(of_kind(plain, events.Sent)) == 5 and encode(sent_with(kind)) == encode(plain)


def test_what_is_no_number_is_dropped_by_its_type():
    dropped = of_kind(sent_with(complex), events.Dropped)
    assert ["of type complex" in event.text for event in dropped] == [True] * 5
