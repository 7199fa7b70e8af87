import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from optimizers.scm.problem import Job, Schedule
from protocol.chance import stream
from protocol.scm.catalog import PRODUCTS
from tacbot._experiments.intervals import estimate
from tacbot._studies.scm.bidding import play
from tacbot._studies.scm.manufacturer import Manufacturer
from tacbot._studies.scm.rfqs import uniform_rfqs
from tacbot._studies.scm.settings import Trade
from tacbot._studies.scm.totals import ratio

CYCLES = np.array([product.cycles for product in PRODUCTS.values()])
SPANS = (0, 15), (1, 20), (0, 4), (1, 2000), (0, 300)
ORDERS = st.builds(Job, *(st.integers(*span) for span in SPANS))


@settings(max_examples=30)
@given(st.lists(st.tuples(ORDERS, st.integers(0, 12)), max_size=6))
def test_an_order_pays_for_each_late_day_and_is_cancelled_after_the_fifth(shipments):
    # The `earliest` field carries the day on which the test tries to ship each.
    maker = Manufacturer(Trade(), [order._replace(earliest=day) for order, day in shipments])
    maker.stock += 200
    for today in range(8):
        maker.ship(np.array([order.earliest - today for order in maker.orders]))
        maker.next_day()
    totals = maker.cancel_all()
    filled = [(order, day) for order, day in shipments if day < 8 and day <= order.due + 5]
    saved = sum(order.penalty * (5 - max(day - order.due, 0)) for order, day in filled)
    assert totals.penalties == sum(5 * order.penalty for order, _ in shipments) - saved
    assert totals.revenue == sum(order.quantity * order.price for order, _ in filled)
    assert totals.cycles_sold == sum(order.quantity * CYCLES[order.product] for order, _ in filled)
    assert totals.delivered == 16 * 200 - maker.stock.sum()


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_a_plan_is_rounded_to_whole_pcs_that_leave_little_of_the_factory_idle(seed):
    plan, maker = stream(seed, "plan").dirichlet(np.ones(16)) * 2000 / CYCLES, Manufacturer(Trade())
    maker.build(plan)
    assert (np.abs(maker.stock - plan) < 1).all()
    assert 2000 - CYCLES.max() < maker.stock @ CYCLES <= 2000


def test_the_manufacturer_refuses_what_it_cannot_do():
    maker = Manufacturer(Trade(capacity=87), [Job(0, 1, 0, 1, 1)])
    with pytest.raises(RuntimeError, match="1 cycles too many"):
        maker.build(np.ones(16))
    with pytest.raises(RuntimeError, match="without the stock"):
        maker.ship(np.array([0]))


@pytest.mark.parametrize(("share", "chance"), [(0.5, 1), (0.875, 0.25), (1, 0), (np.nan, 0)])
def test_offers_win_as_often_as_the_straight_line_says(share, chance):
    def bidder(_, rfqs):
        idle = Schedule(np.zeros((0, 16)), np.zeros(0), 0)
        return np.array([share * rfq.reserve for rfq in rfqs]), idle

    maker = Manufacturer(Trade())
    play(maker, bidder, [(uniform_rfqs(stream(0, "rfqs"), Trade(), 2000, (10, 20), (3, 3)), 0.5)])
    assert len(maker.orders) / 2000 == pytest.approx(chance, abs=0.03)
    assert all(order.due == 2 for order in maker.orders)


def test_a_ratios_interval_is_the_jackknifes():
    rng = stream(0, "ratio")
    bottoms = rng.uniform(0, 10, 400)
    tops = 3 * bottoms + rng.normal(5, 2, 400)
    without = (tops.sum() - tops) / (bottoms.sum() - bottoms)
    found = estimate(ratio(tops, bottoms))
    assert found.mean == pytest.approx(tops.sum() / bottoms.sum())
    assert found.high - found.mean == pytest.approx(1.966 * np.sqrt(399 * without.var()), rel=0.01)
