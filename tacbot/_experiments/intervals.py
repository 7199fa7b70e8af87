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


def student_quantile(freedom: float) -> float:
    """How many standard errors the interval reaches on each side."""
    # With t = sqrt(freedom) tan(angle), the density is cos(angle) ** (freedom - 1).
    angles = np.linspace(0, min(np.pi / 2, 9 / np.sqrt(freedom)), 4001)
    density = np.maximum(np.cos((angles[1:] + angles[:-1]) / 2), 0) ** (freedom - 1)
    shares = np.append(0, density.cumsum() / density.sum())
    return float(np.sqrt(freedom) * np.tan(np.interp(CONFIDENCE, shares, angles)))


def estimate(values: Floats, seeds: Ints | None = None) -> Estimate:
    """Without `seeds`, each value has its own."""
    groups = np.arange(len(values)) if seeds is None else np.unique(seeds, return_inverse=True)[1]
    sizes, sums = np.bincount(groups), np.bincount(groups, values)
    mean = float(values.mean())
    if len(sizes) < 2:
        return Estimate(mean)
    without = (sums.sum() - sums) / (len(values) - sizes)
    error = np.sqrt((len(sizes) - 1) * without.var())
    # Seeds of unequal weight tell less than their number suggests.
    freedom = max(sizes.sum() ** 2 / (sizes**2).sum() - 1, 1.0)
    reach = float(student_quantile(freedom) * error)
    return Estimate(mean, mean - reach, mean + reach)
