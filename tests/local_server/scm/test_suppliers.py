"""The worked examples were checked against the original's pricing class."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from local_server.scm.engine.engine import ScmEngine
from local_server.scm.engine.line import Job, Line
from local_server.scm.engine.loads import spill
from local_server.scm.engine.quoting import answer
from local_server.scm.engine.requests import UNANSWERED, serving_order
from protocol.scm import events
from protocol.scm.rows import Acceptance, Order, Rfq
from protocol.scm.rules import STANDARD, Rates, round_half_up
from tests.samples import of_kind


def line_with(*orders):
    line = Line(STANDARD)
    for quantity, due in orders:
        line.take(Job(0, Order(0, 100, quantity, 1, due)))
    return line


def offers(line, *rfqs):
    """RFQs of day 10 as (reputation, quantity, due, reserve), for a base price of 1000."""
    rows = [(rep, due - 11, reserve / 1000, units, 0, 0) for rep, units, due, reserve in rfqs]
    requests = serving_order([row + UNANSWERED for row in rows], quirks=False)
    answer(requests, line.plan(11, 0), 1000, STANDARD)
    answers = requests[["price", "partial", "quantity", "complete"]].tolist()
    return [
        (price, part, (whole, 10 + day) if day else None) for price, part, whole, day in answers
    ]


def test_orders_are_committed_as_late_as_possible():
    assert line_with((1400, 16)).plan(11, 0).committed[1:8].tolist() == [0, 0, 0, 300, 550, 550, 0]


def test_the_price_is_the_load_up_to_the_due_day():
    asked = (1, 400, 15, np.inf), (1, 0, 31, np.inf)
    assert offers(line_with((1400, 16)), *asked) == [(659, 400, None), (582, 0, None)]


def test_a_reserve_price_cuts_the_quantity():
    assert offers(line_with((1400, 16)), (1, 400, 15, 621)) == [(621, 232, None)]


def test_a_shortage_is_shared_by_size_and_reputation():
    asked = (1, 1500, 13, np.inf), (0.8, 1000, 13, np.inf)
    assert offers(line_with(), *asked) == [(1182, 814, (1500, 15)), (1636, 285, (1000, 16))]


def test_a_small_shortage_gives_full_offers_after_all():
    asked = (1, 900, 13, np.inf), (0.8, 600, 13, np.inf)
    assert offers(line_with(), *asked) == [(909, 900, None), (1182, 600, None)]


@given(st.lists(st.tuples(st.integers(0, 900), st.integers(0, 600)), min_size=1, max_size=12))
def test_the_spill_follows_its_recurrence(days):
    expected = [0]
    for load, capacity in days[:0:-1]:
        expected.insert(0, max(0, expected[0] + load - capacity))
    spill(*np.array(days).T.copy(), spilled := np.empty(len(days), np.int64))
    assert spilled.tolist() == expected


def test_an_order_that_does_not_fit_blocks_later_days_but_not_its_own():
    line = line_with((500, 3), (100, 3), (50, 4))
    line.stock = 200
    assert [job.order.quantity for job in line.deliver(5)] == [100]


@pytest.mark.parametrize(
    ("supplier", "part", "reputation"), [("pintel", 100, 0.519), ("mec", 300, 0.865)]
)
def test_refusing_8000_of_10000_units_costs_reputation(supplier, part, reputation):
    engine = ScmEngine(0, STANDARD)
    engine.advance(8)
    rfqs = Rfq(1, part, 8000, 100, 0, 0), Rfq(2, part, 2000, 101, 0, 0)
    engine.receive(events.SentRfqs(8, 0, supplier, rfqs))
    engine.advance(9)
    [made] = of_kind(engine.take_events(), events.Offered)
    engine.receive(events.SentOrders(9, 0, supplier, (Acceptance(1, made.offers[1].id),)))
    engine.advance(10)
    assert engine.suppliers[supplier].reputation(0) == pytest.approx(reputation, abs=0.0005)


def test_interest_and_storage_on_a_million():
    rates = Rates(loan=9, deposit=4, storage=40)
    assert [rates.interest(sign * 1_000_000, STANDARD) for sign in (-1, 1)] == [-409, 182]
    assert round_half_up(1_000_000 * rates.storage_share(STANDARD)) == 1531
