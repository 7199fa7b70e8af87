"""What components will cost, and when those on order will arrive."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from predictors.scm.columns import LINE_OF, PART_OF, SOURCES_OF, Purchases, purchase_columns
from protocol.scm.catalog import COMPONENTS, LINES
from protocol.scm.rows import Order
from protocol.scm.view import Quote

# Prices are kept for these leads, in days from the RFQ.
LEADS = np.array([4, 7, 12, 20, 60])
# As a share of the base price: an idle line asks 0.5, and a full one 1.
FIRST_GUESS, USUAL_PRICE = 0.7, 0.66
# A dearer quote counts as this. A rival's huge RFQs can make one day's a thousand times the usual.
DEAREST = 1.5
# The weights of one observation in the running means.
PRICE_RECENCY, USUAL_RECENCY, DELAY_RECENCY = 0.5, 0.005, 0.15
# An order that is overdue is expected in this many days, and further off the later it is.
OVERDUE_DAYS, FAR_BEHIND = 2, 3

_BASE = np.array([item.base_price for item in COMPONENTS.values()])
# The entry of LEADS that is nearest to each lead.
_NEAREST = abs(LEADS - np.arange(LEADS[-1] + 1)[:, None]).argmin(axis=1)
_FIRST, _LAST = SOURCES_OF.T.copy()


class ComponentMarket:
    """Learns from quotes and from how late deliveries are, line by line."""

    def __init__(self) -> None:
        self._prices = np.outer(_BASE[PART_OF], np.full(len(LEADS), FIRST_GUESS))  # [line, lead]
        self.usual_prices = USUAL_PRICE * _BASE
        self._delays = np.zeros(len(LINES))
        self._expected: set[Order] = set()  # by tomorrow
        # The days by which each line's oldest order is overdue.
        self._behind = np.zeros(len(LINES), np.int64)

    def observe(self, day: int, quotes: Iterable[Quote], purchases: Iterable[Order]) -> None:
        seen = [
            (LINE_OF[supplier, part], inquiry[3] - day + 1, price)
            for _, supplier, part, _, price, _, _, inquiry in quotes
        ]
        _note_prices(self._prices, np.fromiter(chain.from_iterable(seen), np.int64).reshape(-1, 3))
        going = self.going_prices(int(LEADS[-1]))
        self.usual_prices = self.usual_prices + USUAL_RECENCY * (going - self.usual_prices)
        still, delays = {order for order in purchases if order[4] <= day + 1}, self._delays.tolist()
        for _, part, _, _, due, _, supplier in sorted(self._expected - still):
            line = LINE_OF[supplier, part]
            delays[line] += DELAY_RECENCY * (day - due - delays[line])
        self._expected, self._delays[:], self._behind[:] = still, delays, 0
        for _, part, _, _, due, _, supplier in still:
            if due < day:
                line = LINE_OF[supplier, part]
                self._behind[line] = max(self._behind[line], day - due)

    def price(self, supplier: str, component: int, lead: float) -> float:
        return float(self._prices[LINE_OF[supplier, component], abs(LEADS - lead).argmin()])

    def cheapest_lines(self, leads: Sequence[int]) -> Ints:
        """[lead, component]. Of two with one price, the first."""
        prices = self._prices.T[_NEAREST.take(leads, mode="clip")]
        lines: Ints = np.where(prices.take(_LAST, 1) < prices.take(_FIRST, 1), _LAST, _FIRST)
        return lines

    def going_prices(self, days_left: int) -> Floats:
        """[component]: at the cheaper source, the mean over the middling leads that are left."""
        going = np.zeros(len(COMPONENTS))
        _add_going(self._prices, days_left, going)
        return going

    def arrivals(self, day: int, purchases: Sequence[Order], days: int) -> Floats:
        """Units [days after tomorrow, component]."""
        expected = np.zeros((days, len(COMPONENTS)))
        _add_arrivals(day, purchase_columns(purchases), self._delays, self._behind, expected)
        return expected


@kernel
def _note_prices(prices: Floats, quotes: Ints) -> None:
    """Each quote is a line, a lead and a price."""
    for i in range(len(quotes)):
        line, lead = quotes[i, 0], _NEAREST[min(max(quotes[i, 1], 0), len(_NEAREST) - 1)]
        price = min(quotes[i, 2], DEAREST * _BASE[PART_OF[line]])
        prices[line, lead] += PRICE_RECENCY * (price - prices[line, lead])


@kernel
def _add_going(prices: Floats, days_left: int, going: Floats) -> None:
    last = 2
    while last < len(LEADS) - 1 and LEADS[last] < days_left:
        last += 1
    for part in range(len(going)):
        for lead in range(1, last):
            going[part] += min(prices[_FIRST[part], lead], prices[_LAST[part], lead])
        going[part] /= last - 1


@kernel
def _add_arrivals(
    today: int, orders: Purchases, delays: Floats, behind: Ints, expected: Floats
) -> None:
    for i in range(len(orders.line)):
        line, due = orders.line[i], orders.due[i]
        delay = math.ceil(delays[line] - 0.25)
        # A line delivers by due day, so one that is far behind is so with all its orders.
        queued = due + max(delay, behind[line]) * (behind[line] > FAR_BEHIND)
        comes = max(
            due + delay if due > today else today + OVERDUE_DAYS + (today - due) // 2, queued
        )
        if comes - today - 1 < len(expected):
            expected[comes - today - 1, PART_OF[line]] += orders.quantity[i]
