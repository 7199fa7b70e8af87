"""The chance of winning an RFQ at each price: a line for each product (thesis, section 6.6.1)."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from predictors.scm.columns import BASE, Outcomes, outcome_columns
from protocol.scm.catalog import PRODUCTS
from protocol.scm.rows import PriceRange, Rfq
from protocol.scm.view import Outcome

DAYS_REMEMBERED = 5
# As shares of the base price. Agents that bid alike make the reported range collapse, and a line
# that steep would promise every order for a dollar less.
NARROWEST, WIDEST = 0.08, 0.6
# Before anything is sold nobody has stock, so prices are near the reserves.
OPENING = 0.9, 1.3
# Rivals shun some leads, so each lead's line is shifted until it predicts what is won. These are
# the shift for a day that was wholly wrong, and the largest, as shares of the base price.
SHIFT_STEP, LARGEST_SHIFT = 0.05, 0.3
# The rules allow no longer lead.
LONGEST_LEAD = 1000


class WinCurve(NamedTuple):
    """The chance falls from 1 at `sure` to 0 at `never`."""

    sure: float
    never: float

    def chance(self, price: float) -> float:
        return min(max((self.never - price) / (self.never - self.sure), 0.0), 1.0)


class WinChances:
    def __init__(self) -> None:
        self.curves: Floats = np.outer(OPENING, BASE)  # [(sure, never), product - 1]
        self._shifts = np.zeros(LONGEST_LEAD + 1)  # by lead
        # [day, product - 1, (bids, their sum, those won)], of which the oldest day goes next.
        self._own, self._days = np.zeros((DAYS_REMEMBERED, len(PRODUCTS), 3)), 0

    def curve(self, day: int, rfq: Rfq) -> WinCurve:
        """For an RFQ of that day."""
        lead, product = min(max(rfq.due - day, 0), LONGEST_LEAD), rfq.product - 1
        shift = self._shifts.item(lead) * PRODUCTS[rfq.product].base_price
        return WinCurve(self.curves.item(0, product) + shift, self.curves.item(1, product) + shift)

    def ends(self, products: Ints, leads: Ints) -> Floats:
        """The same for many RFQs: [(sure, never), RFQ]."""
        rows, shifts = products - 1, self._shifts.take(leads, mode="clip")
        return np.asarray(self.curves.take(rows, 1) + shifts * BASE[rows])

    def observe(self, day: int, outcomes: Sequence[Outcome], report: Iterable[PriceRange]) -> None:
        """Take in one day. A product that nobody sold keeps its curve."""
        own, self._days = self._own[self._days % DAYS_REMEMBERED], self._days + 1
        own[:], surprises = 0, np.zeros((len(self._shifts), 2))
        _note_outcomes(
            day - 1, outcome_columns(outcomes), self.curves, self._shifts, own, surprises
        )
        ranges = np.fromiter(chain.from_iterable(report), np.int64).reshape(-1, 3)
        _fit_curves(ranges, self._own, self.curves)


@kernel
def _note_outcomes(
    day: int, outcomes: Outcomes, curves: Floats, shifts: Floats, own: Floats, surprises: Floats
) -> None:
    """`surprises[lead]` gets a count, and the sum of what was won less what was expected."""
    for i in range(len(outcomes.won)):
        product, price, won = outcomes.rfqs[1, i] - 1, outcomes.price[i], outcomes.won[i]
        if not 0 <= product < len(BASE):
            continue
        lead = min(max(outcomes.rfqs[3, i] - day, 0), LONGEST_LEAD)
        sure, never = curves[0, product], curves[1, product]
        chance = (never + shifts[lead] * BASE[product] - price) / (never - sure)
        surprises[lead, 0] += 1
        surprises[lead, 1] += won - min(max(chance, 0.0), 1.0)
        own[product, 0] += 1
        own[product, 1] += price
        own[product, 2] += won
    for lead in range(len(shifts)):
        if surprises[lead, 0]:
            shift = shifts[lead] + SHIFT_STEP * (surprises[lead, 1] / surprises[lead, 0])
            shifts[lead] = min(max(shift, -LARGEST_SHIFT), LARGEST_SHIFT)


@kernel
def _fit_curves(ranges: Ints, own: Floats, curves: Floats) -> None:
    """Least squares through the day's extremes, and through (mean bid, share won) of past days."""
    for i in range(len(ranges)):
        product, lowest, highest = ranges[i, 0] - 1, ranges[i, 1], ranges[i, 2]
        if not 0 <= product < len(BASE):
            continue
        # Sums over the points, with prices counted from the lowest, which is (0, 1).
        width = float(highest - lowest)
        points, x, y, xx, xy = 2, width, 1.0, width**2, 0.0
        for day in range(len(own)):
            bids = own[day, product, 0]
            if bids:
                price, share = own[day, product, 1] / bids - lowest, own[day, product, 2] / bids
                points, x, y = points + 1, x + price, y + share
                xx, xy = xx + price**2, xy + price * share
        spread, fall = xx - x * x / points, x * y / points - xy
        falls = spread > 0 and fall > 0
        width = spread / fall if falls else width
        width = min(max(width, NARROWEST * BASE[product]), WIDEST * BASE[product])
        # A line that is too steep or too flat turns about the points' centre.
        middle = (
            lowest + (x + (y - points / 2) * width) / points if falls else (lowest + highest) / 2
        )
        curves[0, product], curves[1, product] = middle - width / 2, middle + width / 2
