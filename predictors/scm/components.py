"""What components will cost, and when those on order will arrive."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np

from optimizers.kernels.compiled import Floats
from protocol.scm.catalog import COMPONENTS, LINES, SOURCES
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

_ROW = {line: row for row, line in enumerate(LINES)}
_COLUMN = {component: column for column, component in enumerate(COMPONENTS)}
# The rows of each component's first and last source, which for a CPU are one.
_FIRST, _LAST = ([_ROW[SOURCES[part][end], part] for part in COMPONENTS] for end in (0, -1))
_DEAREST = {part: DEAREST * item.base_price for part, item in COMPONENTS.items()}


@cache
def _nearest(lead: float) -> int:
    return int(abs(LEADS - lead).argmin())


class ComponentMarket:
    """Learns from quotes and from how late deliveries are, line by line."""

    def __init__(self) -> None:
        base = np.array([COMPONENTS[component].base_price for _, component in LINES])
        self._prices = np.outer(base, np.full(len(LEADS), FIRST_GUESS))  # [line, lead]
        self.usual_prices = USUAL_PRICE * np.array(
            [item.base_price for item in COMPONENTS.values()]
        )
        self._delays = [0.0] * len(LINES)
        self._on_order: set[Order] = set()
        self._behind = [0] * len(LINES)  # the days by which each line's oldest order is overdue

    def observe(self, day: int, quotes: Iterable[Quote], purchases: Iterable[Order]) -> None:
        prices = self._prices.tolist()
        for _, supplier, part, _, price, _, _, inquiry in quotes:
            line, lead = prices[_ROW[supplier, part]], _nearest(inquiry.due - (day - 1))
            line[lead] += PRICE_RECENCY * (min(price, _DEAREST[part]) - line[lead])
        self._prices = np.array(prices)
        going = self.going_prices(int(LEADS[-1]))
        self.usual_prices = self.usual_prices + USUAL_RECENCY * (going - self.usual_prices)
        still = set(purchases)
        for order in sorted(self._on_order - still):
            row = _ROW[order.supplier, order.product]
            self._delays[row] += DELAY_RECENCY * (day - order.due - self._delays[row])
        self._on_order, self._behind = still, [0] * len(LINES)
        for order in still:
            if order.due < day:
                row = _ROW[order.supplier, order.product]
                self._behind[row] = max(self._behind[row], day - order.due)

    def price(self, supplier: str, component: int, lead: float) -> float:
        return float(self._prices[_ROW[supplier, component], _nearest(lead)])

    def cheapest_sources(self, lead: float) -> dict[int, str]:
        """By component. Of two with one price, the first."""
        prices = self._prices[:, _nearest(lead)].tolist()
        rows = zip(COMPONENTS, _FIRST, _LAST, strict=True)
        return {part: LINES[b if prices[b] < prices[a] else a][0] for part, a, b in rows}

    def going_prices(self, days_left: int) -> Floats:
        """[component]: at the cheaper source, the mean over the middling leads that are left."""
        cheapest = np.minimum(self._prices[_FIRST], self._prices[_LAST])
        last = min(max(int(LEADS.searchsorted(days_left)), 2), len(LEADS) - 1)
        return np.asarray(cheapest[:, 1:last].sum(axis=1) / (last - 1))

    def arrival(self, day: int, order: Order) -> int:
        row = _ROW[order.supplier, order.product]
        delay = math.ceil(self._delays[row] - 0.25)
        # A line delivers by due day, so one that is far behind is so with all its orders.
        queued = order.due + max(delay, self._behind[row]) * (self._behind[row] > FAR_BEHIND)
        if order.due <= day:
            return max(day + OVERDUE_DAYS + (day - order.due) // 2, queued)
        return max(order.due + delay, queued)

    def arrivals(self, day: int, purchases: Iterable[Order], days: int) -> Floats:
        """Units [days after tomorrow, component]."""
        expected = np.zeros((days, len(COMPONENTS)))
        for order in purchases:
            if (
                order.due <= day + days + 1
                and (offset := self.arrival(day, order) - day - 1) < days
            ):
                expected[offset, _COLUMN[order.product]] += order.quantity
        return expected
