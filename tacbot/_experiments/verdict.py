"""Who in a tournament is better than whom, and what its games have not decided."""

from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from optimizers.kernels.compiled import Floats
from tacbot._experiments.intervals import CONFIDENCE, Estimate
from tacbot._experiments.store import Scores

# Past this many, a sentence counts the agents that it would name.
MOST_NAMED = 8


def leads(scores: Scores) -> dict[tuple[str, str], Estimate]:
    """For each two agents, how far the edge of the one in front is ahead. The best come first."""
    rows = scores.rows
    games, seeds = (np.unique(rows[key], return_inverse=True)[1] for key in ("game", "seed"))
    edges = rows["score"] - (np.bincount(games, rows["score"]) / np.bincount(games))[games]
    sums, sizes = np.zeros((2, len(scores.agents), seeds.max() + 1))  # [agent, seed]
    np.add.at(sums, (rows["agent"], seeds), edges)
    np.add.at(sizes, (rows["agent"], seeds), 1)
    order = np.argsort(-sums.sum(axis=1) / sizes.sum(axis=1), kind="stable").tolist()
    return {
        (scores.agents[a], scores.agents[b]): _difference(sums[[a, b]], sizes[[a, b]])
        for a, b in combinations(order, 2)
    }


def _difference(sums: Floats, sizes: Floats) -> Estimate:
    """A jackknife over seeds, as in `estimate`, so that the luck which the two share cancels."""
    from scipy.special import stdtrit  # late, as it is slow to load

    sums, sizes = sums[:, sizes.any(axis=0)], sizes[:, sizes.any(axis=0)]
    total, count = sums.sum(axis=1, keepdims=True), sizes.sum(axis=1, keepdims=True)
    lead = float(np.subtract(*(total / count)[:, 0]))
    if np.count_nonzero(sizes, axis=1).min() < 2:
        return Estimate(lead)
    without = np.subtract(*(total - sums) / (count - sizes))
    error = np.sqrt((len(without) - 1) * without.var())
    freedom = max((count[:, 0] ** 2 / (sizes**2).sum(axis=1)).min() - 1, 1.0)
    reach = float(stdtrit(freedom, (1 + CONFIDENCE) / 2) * error)
    return Estimate(lead, lead - reach, lead + reach)


def verdict(scores: Scores) -> list[str]:
    """A sentence or two for each agent, about those behind it."""
    found = leads(scores)
    if not found:
        return ["Only one agent has played, so there is nothing to compare."]
    if all(lead.low is None for lead in found.values()):
        return ["Nothing is decided, since one seed cannot tell skill from luck. Play more games."]
    agents = dict.fromkeys(ahead for ahead, _ in found)
    return [" ".join(_sentences(agent, found)) for agent in agents]


def _sentences(agent: str, found: dict[tuple[str, str], Estimate]) -> Iterator[str]:
    behind = {other: lead for (ahead, other), lead in found.items() if ahead == agent}
    beaten = [other for other, lead in behind.items() if round(lead.low or 0, 6) > 0]
    close = [other for other in behind if other not in beaten]
    if len(beaten) > MOST_NAMED:
        yield f"{agent} is better than {len(beaten)} of the {len(behind)} with a lower edge."
    elif beaten:
        yield f"{agent} is better than {_listed(beaten)}."
    if close:
        yield f"{agent} against {_listed(close)} is undecided."


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
