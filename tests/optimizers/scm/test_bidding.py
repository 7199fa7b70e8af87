import subprocess
import sys
from functools import partial
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings

from optimizers.scm.bidding_ilp import ilp_bids
from optimizers.scm.coarse import coarsen
from optimizers.scm.hill_climb import hill_climb_bids, triangle
from optimizers.scm.marginal import marginal_bids
from optimizers.scm.problem import Job, Segment
from optimizers.scm.scheduling_ilp import ilp_schedule
from tests.optimizers.scm.factories import check_bids, factory, game_day
from tests.optimizers.scm.small_problems import factories, jobs, segments

BIDDERS = {
    "marginal": marginal_bids,
    "plain": partial(marginal_bids, rounds=0),
    "hg": hill_climb_bids,
    "he": partial(hill_climb_bids, scheduler=ilp_schedule),
    "ilp": partial(ilp_bids, prices=3),
}
TABLE_7_2 = Segment(0, 400, 1, 1400, 2200, 2200)


@pytest.mark.parametrize("name", ["marginal", "plain", "hg", "ilp"])
@settings(max_examples=80)
@given(works=factories(), orders=jobs(), offers=segments())
def test_bids_are_feasible_and_worth_what_they_say(name, works, orders, offers):
    check_bids(works, orders, offers, BIDDERS[name](works, orders, offers))


def test_marginal_returns_per_cycle_are_equal_across_segments():
    # (2200 - 4a) / 5 = (2200 - 4b) / 7 with 5a + 7b = 2900 gives a = 300 and b = 200.
    works = factory(cycles=[5, 7], capacity=[2900])
    for rounds in (0, 5):
        bids = marginal_bids(works, [], [TABLE_7_2, TABLE_7_2._replace(product=1)], rounds=rounds)
        assert bids.quantities == pytest.approx([300, 200], abs=2)


def test_selling_stops_where_marginal_revenue_meets_cost():
    bids = marginal_bids(factory(capacity=[9000], costs=[1400]), [], [TABLE_7_2])
    assert (bids.quantities[0], bids.prices[0]) == pytest.approx((200, 1800))


@pytest.mark.parametrize("bidder", BIDDERS.values(), ids=BIDDERS)
def test_no_offer_is_made_when_even_the_reserve_would_win_too_much(bidder):
    capped = TABLE_7_2._replace(reserve=1800)  # which wins 200
    assert np.isnan(bidder(factory(capacity=[995]), [], [capped]).prices[0])
    assert bidder(factory(capacity=[1000]), [], [capped]).prices[0] == pytest.approx(1800)


def test_orders_are_built_first_and_offers_last():
    works = factory(cycles=[5, 5], capacity=[100] * 5)
    bids = marginal_bids(works, [Job(0, 30, 5, 100, 1)], [Segment(1, 30, 5, 900, 900, 900)])
    expected = [[20, 0], [10, 0], [0, 0], [0, 10], [0, 20]]
    assert bids.schedule.production == pytest.approx(np.array(expected))
    assert bids.schedule.ships.tolist() == [2]


@pytest.mark.parametrize("rounds", [0, 5])
def test_today_is_not_left_idle_while_an_urgent_offer_could_use_it(rounds):
    # Plain greedy gives the stock to the dearer, later offer, and so has no use for the second day.
    offers = [Segment(0, 10, 2, 900, 900, 900), Segment(0, 100, 1, 0, 500, 500)]
    bids = marginal_bids(factory(capacity=[50, 50], stock=[10]), [], offers, rounds=rounds)
    assert bids.schedule.production[0, 0] == pytest.approx(10)


def test_an_order_with_time_to_spare_makes_way_for_an_urgent_offer():
    works = factory(capacity=[100, 100])
    bids = marginal_bids(works, [Job(0, 20, 2, 100, 1)], [Segment(0, 20, 1, 900, 900, 900)])
    assert (bids.quantities[0], bids.schedule.ships[0]) == pytest.approx((20, 2))


def test_a_cheap_urgent_order_is_not_made_late_by_a_dear_one_or_by_an_offer():
    orders = [Job(0, 20, 2, 900, 1), Job(0, 20, 1, 10, 1)]
    bids = marginal_bids(factory(capacity=[100] * 3), orders, [Segment(0, 20, 1, 999, 999, 999)])
    assert bids.schedule.ships.tolist() == [2, 1] and bids.quantities[0] == 0


def test_a_late_order_ships_until_it_is_cancelled():
    orders = [Job(0, 20, -3, 100, 10), Job(0, 20, -4, 100, 10)]
    schedule = marginal_bids(factory(capacity=[100] * 3), orders, []).schedule
    assert schedule.ships.tolist() == [1, -1] and schedule.value == 2000 - 40 - 50


def test_a_scarce_component_goes_where_it_earns_most_and_not_by_return_per_cycle():
    works = factory(cycles=[2, 8], capacity=[800], parts=[[1], [1]], components=[10])
    offers = [Segment(0, 10, 1, 100, 100, 100), Segment(1, 10, 1, 300, 300, 300)]
    assert marginal_bids(works, [], offers, rounds=0).schedule.value == 1000
    assert marginal_bids(works, [], offers).schedule.value == 3000


