"""One method's books over many trials, and figures made from them."""

from collections.abc import Sequence

import numpy as np

from optimizers.kernels.compiled import Floats
from tacbot._studies.scm.plant import Books


class Tally:
    """Arrays are by trial, so the difference of two methods' is paired."""

    def __init__(self, trials: Sequence[Books]) -> None:
        self.revenue = np.array([books.revenue for books in trials])
        self.penalties = np.array([books.penalties for books in trials])
        self.delivered = np.array([float(books.delivered) for books in trials])
        self.cycles_sold = np.array([float(books.cycles_sold) for books in trials])
        self.profit = self.revenue - self.penalties


def ratio(tops: Floats, bottoms: Floats) -> Floats:
    """Values whose mean is the ratio of the two means, with its standard error (the delta method).

    So a trial with nothing below the line does no harm. If all are so, the ratio counts as 0.
    """
    if not (bottom := float(bottoms.mean())):
        return np.zeros(len(tops))
    whole = float(tops.mean()) / bottom
    return whole + (tops - whole * bottoms) / bottom
