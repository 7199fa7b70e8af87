"""A symmetric game of which some profiles are known, and its symmetric equilibria.

A profile is how many seats each agent has. In a mixture, each seat draws its agent with the same
chances. A mixture's regret is the most that one seat gains by picking an agent instead, and an
equilibrium has none.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement

import numpy as np

from optimizers.kernels.compiled import Floats
from protocol.chance import stream

Counts = tuple[int, ...]  # seats, by agent
Support = tuple[int, ...]  # the agents that a mixture uses

TOLERANCE = 1e-7  # as a share of the largest payoff
SMALLEST_SHARE = 1e-4
STARTS = 12  # of the search for the mixtures of one support


def count_profiles(agents: int, seats: int) -> int:
    return math.comb(agents + seats - 1, seats)


def profiles_among(support: Iterable[int], agents: int, seats: int) -> Iterator[Counts]:
    for seated in combinations_with_replacement(support, seats):
        yield tuple(seated.count(agent) for agent in range(agents))


def profiles_testing(support: Iterable[int], agents: int, seats: int) -> list[Counts]:
    """Those that a mixture's regret needs: its own, and each with one outsider."""
    rests = profiles_among(support, agents, seats - 1)
    return list(dict.fromkeys(_with(rest, agent) for rest in rests for agent in range(agents)))


def support_of(mixture: Floats) -> Support:
    return tuple(np.flatnonzero(mixture).tolist())


def _with(profile: Counts, agent: int) -> Counts:
    return tuple(count + (index == agent) for index, count in enumerate(profile))


class SymmetricGame:
    def __init__(self, profiles: Sequence[Counts], payoffs: Floats) -> None:
        """`payoffs[..., profile, agent]`. Leading axes hold resamples, which only `gains` takes."""
        self.agents, self.seats, self.size = len(profiles[0]), sum(profiles[0]), len(profiles)
        self._rows, self._payoffs = {one: row for row, one in enumerate(profiles)}, payoffs
        self._scale = float(np.nanmax(np.abs(payoffs))) or 1.0
        self._tables: dict[Support, tuple[Floats, Floats, Floats]] = {}

    def knows(self, support: Support) -> bool:
        """Whether it has every profile among those agents."""
        outsiders = [agent for agent in range(self.agents) if agent not in support]
        known = sum(not any(profile[agent] for agent in outsiders) for profile in self._rows)
        return known == count_profiles(len(support), self.seats)

    def gains(self, mixture: Floats) -> Floats:
        """What each agent earns in a field of that mixture, over the field's own mean.

        It is NaN for an outsider that has not met all of the field.
        """
        support = list(support_of(mixture))
        earned = self._earnings(tuple(support), mixture[support])
        return np.asarray(earned - (earned[..., support] @ mixture[support])[..., None])

    def is_equilibrium(self, mixture: Floats) -> bool:
        return bool(self.gains(mixture).max() <= TOLERANCE * self._scale)

    def is_refuted(self, mixture: Floats) -> bool:
        return bool(np.nanmax(self.gains(mixture)) > TOLERANCE * self._scale)

    def rest_points(self) -> Iterator[Floats]:
        """The mixtures whose own agents all earn the same. Every equilibrium is one."""
        for size in range(1, self.agents + 1):
            for support in filter(self.knows, combinations(range(self.agents), size)):
                for shares in self._balance(support) if size > 1 else [np.ones(1)]:
                    mixture = np.zeros(self.agents)
                    mixture[list(support)] = shares
                    yield mixture

    def _balance(self, support: Support) -> list[Floats]:
        """Newton's method from several starts. Where agents tie in a whole range, it gives none."""
        from scipy.optimize import root  # late, as it is slow to load

        def imbalance(free: Floats) -> Floats:
            earned = self._earnings(support, np.append(free, 1 - free.sum()))[list(support)]
            return np.asarray((earned[:-1] - earned[-1]) / self._scale)

        size, found = len(support), list[Floats]()
        if size == 2:
            starts = np.linspace((0, 1), (1, 0), 2 * STARTS)
        else:
            starts = stream(0, "starts").dirichlet(np.ones(size), STARTS * size)
        for start in starts:
            with np.errstate(all="ignore"):  # a step may go far outside the simplex
                free = root(imbalance, start[:-1], tol=1e-12).x
            shares = np.append(free, 1 - free.sum())
            new = all(np.abs(shares - other).max() > SMALLEST_SHARE for other in found)
            if (
                new
                and shares.min() > SMALLEST_SHARE
                and abs(imbalance(free)).max() < TOLERANCE / 10
            ):
                slopes = np.array([imbalance(free + step) for step in 1e-3 * np.eye(size - 1)])
                if np.linalg.matrix_rank(slopes, tol=1e-10) == size - 1:
                    found.append(shares)
        return found

    def _earnings(self, support: Support, shares: Floats) -> Floats:
        """Of each agent, when the other seats are drawn from the support."""
        if support not in self._tables:
            rests = list(profiles_among(support, self.agents, self.seats - 1))
            ways = [math.factorial(sum(r)) / math.prod(map(math.factorial, r)) for r in rests]
            agents = range(self.agents)
            rows = np.array([[self._rows.get(_with(r, a), -1) for a in agents] for r in rests])
            table = np.where(rows < 0, np.nan, self._payoffs[..., rows, agents])
            self._tables[support] = np.array(rests)[:, list(support)], np.array(ways), table
        counts, weights, table = self._tables[support]
        return np.asarray((weights * (shares**counts).prod(axis=1)) @ table)
