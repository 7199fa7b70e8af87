"""The heuristics' outcomes in one setting, as means and paired differences."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimizers.kernels.compiled import Floats
from tacbot._experiments.intervals import Estimate
from tacbot._studies.paired import of_totals, paired_ranking
from tacbot._studies.robustness.bidder import Outcome

# The others' scores are also given as leads over this one's.
BASELINE = "SAABottom"


@dataclass(frozen=True)
class Outcomes:
    heuristics: Sequence[str]
    draws: Floats  # [independent draw, heuristic, field of Outcome]

    def column(self, heuristic: str, field: str) -> Floats:
        return self.draws[:, self.heuristics.index(heuristic), Outcome._fields.index(field)]

    def mean(self, heuristic: str, field: str = "score", per: str = "seats") -> Estimate:
        return ratio(self.column(heuristic, field), self.column(heuristic, per))

    def lead(self, heuristic: str, other: str = BASELINE) -> Estimate:
        gains = self.column(heuristic, "score") - self.column(other, "score")
        return ratio(gains, self.column(other, "seats"))

    def ranking(self, what: str, published: str) -> str:
        means = {heuristic: self.mean(heuristic).mean for heuristic in self.heuristics}
        return paired_ranking(what, published, means, self.lead)


def ratio(totals: Floats, counts: Floats) -> Estimate:
    return of_totals(lambda sums: sums[:, 0] / sums[:, 1], np.column_stack([totals, counts]))


def relative(
    one: Outcomes, first: str, other: Outcomes, second: str, field: str, per: str
) -> Estimate:
    """One mean over another, from the same draws."""
    columns = [t.column(h, f) for t, h in ((one, first), (other, second)) for f in (field, per)]
    return of_totals(lambda s: s[:, 0] / s[:, 1] / (s[:, 2] / s[:, 3]), np.column_stack(columns))
