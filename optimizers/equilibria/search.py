"""Iterated simultaneous best response (thesis, section 3.5)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from optimizers.equilibria.auction import Auction, Strategy

# A search among 200 values takes a few hundred.
MAX_ITERATIONS = 2000


@dataclass(frozen=True)
class Equilibrium:
    """Where the search ended. Without convergence, the strategy is the one that came closest."""

    converged: bool
    bids: list[int]  # by value from 0; the lowest, where several are mixed
    mixes: list[list[int]]  # by value, the bids that are made with equal chances
    iterations: int
    gain: float  # the most that a bidder of a possible value could expect to gain by deviating
    deviation: dict[str, int] | None  # that `value`, and its best `bid`
    cycle: list[list[list[int]]]  # the mixes that follow one another for ever, if any do


def iterate(
    auction: Auction,
    start: Strategy,
    limit: int = MAX_ITERATIONS,
    advance: Callable[[], object] = lambda: None,
) -> Equilibrium:
    """Mix the best responses evenly until a strategy is an equilibrium, or comes round again."""
    strategy, gains = start, dict[Strategy, float]()
    while strategy not in gains and len(gains) <= limit:
        response = auction.respond(strategy)
        # Stop before responding, since a weak equilibrium would be left again.
        if not (gain := max(_possible(auction, response.gains))):
            return _described(auction, _simplest(auction, strategy), len(gains), [])
        gains[strategy], strategy = float(gain), response.best
        advance()
    path = list(gains)
    cycle = path[path.index(strategy) :] if strategy in gains else []
    closest = min(cycle or path, key=gains.__getitem__)
    return _described(auction, closest, min(len(path), limit), cycle)


def _possible(auction: Auction, gains: Sequence[Fraction]) -> list[Fraction]:
    """Nobody has a value of probability 0, so nothing can be gained there."""
    return [gain * bool(weight) for gain, weight in zip(gains, auction.weights, strict=True)]


def _simplest(auction: Auction, equilibrium: Strategy) -> Strategy:
    """Pure, if the highest or lowest of its bids will do. Impossible values get a best bid too."""
    parts = zip(equilibrium, auction.weights, auction.respond(equilibrium).best, strict=True)
    whole = tuple(own if weight else best[-1:] for own, weight, best in parts)
    pure = (tuple((pick(bids),) for bids in whole) for pick in (max, min))
    return next((one for one in pure if not any(auction.respond(one).gains)), whole)


def _described(
    auction: Auction, strategy: Strategy, iterations: int, cycle: list[Strategy]
) -> Equilibrium:
    best, gains = auction.respond(strategy)
    gains = _possible(auction, gains)
    value = gains.index(gain := max(gains))
    return Equilibrium(
        converged=not gain,
        bids=[bids[0] for bids in strategy],
        mixes=list(map(list, strategy)),
        iterations=iterations,
        gain=float(gain),
        deviation={"value": value, "bid": best[value][0]} if gain else None,
        cycle=[list(map(list, one)) for one in cycle],
    )
