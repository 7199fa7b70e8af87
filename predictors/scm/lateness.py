"""How late each purchase will be. A line that falls behind stays behind for a while."""

import math

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from protocol.scm.catalog import LINES

# The share of a line's known delay that is left a day later, and the lead over which it fades.
DELAY_KEPT, FADING_DAYS = 0.9, 30
# A price over the base price means more work than capacity. This share of the excess is believed.
BACKLOG_SHARE = 0.5


class Lateness:
    def __init__(self, discount: float) -> None:
        self._discount, self._behind = float(discount), np.zeros(len(LINES))

    def observe(self, lines: Ints, leads: Ints) -> None:
        """Take in the open purchases' lines and days until due. 0 or less is overdue."""
        self._behind *= DELAY_KEPT
        _note_overdue(self._behind, lines, leads)

    def delays(self, lines: Ints, leads: Ints, prices: Floats) -> Floats:
        """In days, for purchases whose lines now ask `prices[line, lead]`."""
        delays = np.empty(len(lines))
        _fill_delays(self._behind, lines, leads, prices, self._discount, delays)
        return delays


@kernel
def _note_overdue(behind: Floats, lines: Ints, leads: Ints) -> None:
    for i in range(len(lines)):
        if leads[i] <= 0:
            behind[lines[i]] = max(behind[lines[i]], 2 - leads[i])


@kernel
def _fill_delays(
    behind: Floats, lines: Ints, leads: Ints, prices: Floats, discount: float, delays: Floats
) -> None:
    for i in range(len(lines)):
        ahead = max(leads[i], 0)
        price = prices[lines[i], min(ahead, prices.shape[1] - 1)]
        backlog = (price - 1) / discount * max(ahead, 3)
        delays[i] = max(behind[lines[i]] * math.exp(-ahead / FADING_DAYS), BACKLOG_SHARE * backlog)
