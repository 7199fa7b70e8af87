"""The threshold function of the thesis's equation 4.2, learned from the auctions seen so far.

Figure 4.4's update loses weight when two new steps fall between the same old ones. So every step is
kept, best first, in blocks about as long as they are many: learning and asking then take the square
root of the steps seen.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import accumulate

from optimizers.keywords.increments import Increment

SHORTEST_SPLIT = 16


class Threshold:
    def __init__(self, sample: Iterable[Sequence[Increment]] = ()) -> None:
        self.auctions = 0
        self._keys: list[list[float]] = [[]]  # by block: efficiencies, negated so that they rise
        self._weights: list[list[float]] = [[]]
        self._sums = [0.0]
        self._starts: list[float] = []  # the first key of each block after the first
        for auction in sample:
            self.learn(auction)

    def learn(self, auction: Sequence[Increment]) -> None:
        self.auctions += 1
        for step in auction:
            block = bisect_right(self._starts, -step.efficiency)
            place = bisect_right(self._keys[block], -step.efficiency)
            self._keys[block].insert(place, -step.efficiency)
            self._weights[block].insert(place, step.weight)
            self._sums[block] += step.weight
            if len(self._keys[block]) > SHORTEST_SPLIT + len(self._keys):
                self._split(block)

    def efficiency(self, spend: float, auctions: int = 1, cautious: bool = False) -> float:
        """f's inverse: taking the steps at least this efficient would spend that much in as many.

        f is a staircase. This is the first step at which it reaches the spending, or 0 if none
        does. The `cautious` answer is the step before that one.
        """
        target = spend * self.auctions / auctions
        before = list(accumulate(self._sums, initial=0.0))
        block = bisect_left(before, target, 1) - 1
        if block == len(self._keys) or not self._keys[block]:
            return 0.0
        within = list(accumulate(self._weights[block], initial=before[block]))
        place = bisect_left(within, target, 1, len(within) - 1) - 1
        if cautious and place == 0:
            return -self._keys[block - 1][-1] if block else math.inf
        return -self._keys[block][place - cautious]

    def _split(self, block: int) -> None:
        half = len(self._keys[block]) // 2
        self._starts.insert(block, self._keys[block][half])
        for blocks in (self._keys, self._weights):
            blocks[block : block + 1] = blocks[block][:half], blocks[block][half:]
        self._sums[block : block + 1] = map(sum, self._weights[block : block + 2])
