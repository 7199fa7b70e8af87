"""The rest of the game in periods: single days at first, and then fixed stretches of the calendar.

Days here are ready days, as in `Draft`: 0 is tomorrow's shipping, and 1 what is built tomorrow.
"""

from typing import NamedTuple

import numpy as np

from agent.scm.strategies.planning import building_days
from optimizers.kernels.compiled import Floats, Ints
from protocol.scm.view import ScmView

SINGLE_DAYS, PERIOD_DAYS = 12, 8
# However long the game, the plan looks no further than in the standard one.
HORIZON = 220


class Periods(NamedTuple):
    starts: Ints
    lengths: Floats

    @property
    def days(self) -> int:
        return int(self.starts[-1] + self.lengths[-1])

    @property
    def middles(self) -> Floats:
        return np.asarray(self.starts + (self.lengths - 1) / 2)

    def of(self, days: Ints) -> Ints:
        return np.maximum(np.searchsorted(self.starts, days, side="right") - 1, 0)

    def sums(self, daily: Floats) -> Floats:
        """From [good, day] to [good, period]."""
        return np.add.reduceat(daily[:, : self.days], self.starts, axis=1)

    def usable(self, arrivals: Floats) -> Floats:
        """As `sums`, but what comes during a period serves only the rest of it, and the next."""
        days = np.arange(self.days)
        period = self.of(days)
        late = self.sums(arrivals * (days - self.starts[period]) / self.lengths[period])
        usable = self.sums(arrivals)
        usable[:, :-1] -= late[:, :-1]
        usable[:, 1:] += late[:, :-1]
        return usable


def periods_of(view: ScmView) -> Periods:
    days = np.arange(min(building_days(view), HORIZON) + 1)
    starts = days[(days <= SINGLE_DAYS) | ((view.day + days) % PERIOD_DAYS == 0)]
    return Periods(starts, np.diff(starts, append=len(days)).astype(float))
