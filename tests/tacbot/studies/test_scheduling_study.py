from itertools import product

import pytest
from hypothesis import given, settings, strategies as st

import tacbot
from protocol.scm.catalog import PRODUCTS
from tacbot._studies.scheduling import METHODS
from tacbot._studies.scheduling.trial import Settings, draw_days, foreseen, scheduled

TINY = {"rfqs": 10, "future_rfqs": 10, "capacity": 120, "scenarios": 3, "gap": 0.001}
SEEDS = st.integers(0, 10**6)


def profit(totals):
    return totals.revenue - totals.penalties


def best_of_all_fates(orders, days):
    """Ship each (day won, order) on some day or never, with what was built before that day."""
    best = -float("inf")
    for fates in product(*([None, *range(day + 1, days)] for day, _ in orders)):
        total, cycles = 0.0, [0] * days
        for (day, order), fate in zip(orders, fates, strict=True):
            if fate is None:
                total -= 5 * order.penalty
            else:
                total += order.quantity * order.price - (fate - day - 1) * order.penalty
                cycles[fate] += order.quantity * PRODUCTS[order.product + 1].cycles
        if all(sum(cycles[: day + 1]) <= 120 * day for day in range(days)):
            best = max(best, total)
    return best


@settings(max_examples=10)
@given(seed=SEEDS)
def test_two_days_of_foresight_earn_the_best_of_all_subsets(seed):
    small = Settings(**TINY)
    [(_, won)] = draw_days(seed, 0, small, 2)
    best = best_of_all_fates([(0, order) for order in won], 2)
    assert profit(foreseen(seed, 0, small, 2)) == pytest.approx(best)


@settings(max_examples=3)
@given(seed=SEEDS)
def test_no_method_beats_foresight_and_foresight_beats_no_plan(seed):
    small = Settings(**TINY | {"rfqs": 5})
    orders = [(d, one) for d, (_, won) in enumerate(draw_days(seed, 0, small, 3)) for one in won]
    perfect = profit(foreseen(seed, 0, small, 3))
    assert perfect <= best_of_all_fates(orders, 3) + 1e-6
    for method in METHODS.values():
        assert profit(scheduled(seed, 0, small, 3, method)) <= perfect + 0.001 * abs(perfect) + 1e-6


def test_not_in_time_fills_the_first_days_orders_a_day_late_and_no_others():
    roomy = Settings(**TINY | {"capacity": 2000})
    (_, first), (_, second) = draw_days(0, 0, roomy, 3)
    totals = scheduled(0, 0, roomy, 3, "ntp")
    assert totals.revenue == pytest.approx(sum(one.quantity * one.price for one in first))
    penalties = sum(one.penalty for one in first) + 5 * sum(one.penalty for one in second)
    assert totals.penalties == pytest.approx(penalties)


def test_the_tables_metrics_fit_together_as_the_published_ones_do(trials_here):
    sizes = {"trials": 2, "long_trials": 2, "gap": 0.5}
    report = tacbot.study("scheduling", settings=TINY | sizes, quiet=True)
    rows = {row.name: row for row in report.rows}
    for column, orders, cycles in (("published", 200, 4000), ("measured", 10, 240)):
        value = {name.removeprefix("3 days, "): getattr(row, column) for name, row in rows.items()}
        for method in METHODS:
            p, c, per_cycle, evpi, vsi = (
                value[f"{method}: {metric}"] for metric in ("P", "C", "P/C", "EVPI", "VSI")
            )
            assert per_cycle == pytest.approx(p * orders / (c / 100 * cycles), rel=0.02)
            assert evpi / orders == pytest.approx(value["perfect foresight: P"] - p, abs=1)
            assert vsi / orders == pytest.approx(p - value["EV: P"], abs=1)
    assert "Published: SAA-Greedy > EV > EP > EQ." in report.notes[0]
