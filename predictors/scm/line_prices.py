"""What each supplier's line would ask today, at every lead: a Kalman filter over its quotes.

Prices are shares of the base price. A price is the line's mean load up to the due day, so near
leads move fast, far ones slowly, and neighbours together.
"""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from predictors.scm.columns import LINE_OF
from protocol.scm.catalog import BASE_PRICES, LINES
from protocol.scm.view import Quote

LEADS = np.array([3, 5, 8, 12, 18, 28, 45, 70, 110, 220])
# The standard deviations at a lead of 10 days: of the first guess, a day's change, and one quote.
FIRST_DOUBT, DAILY_CHANGE, NOISE = 0.2, 0.03, 0.02
# A dearer quote counts as this. A rival's huge RFQs can make one day's a thousand times the usual.
ABSURD = 3.0

_SCALE = (10 / LEADS) ** 0.6
_COVARIANCE = np.exp(-abs(np.log(LEADS[:, None] / LEADS)) / 2) * np.outer(_SCALE, _SCALE)
# [lead, entry of LEADS]: how a price at any lead is made of those that are kept.
_BLEND = np.column_stack(
    [np.interp(range(LEADS[-1] + 1), LEADS, row) for row in np.eye(len(LEADS))]
)
_CHANGE, _NOISE = DAILY_CHANGE**2 * _COVARIANCE, (NOISE * _BLEND @ _SCALE) ** 2


class LinePrices:
    def __init__(self, discount: float, first_load: float) -> None:
        """On the first day everyone asks at once, for about `first_load` days of a line's work."""
        self._idle = 1 - discount
        first = self._idle + discount * first_load / (LEADS + first_load / 2)
        self._prices = np.tile(first, (len(LINES), 1))
        self._doubts = np.tile(FIRST_DOUBT**2 * _COVARIANCE, (len(LINES), 1, 1))

    def observe(self, day: int, quotes: Iterable[Quote]) -> None:
        # Of a pair of quotes only one counts.
        seen = {
            (LINE_OF[supplier, part], asked[3] - day + 1): price / BASE_PRICES[part]
            for _, supplier, part, _, price, _, _, asked in quotes
        }
        places = np.fromiter(chain.from_iterable(seen), np.int64).reshape(-1, 2)
        self._doubts += _CHANGE
        shares = np.fromiter(seen.values(), float)
        _update(self._prices, self._doubts, places, shares, np.empty(len(LEADS)))
        np.maximum(self._prices, self._idle, out=self._prices)

    def at(self, leads: Ints) -> Floats:
        """[line, lead]"""
        return np.asarray(self._prices @ _BLEND.take(leads, axis=0, mode="clip").T)


@kernel
def _update(prices: Floats, doubts: Floats, places: Ints, shares: Floats, shared: Floats) -> None:
    """Take in the quotes one by one. `places[quote]` is its line and its lead."""
    for quote in range(len(shares)):
        line, lead = places[quote, 0], min(places[quote, 1], len(_BLEND) - 1)
        if lead <= 0:
            continue
        blend, error, doubt = _BLEND[lead], min(shares[quote], ABSURD), _NOISE[lead]
        for i in range(len(LEADS)):
            shared[i] = 0.0
            for j in range(len(LEADS)):
                shared[i] += doubts[line, i, j] * blend[j]
            error -= blend[i] * prices[line, i]
            doubt += blend[i] * shared[i]
        gain = 1 / doubt
        for i in range(len(LEADS)):
            prices[line, i] += gain * shared[i] * error
            for j in range(len(LEADS)):
                doubts[line, i, j] -= shared[i] * shared[j] * gain
