"""The sums behind the periodic market report."""

from collections import Counter, defaultdict

from protocol.scm.catalog import COMPONENTS, LINES, PRODUCTS
from protocol.scm.events import MarketReport


class Statistics:
    def __init__(self) -> None:
        self._first_day = 0
        # By product or component:
        self.requested: dict[int, int] = defaultdict(int)
        self.delivered: dict[int, int] = defaultdict(int)
        self._ordered: dict[int, int] = defaultdict(int)
        self._paid: dict[int, int] = defaultdict(int)
        self.capacity: dict[tuple[str, int], int] = defaultdict(
            int
        )  # by line, summed over the days

    def note_order(self, item: int, quantity: int, price: int) -> None:
        self._ordered[item] += quantity
        self._paid[item] += quantity * price

    def report(self, day: int) -> MarketReport:
        """The days since the last report."""
        ordered, days = self._ordered, day - self._first_day
        price = Counter(
            {item: self._paid[item] // units for item, units in ordered.items() if units}
        )
        report = MarketReport(
            day,
            self._first_day,
            tuple((item, self.requested[item], ordered[item], price[item]) for item in PRODUCTS),
            tuple((item, ordered[item], self.delivered[item], price[item]) for item in COMPONENTS),
            tuple((*line, self.capacity[line] // days) for line in LINES),
        )
        self._first_day = day
        for sums in (self.requested, self.delivered, self._ordered, self._paid, self.capacity):
            sums.clear()
        return report
