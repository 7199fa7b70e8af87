"""What each supplier's line would ask today, at every lead: a Kalman filter over its quotes.

Prices are shares of the base price. A price is the line's mean load up to the due day, so near
leads move fast, far ones slowly, and neighbours together.
"""

from collections.abc import Iterable

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from protocol.scm.catalog import COMPONENTS, LINES
from protocol.scm.view import Quote

LEADS = np.array([3, 5, 8, 12, 18, 28, 45, 70, 110, 220])
# On the first day everyone asks at once: about this many days' work of each line.
FIRST_LOAD = 8
# The standard deviations at a lead of 10 days: of the first guess, a day's change, and one quote.
FIRST_DOUBT, DAILY_CHANGE, NOISE = 0.2, 0.03, 0.02
# A dearer quote counts as this. A rival's huge RFQs can make one day's a thousand times the usual.
ABSURD = 3.0

_ROW = {line: row for row, line in enumerate(LINES)}
_SCALE = (10 / LEADS) ** 0.6
_COVARIANCE = np.exp(-abs(np.log(LEADS[:, None] / LEADS)) / 2) * np.outer(_SCALE, _SCALE)
# [lead, entry of LEADS]: how a price at any lead is made of those that are kept.
_BLEND = np.array([np.interp(np.arange(LEADS[-1] + 1), LEADS, row) for row in np.eye(len(LEADS))]).T


class LinePrices:
    def __init__(self, discount: float) -> None:
        self._idle = 1 - discount
        first = self._idle + discount * FIRST_LOAD / (LEADS + FIRST_LOAD / 2)
        self._prices = np.tile(first, (len(LINES), 1))
        self._doubts = np.tile(FIRST_DOUBT**2 * _COVARIANCE, (len(LINES), 1, 1))

    def observe(self, day: int, quotes: Iterable[Quote]) -> None:
        seen: list[dict[int, float]] = [{} for _ in LINES]
        for quote in quotes:
            lead = min(quote.inquiry.due - (day - 1), len(_BLEND) - 1)
            share = min(quote.price / COMPONENTS[quote.component].base_price, ABSURD)
            seen[_ROW[quote.supplier, quote.component]][lead] = share
        self._doubts += DAILY_CHANGE**2 * _COVARIANCE
        if not (most := max(map(len, seen))):
            return
        # Lines with fewer quotes are padded with lead 0, which says nothing.
        table = np.array([[*line.items(), *[(0, 0)] * (most - len(line))] for line in seen])
        leads = table[..., 0].astype(np.int64)
        blend = _BLEND[leads] * (leads > 0)[..., None]
        errors = table[..., 1:] - blend @ self._prices[..., None]
        noise = np.eye(most) * (NOISE * (_BLEND @ _SCALE)[leads, None]) ** 2
        shared = blend @ self._doubts
        gains = np.linalg.solve(shared @ blend.mT + noise, shared).mT
        self._prices = np.maximum(self._prices + (gains @ errors)[..., 0], self._idle)
        self._doubts -= gains @ shared
        self._doubts = (self._doubts + self._doubts.mT) / 2

    def at(self, leads: Ints) -> Floats:
        """[line, lead]"""
        return np.asarray(self._prices @ _BLEND[np.clip(leads, 0, len(_BLEND) - 1)].T)
