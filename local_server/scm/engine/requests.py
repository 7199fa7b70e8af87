"""One day's RFQs to one line, as records for the kernels that answer them."""

from functools import cmp_to_key
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optimizers.kernels.compiled import kernel

REQUEST = np.dtype(
    [
        ("reputation", float),
        ("finish", np.int64),  # the day by which it must be made, the one before it is due
        ("reserve", float),  # a share of the base price; infinite for none
        ("quantity", np.int64),  # in the answer, after the cuts that the reserve price forces
        ("seat", np.int64),
        ("place", np.int64),  # of its id, in a list of the caller's
        ("price", np.int64),
        ("partial", np.int64),  # what can be delivered on the due day
        ("complete", np.int64),  # the day on which all can be, if that is later, and else 0
        (
            "asked",
            np.int64,
        ),  # what its reserve price is tried against; -1 if there is nothing to try
        ("pending", np.int64),  # scratch
    ]
)
Requests = NDArray[Any]
Row = tuple[Any, ...]  # a request's fields
UNANSWERED = 0, 0, 0, -1, 0  # the fields from `price` on


def serving_order(rows: list[Row], quirks: bool) -> Requests:
    """The best reputation first, then the earliest day, and then the lowest reserve price."""
    return np.array(sorted(rows, key=cmp_to_key(_compare) if quirks else _precedence), REQUEST)


def _precedence(row: Row) -> Row:
    return -row[0], row[1], row[2]


def _compare(one: Row, other: Row) -> int:
    """The original leaves reputations that are under 0.001 apart in the order they came in."""
    if one[0] != other[0]:
        return int(1000 * (other[0] - one[0]))
    return -1 if one[1:3] < other[1:3] else 0


@kernel
def first_group_size(requests: Requests) -> int:
    """How many at the front have one reputation."""
    count = 1
    while count < len(requests) and requests[count].reputation == requests[0].reputation:
        count += 1
    return count
