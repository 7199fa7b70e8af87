"""What a manufacturer earned and delivered, in one trial and in many."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimizers.kernels.compiled import Floats


@dataclass
class Totals:
    revenue: float = 0.0
    penalties: float = 0.0
    delivered: int = 0  # PCs
    cycles_sold: int = 0  # that went into those


class TotalsByTrial:
    """Arrays are by trial, so the difference of two methods' is paired."""

    def __init__(self, trials: Sequence[Totals]) -> None:
        self.revenue = np.array([totals.revenue for totals in trials])
        self.penalties = np.array([totals.penalties for totals in trials])
        self.delivered = np.array([float(totals.delivered) for totals in trials])
        self.cycles_sold = np.array([float(totals.cycles_sold) for totals in trials])
        self.profit = self.revenue - self.penalties


def ratio(tops: Floats, bottoms: Floats) -> Floats:
    """Values whose mean is the ratio of the two means, with its standard error (the delta method).

    So a trial with nothing below the line does no harm. If all are so, the ratio counts as 0.
    """
    if not (bottom := float(bottoms.mean())):
        return np.zeros(len(tops))
    whole = float(tops.mean()) / bottom
    return whole + (tops - whole * bottoms) / bottom
