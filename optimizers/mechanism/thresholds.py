"""Threshold mechanisms, which are all the strategy-proof ones (thesis, proposition 1).

An agent's price and rebate depend only on the others' values, which a rule gets highest first.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from protocol.chance import stream
from protocol.checks import amount, listed, whole_number
from protocol.errors import BadInput

Rule = Callable[[Sequence[float]], float]


@dataclass(frozen=True)
class MechanismOutcome:
    """The lists are by agent, in the order of the values."""

    wins: list[bool]
    prices: list[float]  # 0 without an item
    rebates: list[float]
    net_payments: list[float]  # the price less the rebate
    items_destroyed: int
    money_burnt: float
    surplus: float  # the winners' values, less the money burnt
    share: float  # of the surplus that known values would allow


@dataclass(frozen=True)
class Mechanism:
    """A linear mechanism (thesis, section 2.4), which keeps at least `ratio` of the best surplus.

    With the others' values o[1] >= o[2] >= ..., an item costs max(k o[p], o[items]). The rebate is
    a.o where the first term is no smaller, and b.o elsewhere.
    """

    agents: int
    items: int
    ratio: float
    k: float
    p: int
    a: tuple[float, ...]
    b: tuple[float, ...]

    def run(self, values: Iterable[float], seed: int = 0) -> MechanismOutcome:
        """Who wins and who pays what. `seed` draws the lots among equal values."""
        checked = checked_values(values, self.agents)
        seed = whole_number("--seed", seed, 0, 2**63)
        return settle(self._threshold, self._rebate, self.items, checked, seed)

    def _reserve(self, others: Sequence[float]) -> float:
        return self.k * others[self.p - 1] if self.p else 0.0

    def _threshold(self, others: Sequence[float]) -> float:
        return max(self._reserve(others), others[self.items - 1])

    def _rebate(self, others: Sequence[float]) -> float:
        weights = self.a if self._reserve(others) >= others[self.items - 1] else self.b
        return math.fsum(weight * value for weight, value in zip(weights, others, strict=True))


def checked_values(values: Iterable[float], agents: int) -> list[float]:
    given = listed("--values", values, 1000)
    if len(given) != agents:
        raise BadInput(f"--values needs a number for each of {agents} agents, not {len(given)}.")
    return [amount(f"Entry {n} of --values", value) for n, value in enumerate(given, 1)]


def settle(
    threshold: Rule, rebate: Rule, items: int, values: Sequence[float], seed: int = 0
) -> MechanismOutcome:
    agents = range(len(values))
    others = [sorted([*values[:i], *values[i + 1 :]], reverse=True) for i in agents]
    thresholds, rebates = list(map(threshold, others)), list(map(rebate, others))
    above = [i for i in agents if values[i] > thresholds[i]]
    indifferent = [i for i in agents if values[i] == thresholds[i]]
    if len(indifferent) > (left := items - len(above)):
        indifferent = stream(seed, "lots").permutation(indifferent)[:left].tolist()
    wins = [i in above or i in indifferent for i in agents]
    prices = [thresholds[i] if wins[i] else 0.0 for i in agents]
    net = [price - back for price, back in zip(prices, rebates, strict=True)]
    burnt, best = math.fsum(net), math.fsum(sorted(values)[-items:])
    surplus = math.fsum(values[i] for i in agents if wins[i]) - burnt
    share = surplus / best if best else 1.0
    return MechanismOutcome(wins, prices, rebates, net, items - sum(wins), burnt, surplus, share)
