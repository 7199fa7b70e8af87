"""Customer demand: a particle filter over each segment's hidden mean and trend."""

import math
from collections.abc import Sequence

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from protocol.scm.catalog import PRODUCTS, SEGMENTS
from protocol.scm.requests import indexed
from protocol.scm.rows import Rfq
from protocol.scm.rules import Rules

PARTICLES = 300
_SHARES = np.array([[(p in ids) / len(ids) for p in PRODUCTS] for ids in SEGMENTS.values()])
_SEGMENT_OF = np.array([0, *_SHARES.argmax(axis=0)])  # by product


class DemandFilter:
    """The particles move by the game's own rule, and are weighed by the Poisson count of RFQs."""

    def __init__(self, rules: Rules, rng: np.random.Generator) -> None:
        self._rules, self._rng, self._day = rules, rng, 0
        self._ranges = np.array([rules.demand[name] for name in SEGMENTS], float)
        low, high = self._ranges.T[..., None]
        self._means = rng.uniform(low, high, (len(SEGMENTS), PARTICLES))
        self._trends = np.ones_like(self._means)

    def observe(self, day: int, rfqs: Sequence[Rfq]) -> None:
        if day <= self._day:  # day 0 has no RFQs
            return
        self._walk(self._means, self._trends, day - self._day)
        self._day = day
        seen = np.bincount(_SEGMENT_OF[indexed(rfqs).columns[1]], minlength=len(SEGMENTS))
        offsets, ladder = self._rng.random(len(SEGMENTS)), np.empty(PARTICLES)
        before = self._means, self._trends
        self._means, self._trends = after = np.empty_like(before[0]), np.empty_like(before[1])
        _resample(before, seen, offsets, ladder, after)

    def forecast(self, days: int) -> Floats:
        """The mean number of RFQs [days from today, segment]."""
        means = self._walk(self._means[:, ::4].copy(), self._trends[:, ::4].copy(), days)
        return np.asarray(means @ np.ones(means.shape[2]) / means.shape[2])

    def units(self, days: int) -> Floats:
        """The units requested [days from today, product]."""
        return np.asarray(self.forecast(days) @ _SHARES * (sum(self._rules.rfq_quantity) / 2))

    def _walk(self, means: Floats, trends: Floats, days: int) -> Floats:
        """Move the particles on, in place. Gives the means [day, segment, particle] on the way."""
        step, limit = self._rules.trend_step, float(self._rules.trend_limit)
        table = self._rng.uniform(-step, step, (days, *means.shape))
        _walk(means, trends, self._ranges, limit, table)
        return table


@kernel
def _resample(
    before: tuple[Floats, Floats],
    seen: Ints,
    offsets: Floats,
    ladder: Floats,
    after: tuple[Floats, Floats],
) -> None:
    """Systematic resampling of the means and trends, by the likelihood of the counts `seen`."""
    for segment in range(len(seen)):
        means, trends, best, total = before[0][segment], before[1][segment], -np.inf, 0.0
        for particle in range(PARTICLES):
            ladder[particle] = seen[segment] * math.log(means[particle] + 1e-9) - means[particle]
            best = max(best, ladder[particle])
        for particle in range(PARTICLES):
            total += math.exp(ladder[particle] - best)
            ladder[particle] = total
        chosen = 0
        for particle in range(PARTICLES):
            while ladder[chosen] < (particle + offsets[segment]) / PARTICLES * total:
                chosen += 1
            after[0][segment, particle], after[1][segment, particle] = means[chosen], trends[chosen]


@kernel
def _walk(means: Floats, trends: Floats, ranges: Floats, limit: float, table: Floats) -> None:
    """Each of the trends' steps in `table` is replaced by the mean before it."""
    for day in range(len(table)):
        for segment in range(len(means)):
            low, high = ranges[segment, 0], ranges[segment, 1]
            mean, trend, steps = means[segment], trends[segment], table[day, segment]
            for particle in range(len(mean)):
                faster = min(max(trend[particle] + steps[particle], limit), 1 / limit)
                steps[particle], moved = mean[particle], mean[particle] * faster
                mean[particle] = min(max(moved, low), high)
                trend[particle] = faster if mean[particle] == moved else 1.0
