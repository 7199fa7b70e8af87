"""The chance of winning an RFQ at each price: a line for each product (thesis, section 6.6.1)."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from math import fsum
from statistics import StatisticsError, fmean, linear_regression
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from protocol.scm.catalog import BASE_PRICES, PRODUCTS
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

_BASE = np.array([product.base_price for product in PRODUCTS.values()])


class WinCurve(NamedTuple):
    """The chance falls from 1 at `sure` to 0 at `never`."""

    sure: float
    never: float

    def chance(self, price: float) -> float:
        return min(max((self.never - price) / (self.never - self.sure), 0.0), 1.0)


def fit_curve(prices: PriceRange, own: Sequence[tuple[float, float]]) -> WinCurve:
    """Least squares through the day's extremes, and through (mean bid, share won) of past days."""
    points = [(prices.lowest, 1.0), (prices.highest, 0.0), *own]
    try:
        slope, intercept = linear_regression(*zip(*points, strict=True))
    except StatisticsError:  # all the prices are one
        slope = intercept = 0.0
    if slope < 0:
        middle, width = (0.5 - intercept) / slope, -1 / slope
    else:
        middle, width = (prices.lowest + prices.highest) / 2, prices.highest - prices.lowest
    base = PRODUCTS[prices.product].base_price
    kept = min(max(width, NARROWEST * base), WIDEST * base)
    if slope < 0 and kept != width:  # turn the line about the points' centre
        centre, share = (fmean(axis) for axis in zip(*points, strict=True))
        middle = centre + (share - 0.5) * kept
    return WinCurve(middle - kept / 2, middle + kept / 2)


class WinChances:
    def __init__(self) -> None:
        low, high = OPENING
        self.curves = {
            n: WinCurve(low * p.base_price, high * p.base_price) for n, p in PRODUCTS.items()
        }
        self._shifts: dict[int, float] = {}  # by lead
        self._own: deque[dict[int, tuple[float, float]]] = deque(maxlen=DAYS_REMEMBERED)

    def curve(self, day: int, rfq: Rfq) -> WinCurve:
        """For an RFQ of that day."""
        shift = self._shifts.get(rfq.due - day, 0.0) * PRODUCTS[rfq.product].base_price
        sure, never = self.curves[rfq.product]
        return WinCurve(sure + shift, never + shift)

    def ends(self, products: Ints, leads: Ints) -> Floats:
        """The same for many RFQs: [(sure, never), RFQ]."""
        shifts = np.array([self._shifts.get(lead, 0.0) for lead in leads.tolist()], dtype=float)
        return np.asarray(
            np.array([*self.curves.values()]).T[:, products - 1] + shifts * _BASE[products - 1]
        )

    def observe(self, day: int, outcomes: Iterable[Outcome], report: Iterable[PriceRange]) -> None:
        """Take in one day. A product that nobody sold keeps its curve."""
        bids, wins, surprises = defaultdict(list), defaultdict[int, int](int), defaultdict(list)
        curves, shifts = self.curves, self._shifts
        for (_, product, _, due, _, _), price, won in outcomes:
            bids[product].append(price)
            wins[product] += won
            lead, (sure, never) = due - (day - 1), curves[product]
            shift = shifts.get(lead, 0.0) * BASE_PRICES[product]
            chance = (never + shift - price) / (never + shift - (sure + shift))
            surprises[lead].append(won - (0.0 if chance < 0 else 1.0 if chance > 1 else chance))
        for lead, errors in surprises.items():
            shift = shifts.get(lead, 0.0) + SHIFT_STEP * (fsum(errors) / len(errors))
            shifts[lead] = min(max(shift, -LARGEST_SHIFT), LARGEST_SHIFT)
        self._own.append({n: (fsum(p) / len(p), wins[n] / len(p)) for n, p in bids.items()})
        for prices in report:
            if prices.product in PRODUCTS:
                own = [past[prices.product] for past in self._own if prices.product in past]
                self.curves[prices.product] = fit_curve(prices, own)
