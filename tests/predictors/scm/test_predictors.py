import numpy as np
import pytest

from local_server.scm.engine.world import SeededWorld
from predictors.scm.components import ComponentMarket
from predictors.scm.demand import DemandFilter
from predictors.scm.win_chance import WinChances
from protocol.scm.catalog import SEGMENTS
from protocol.scm.rows import Order, PriceRange, Rfq
from protocol.scm.rules import STANDARD
from protocol.scm.view import Inquiry, Outcome, Quote


def test_the_filter_forecasts_demand_better_than_todays_count():
    world, demand = SeededWorld(0, STANDARD), DemandFilter(STANDARD, np.random.default_rng(0))
    counts, forecasts = [], []
    for day in range(1, 220):
        rfqs = world.customer_rfqs(day)
        demand.observe(day, rfqs)
        counts.append([sum(rfq.product in ids for rfq in rfqs) for ids in SEGMENTS.values()])
        forecasts.append(demand.forecast(6)[5])
    counts, forecasts = np.array(counts), np.array(forecasts)
    assert np.std(forecasts[:-5] - counts[5:]) < 0.92 * np.std(counts[:-5] - counts[5:])
    assert demand.units(1).sum() == pytest.approx(10.5 * counts[-5:].sum(axis=1).mean(), rel=0.15)


def fit_curve(prices, own):
    """`own` is the mean bid and the share won of each day, in tenths."""
    chances, rfq = WinChances(), Rfq(0, 1, 1, 5, 1, 1)
    for price, share in own:
        chances.observe(1, [Outcome(rfq, price, n < 10 * share) for n in range(10)], [])
    chances.observe(1, [], [prices])
    return chances.curve(1, rfq._replace(due=9))  # a lead that the outcomes have not shifted


def test_the_curve_is_the_least_squares_line():
    own = [(1500, 0.9), (1700, 0.4), (1650, 0.3)]
    slope, intercept = np.polyfit(*zip((1400, 1), (1900, 0), *own, strict=True), 1)
    curve = fit_curve(PriceRange(1, 1400, 1900), own)
    assert curve.chance(1600) == pytest.approx(slope * 1600 + intercept)


def test_a_line_that_rises_gives_way_to_the_days_extremes():
    assert fit_curve(PriceRange(1, 1400, 1600), [(1000, 0), (2000, 1)]) == (1400, 1600)


def test_one_price_alone_still_gives_a_slope():
    assert fit_curve(PriceRange(1, 1500, 1500), []) == pytest.approx((1434, 1566))


def test_own_bids_count_for_five_days():
    chances, report = WinChances(), [PriceRange(1, 1400, 1900)]
    chances.observe(1, [Outcome(Rfq(0, 1, 1, 1, 1, 1), 1500, won=False)], report)
    seen = []
    for _ in range(5):
        chances.observe(1, [], report)
        seen.append(chances.curves[:, 0] == pytest.approx((1400, 1900)))
    assert seen == [False] * 4 + [True]


def test_a_lead_that_rivals_shun_is_learned():
    chances = WinChances()
    for day in range(1, 40):
        short, long = Rfq(0, 1, 1, day + 2, 1, 1), Rfq(0, 1, 1, day + 8, 1, 1)
        chances.observe(day, [Outcome(short, 1900, True), Outcome(long, 1900, False)], [])
    assert chances.curve(day - 1, short).chance(1900) > 0.9
    assert chances.curve(day - 1, long).chance(1900) < 0.1


def test_prices_are_learned_by_line_and_lead():
    market = ComponentMarket()
    for day in range(1, 12):
        asked = Inquiry("mec", 300, 0, day + 3)
        market.observe(day, [Quote(0, "mec", 300, 0, 95, day + 3, 0, asked)], [])
    assert market.price("mec", 300, 4) == pytest.approx(95, abs=0.1)
    assert market.price("mec", 300, 20) == market.price("queenmax", 300, 4) == 70


def test_a_line_that_delivers_late_is_expected_to():
    market, coming = ComponentMarket(), Order(99, 100, 10, 500, 80, 0, "pintel")
    assert market.arrivals(70, [coming], 17)[:, 0].tolist() == [0] * 9 + [10] + [0] * 7
    for day in range(0, 60, 2):
        market.observe(day, [], [coming._replace(id=day, due=day - 2)])
        market.observe(day + 1, [], [])
    assert market.arrivals(70, [coming], 17)[:, 0].tolist() == [0] * 12 + [10] + [0] * 4
    assert market.arrivals(85, [coming], 17).sum() == 10
