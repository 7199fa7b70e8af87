"""A view's rows as arrays, one for each field, for the kernels."""

from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Ints
from protocol.scm.catalog import COMPONENTS, LINES, PRODUCTS
from protocol.scm.requests import columns_of
from protocol.scm.rows import Order
from protocol.scm.view import Outcome

LINE_OF = {line: row for row, line in enumerate(LINES)}
PART_OF = np.array([[*COMPONENTS].index(part) for _, part in LINES])  # by line
# The two lines of each component. A CPU has one, which is given twice.
SOURCES_OF = np.array([np.flatnonzero(part == PART_OF)[[0, -1]] for part in range(len(COMPONENTS))])
BASE = np.array([product.base_price for product in PRODUCTS.values()])
_line, _quantity, _due = itemgetter(6, 1), itemgetter(2), itemgetter(4)


class Purchases(NamedTuple):
    line: Ints
    quantity: Ints
    due: Ints


class Outcomes(NamedTuple):
    rfqs: Ints  # [field, outcome]
    price: Ints
    won: Ints


def purchase_columns(purchases: Sequence[Order]) -> Purchases:
    lines = map(LINE_OF.__getitem__, map(_line, purchases))
    columns = lines, map(_quantity, purchases), map(_due, purchases)
    return Purchases(*[np.fromiter(column, np.int64, len(purchases)) for column in columns])


def outcome_columns(outcomes: Sequence[Outcome]) -> Outcomes:
    rfqs, prices, won = zip(*outcomes, strict=True) if outcomes else ((), (), ())
    return Outcomes(columns_of(rfqs), np.fromiter(prices, np.int64), np.fromiter(won, np.int64))