@pytest.mark.parametrize(("seed", "supply"), [(0, np.inf), (1, 1.2), (2, 0.7)])
def test_marginal_bids_are_within_a_percent_of_the_bound_of_the_ilp(seed, supply):
    day = game_day(seed, supply, orders=80, future=6)
    bids, exact = marginal_bids(*day), ilp_bids(*day, prices=8, gap=0.05)
    check_bids(*day, bids)
    check_bids(*day, exact)
    assert bids.schedule.value >= 0.99 * exact.bound >= 0.99 * exact.schedule.value


def test_orders_that_cannot_all_be_on_time_are_chosen_nearly_as_the_ilp_does():
    works, orders, _ = game_day(2, 0.5, orders=150)
    bids = marginal_bids(works, orders, [])
    check_bids(works, orders, [], bids)
    assert bids.schedule.value >= 0.95 * ilp_bids(works, orders, [], gap=0.1).bound


def test_the_ilp_picks_the_best_of_its_prices():
    works = factory(cycles=[5, 7, 4], capacity=[130])
    offers = [Segment(j, 20, 1, 1000 + 200 * j, 1600 + 200 * j, 9999) for j in range(3)]
    best = max(
        sum(q * (s.never - 30 * q) for q, s in zip(won, offers, strict=True))
        for won in product([0, 5, 10, 15, 20], repeat=3)
        if works.cycles @ won <= 130
    )
    assert ilp_bids(works, [], offers, prices=4, gap=0).schedule.value == pytest.approx(best)


def test_the_ilp_plans_a_late_offer_only_if_allowed():
    day = factory(capacity=[0, 100]), [], [Segment(0, 10, 1, 100, 100, 100, penalty=70)]
    assert ilp_bids(*day).schedule.value == 0
    assert ilp_bids(*day, late=True).schedule.value == 930


@pytest.mark.parametrize("name", ["hg", "he"])
def test_the_hill_climber_stops_at_the_first_price_that_fits(name):
    # 200 units fit at 1800, and 1400 + 19 * 22 is the first step past it.
    bids = BIDDERS[name](factory(capacity=[1000]), [], [TABLE_7_2])
    assert (bids.prices[0], bids.schedule.production[0, 0]) == pytest.approx((1818, 191))


@pytest.mark.parametrize(("stock_first", "units"), [(False, [200, 0]), (True, [100, 100])])
def test_the_hill_climber_offers_an_orders_stock_unless_it_is_kept(stock_first, units):
    works = factory(cycles=[5, 5], capacity=[1000], stock=[200, 0])
    offers = [TABLE_7_2, TABLE_7_2._replace(product=1)]
    orders = [Job(0, 200, 1, 1, 1)]
    bids = hill_climb_bids(works, orders, offers, step=0.001, stock_first=stock_first)
    assert bids.quantities == pytest.approx(units, abs=2)


def test_the_hill_climber_never_bids_under_cost():
    assert hill_climb_bids(factory(capacity=[9000], costs=[1500]), [], [TABLE_7_2]).prices == 1500


def test_the_triangle_is_figure_6_9():
    assert triangle(np.full(4, 2000.0)).tolist() == [2000, 1500, 1000, 500]


def test_coarse_chunks_are_those_of_footnote_5():
    daily = [Segment(0, 10, due, 90, 110, 110, earliest=max(due - 7, 1)) for due in range(57)]
    merged, units = coarsen(daily)
    assert merged[:17] == daily[:17] and units == [1] * 17 + [2, 3, 6, 10, 19]
    assert [(s.due, s.demand) for s in merged[17:20]] == [(17, 20), (20, 30), (24, 60)]


def test_the_coarse_bidder_earns_about_what_the_full_one_does():
    works, orders, full = game_day(0, future=60, days=60)
    full = [s._replace(sure=1.2 * s.sure, never=1.2 * s.never) if s.due > 30 else s for s in full]
    merged, units = coarsen(full)
    bids = marginal_bids(works, orders, merged, units)
    check_bids(works, orders, merged, bids)
    assert len(merged) < len(full) / 2
    exact = marginal_bids(works, orders, full).schedule.value
    assert bids.schedule.value == pytest.approx(exact, rel=0.05)


def test_the_fast_paths_do_not_import_the_solver():
    modules = ", ".join(f"optimizers.scm.{name}" for name in ("scheduling", "bidding_ilp"))
    code = f"import sys, {modules}; sys.exit('pulp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(("units", "bids"), [(100, True), (201, False)])
def test_the_hill_climber_bids_only_if_all_orders_can_be_scheduled(units, bids):
    prices = hill_climb_bids(factory(capacity=[1000]), [Job(0, units, 1, 1, 1)], [TABLE_7_2]).prices
    assert np.isfinite(prices[0]) == bids
