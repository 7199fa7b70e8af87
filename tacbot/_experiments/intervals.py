"""Means with 95% intervals. Scores from one seed share a world, so the seed is the unit.

Each interval is a jackknife that leaves out one seed at a time. Where every seed has as many scores
as the next, that is exactly Student's interval for the seeds' means. A running estimate has a
wider interval, which holds however often one looks at it.
"""

import math
from dataclasses import dataclass

import numpy as np

from optimizers.kernels.compiled import Floats, Ints

CONFIDENCE = 0.95
# A running interval is sharpest for true means of about 1 / sqrt(this) standard deviations. A lower
# figure would decide clear cases sooner, and be fooled more often by an agent with rare disasters.
PRIOR_PRECISION = 25.0
FEWEST_RUNNING = 16  # values. With that prior, much fewer can rule out no mean at all.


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


def running_estimate(values: Floats) -> Estimate:
    """95% of the time, the intervals of a growing sample all hold the true mean."""
    mean, reach = float(values.mean()), running_reach(len(values), float(values.var()))
    return Estimate(mean) if reach is None else Estimate(mean, mean - reach, mean + reach)


def running_reach(count: int, variance: float) -> float | None:
    """Half the width of a confidence sequence for a normal mean, whatever the true variance.

    For n values with sum S and sum of squares V about the true mean, and c = PRIOR_PRECISION,
    sqrt(c / (n + c)) * (1 - S^2 / ((n + c) V))^(-n / 2) is the t-test's likelihood ratio, averaged
    over a normal prior on the effect. It is a martingale, so by Ville's inequality it ever reaches
    20 at most one time in 20. The interval has the means for which it is less.
    """
    if count < FEWEST_RUNNING:
        return None
    weight = count + PRIOR_PRECISION
    bound = ((1 - CONFIDENCE) ** 2 * PRIOR_PRECISION / weight) ** (1 / count)
    return math.sqrt(variance * weight * (1 - bound) / (bound * weight - PRIOR_PRECISION))
