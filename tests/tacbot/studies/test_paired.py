import numpy as np
import pytest

from tacbot._experiments.intervals import Estimate
from tacbot._studies.design import estimated
from tacbot._studies.paired import of_totals, paired_ranking


def quotient(totals):
    return totals[:, 0] / totals[:, 1]


def test_a_plain_mean_gets_students_interval():
    found = of_totals(quotient, np.array([[1.0, 1], [2, 1], [6, 1]]))
    reach = 4.3027 * np.sqrt(7 / 3)  # t for two degrees of freedom, from a table
    assert (found.mean, found.low, found.high) == pytest.approx((3, 3 - reach, 3 + reach), abs=0.01)


def test_the_interval_of_a_ratio_holds_the_truth_95_times_in_100():
    rng, held = np.random.default_rng(0), 0
    for _ in range(400):
        seats = rng.integers(5, 30, 40)
        found = of_totals(quotient, np.column_stack([seats * rng.normal(7, 2, 40), seats]))
        held += found.low < 7 < found.high
    assert 368 <= held <= 392


def test_a_figure_of_nothing_is_blank_and_one_draw_gives_no_interval():
    assert estimated("", 1, of_totals(quotient, np.zeros((3, 2)))).measured is None
    assert of_totals(quotient, np.array([[6.0, 2]])) == Estimate(3)


def test_a_ranking_names_the_neighbours_whose_difference_could_be_zero():
    means = {"a": 1.0, "b": 9.0, "c": 2.0}

    def difference(one, other):
        return Estimate(gap := means[one] - means[other], gap - 2, gap + 2)

    assert paired_ranking("It", "a > b > c", means, difference).endswith(
        "Measured: b > c > a. Too close to call: c and a."
    )
