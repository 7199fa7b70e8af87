"""How late each purchase will be. A line that falls behind stays behind for a while."""

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from protocol.scm.catalog import LINES

# The share of a line's known delay that is left a day later, and the lead over which it fades.
DELAY_KEPT, FADING_DAYS = 0.9, 30
# A price over the base price means more work than capacity. This share of the excess is believed.
BACKLOG_SHARE = 0.5


class Lateness:
    def __init__(self, discount: float) -> None:
        self._discount, self._behind = discount, np.zeros(len(LINES))

    def observe(self, lines: Ints, leads: Ints) -> None:
        """Take in the open purchases' lines and days until due. 0 or less is overdue."""
        self._behind *= DELAY_KEPT
        np.maximum.at(self._behind, lines[leads <= 0], 2 - leads[leads <= 0])

    def delays(self, lines: Ints, leads: Ints, prices: Floats) -> Floats:
        """In days, for purchases whose lines now ask `prices` for that lead."""
        ahead = np.maximum(leads, 0)
        backlog = (prices - 1) / self._discount * np.maximum(ahead, 3)
        behind = self._behind[lines] * np.exp(-ahead / FADING_DAYS)
        return np.asarray(np.maximum(behind, BACKLOG_SHARE * backlog))
