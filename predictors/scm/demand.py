"""Customer demand: a particle filter over each segment's hidden mean and trend."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from optimizers.kernels.compiled import Floats
from protocol.scm.catalog import PRODUCTS, SEGMENTS
from protocol.scm.rows import Rfq
from protocol.scm.rules import Rules

PARTICLES = 300


class DemandFilter:
    """The particles move by the game's own rule, and are weighed by the Poisson count of RFQs."""

    def __init__(self, rules: Rules, rng: np.random.Generator) -> None:
        self._rules, self._rng, self._day = rules, rng, 0
        ranges = np.array([rules.demand[name] for name in SEGMENTS], float)
        self._low, self._high = ranges.T[..., None]
        self._means = rng.uniform(self._low, self._high, (len(SEGMENTS), PARTICLES))
        self._trends = np.ones_like(self._means)

    def observe(self, day: int, rfqs: Iterable[Rfq]) -> None:
        if day <= self._day:  # day 0 has no RFQs
            return
        for _ in range(day - self._day):
            self._means, self._trends = self._step(self._means, self._trends)
        self._day = day
        seen = Counter(PRODUCTS[rfq.product].segment for rfq in rfqs)
        for row, name in enumerate(SEGMENTS):
            means = self._means[row]
            log_weights = seen[name] * np.log(means + 1e-9) - means
            ladder = np.exp(log_weights - log_weights.max()).cumsum()
            rungs = (np.arange(PARTICLES) + self._rng.random()) / PARTICLES * ladder[-1]
            chosen = np.searchsorted(ladder, rungs)
            self._means[row], self._trends[row] = means[chosen], self._trends[row, chosen]

    def forecast(self, days: int) -> Floats:
        """The mean number of RFQs [days from today, segment]."""
        means, trends, rows = self._means[:, ::4], self._trends[:, ::4], []
        for _ in range(days):
            rows.append(means.sum(axis=1) / means.shape[1])
            means, trends = self._step(means, trends)
        return np.array(rows).reshape(days, len(SEGMENTS))

    def units(self, days: int) -> Floats:
        """The units requested [days from today, product]."""
        shares = [[(p in ids) / len(ids) for p in PRODUCTS] for ids in SEGMENTS.values()]
        return np.asarray(self.forecast(days) @ shares * (sum(self._rules.rfq_quantity) / 2))

    def _step(self, means: Floats, trends: Floats) -> tuple[Floats, Floats]:
        step, limit = self._rules.trend_step, self._rules.trend_limit
        trends = trends + self._rng.uniform(-step, step, trends.shape)
        trends = np.minimum(np.maximum(trends, limit), 1 / limit)
        moved = means * trends
        kept = np.minimum(np.maximum(moved, self._low), self._high)
        return kept, np.where(kept == moved, trends, 1.0)
