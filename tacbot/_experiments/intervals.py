"""Means with 95% intervals. Scores from one seed share a world, so the seed is the unit.

Each interval is a jackknife that leaves out one seed at a time. Where every seed has as many scores
as the next, that is exactly Student's interval for the seeds' means.
"""

from dataclasses import dataclass

import numpy as np

from optimizers.kernels.compiled import Floats, Ints

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Estimate:
    """A mean, and the interval that holds the true one 95% of the time. One seed gives none."""

    mean: float
    low: float | None = None
    high: float | None = None


def estimate(values: Floats, seeds: Ints | None = None) -> Estimate:
    """Without `seeds`, each value has its own."""
    from scipy.special import stdtrit  # late, as it is slow to load

    groups = np.arange(len(values)) if seeds is None else np.unique(seeds, return_inverse=True)[1]
    sizes, sums = np.bincount(groups), np.bincount(groups, values)
    mean = float(values.mean())
    if len(sizes) < 2:
        return Estimate(mean)
    without = (sums.sum() - sums) / (len(values) - sizes)
    error = np.sqrt((len(sizes) - 1) * without.var())
    # Seeds of unequal weight tell less than their number suggests.
    freedom = max(sizes.sum() ** 2 / (sizes**2).sum() - 1, 1.0)
    reach = float(stdtrit(freedom, (1 + CONFIDENCE) / 2) * error)
    return Estimate(mean, mean - reach, mean + reach)
