"""What each bid earns against rivals who all play one strategy (thesis, sections 3.3 to 3.7).

Chances and payoffs are whole numbers over a common scale. Rounding could neither show which bids
are equally good nor hold the chance that a low bid beats many rivals.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

# For each value from 0, the bids that are made with equal chances, lowest first.
Strategy = tuple[tuple[int, ...], ...]


class Response(NamedTuple):
    best: Strategy  # every best bid
    gains: list[Fraction]  # by value, over keeping to the strategy


@dataclass(frozen=True)
class Auction:
    bidders: int
    weights: tuple[int, ...]  # of each value from 0, in proportion to its probability
    second_price: bool
    exact_ties: bool = True  # or every tie is won one time in `bidders`, as in section 3.6
    overbids: bool = False  # a bid may exceed the value, as in table 3.1

    def price_chances(self, strategy: Strategy) -> list[Fraction]:
        """g: the chance of each highest rival bid."""
        under = [count ** (self.bidders - 1) for count in self._bids_under(strategy)]
        return [Fraction(high - low, under[-1]) for low, high in pairwise(under)]

    def respond(self, strategy: Strategy) -> Response:
        """Equation 3.3, for each value."""
        under = self._bids_under(strategy)
        scale = self.bidders * under[-1] ** (self.bidders - 1)
        terms = list(self._wins_and_costs(under))
        best, gains = [], []
        for value, own in enumerate(strategy):
            payoffs = [value * win - cost for win, cost in terms[: self._highest(value) + 1]]
            top = max(payoffs)
            best.append(tuple(bid for bid, payoff in enumerate(payoffs) if payoff == top))
            gains.append(Fraction(sum(top - payoffs[bid] for bid in own), scale * len(own)))
        return Response(tuple(best), gains)

    def _highest(self, value: int) -> int:
        return len(self.weights) - 1 if self.overbids else value

    def _bids_under(self, strategy: Strategy) -> list[int]:
        """H(b - 1) for each bid b, and then the whole."""
        parts, counts = math.lcm(*map(len, strategy)), [0] * len(self.weights)
        for weight, bids in zip(self.weights, strategy, strict=True):
            for bid in bids:
                counts[bid] += weight * parts // len(bids)
        common = math.gcd(*counts)
        return [0, *accumulate(count // common for count in counts)]

    def _wins_and_costs(self, under: list[int]) -> Iterator[tuple[int, int]]:
        """For each bid, the chance of winning and the expected payment."""
        n, lower_prices = self.bidders, 0
        powers = pairwise((count, count ** (n - 1)) for count in under)
        for bid, ((low, beats), (high, matches)) in enumerate(powers):
            if self.exact_ties and high > low:  # the sum of equation 3.4 and the outright win
                win = (high * matches - low * beats) // (high - low)
            else:
                win = n * beats + (matches - beats)
            yield win, lower_prices + bid * (win - n * beats) if self.second_price else bid * win
            lower_prices += bid * n * (matches - beats)
