import numpy as np
import pytest
from hypothesis import given, strategies as st

from optimizers.kernels.matrices import invert


@given(st.integers(1, 64), st.integers(0, 1000))
def test_the_inverse_is_lapacks(size, seed):
    root = np.random.default_rng(seed).normal(size=(size, size))
    matrix = root @ root.T + np.eye(size)
    expected = np.linalg.inv(matrix)
    invert(matrix, np.empty(size))
    assert matrix == pytest.approx(expected, abs=1e-9)
