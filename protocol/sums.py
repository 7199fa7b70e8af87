"""A sum of floats that is the same on every Python."""

from collections.abc import Iterable
from functools import reduce
from operator import add


def sum_in_order(numbers: Iterable[float]) -> float:
    """`sum` corrects its rounding from Python 3.12 on, so a seed's game would depend on Python."""
    return reduce(add, numbers, 0.0)
