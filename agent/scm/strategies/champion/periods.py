"""The rest of the game in periods: single days at first, and then fixed stretches of the calendar.

Days here are ready days, as in `Draft`: 0 is tomorrow's shipping, and 1 what is built tomorrow.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from agent.scm.strategies.planning import building_days
from optimizers.kernels.compiled import Floats, Ints, kernel
from protocol.scm.view import ScmView

SINGLE_DAYS, PERIOD_DAYS = 12, 8
# However long the game, the plan looks no further than in the standard one.
HORIZON = 220


class Periods(NamedTuple):
    """All seats share these arrays, so none may change them."""

    starts: Ints
    lengths: Floats
    middles: Floats
    of_day: Ints

    @property
    def days(self) -> int:
        return len(self.of_day)


def periods_of(view: ScmView) -> Periods:
    return _periods(view.day % PERIOD_DAYS, min(building_days(view), HORIZON) + 1)


@lru_cache(HORIZON + 1)
def _periods(phase: int, count: int) -> Periods:
    days = np.arange(count)
    begins = (days <= SINGLE_DAYS) | ((phase + days) % PERIOD_DAYS == 0)
    starts = days[begins]
    lengths = np.diff(starts, append=count).astype(float)
    return Periods(starts, lengths, starts + (lengths - 1) / 2, begins.cumsum() - 1)


@kernel
def add_usable(periods: Periods, arrivals: Floats, usable: Floats) -> None:
    """From [good, day] to [good, period]. What comes in one serves the rest of it, and the next."""
    for day in range(len(periods.of_day)):
        period = periods.of_day[day]
        late = (day - periods.starts[period]) / periods.lengths[period]
        following = min(period + 1, len(periods.starts) - 1)
        for good in range(len(arrivals)):
            usable[good, period] += (1 - late) * arrivals[good, day]
            usable[good, following] += late * arrivals[good, day]
