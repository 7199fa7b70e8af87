import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.optimize import isotonic_regression

from optimizers.kernels.isotonic import pool_violators

points = st.lists(st.tuples(st.integers(-9, 9), st.floats(0.1, 9)), min_size=1, max_size=12)


@given(points, st.sampled_from([-np.inf, 0.0, 3.0]))
def test_the_fit_is_scipys(points, least):
    values, weights = np.array(points).T
    pools = np.array([values * weights, weights, weights])
    pool_violators(pools, len(values), least)
    expected = isotonic_regression(values, weights=weights, increasing=False).x
    if expected[0] < least:  # then the first is held at the limit, and the others lie under it
        rest = isotonic_regression(values[1:], weights=weights[1:], increasing=False).x
        expected = [least, *np.minimum(rest, least)]
    assert pools[0] == pytest.approx(expected, abs=1e-9)
