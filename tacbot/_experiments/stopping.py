"""When a comparison has played enough. Pairs count in the order of their seeds."""

from tacbot._experiments.intervals import FEWEST_RUNNING, running_reach
from tacbot._experiments.store import Store
from tacbot._workers.jobs import Outcome

# Agents that differ in one game of 20 have shown it by this many pairs, 95 times in 100.
PAIRS_TO_BE_ALIKE = 60


class StoppingRule:
    """It is met once the running interval leaves 0, or lies within `margin` of it."""

    def __init__(self, margin: float, seats: int) -> None:
        self.margin, self._seats = margin, seats
        self.pairs, self.met = 0, False  # the pairs that count
        self._early: dict[int, float] = {}  # the scores that wait for an earlier game, by number
        self._mean = self._squares = 0.0  # of the differences, by Welford's method
        self._unequal = 0

    def catch_up(self, store: Store) -> None:
        for row in store.seats():
            if row["seat"] == self._seat(row["game"]):
                self.add(row["game"], row["score"])

    def hear(self, number: int, outcome: Outcome) -> bool:
        return self.add(number, outcome.result.results[self._seat(number)].score)

    def add(self, number: int, score: float) -> bool:
        """Games 2k and 2k + 1 are A's and B's of pair k. Returns whether the rule is met."""
        self._early[number] = score
        while not self.met and {2 * self.pairs, 2 * self.pairs + 1} <= self._early.keys():
            self._count(self._early.pop(2 * self.pairs) - self._early.pop(2 * self.pairs + 1))
        return self.met

    def _count(self, gap: float) -> None:
        self.pairs, self._unequal = self.pairs + 1, self._unequal + (gap != 0)
        surprise = gap - self._mean
        self._mean += surprise / self.pairs
        self._squares += surprise * (gap - self._mean)
        if (reach := running_reach(self.pairs, self._squares / self.pairs)) is not None:
            # Pairs that tie say nothing of how large the differences are when they come.
            spread_is_known = self._unequal >= FEWEST_RUNNING or self.pairs >= PAIRS_TO_BE_ALIKE
            within = spread_is_known and abs(self._mean) + reach <= self.margin
            self.met = within or abs(self._mean) > reach

    def _seat(self, number: int) -> int:
        return number // 2 % self._seats
