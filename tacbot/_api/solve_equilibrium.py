"""`tacbot.solve_equilibrium`"""

from collections.abc import Iterable

from optimizers.equilibria.problem import auction_of, start_of
from optimizers.equilibria.search import MAX_ITERATIONS, Equilibrium as Equilibrium, iterate
from protocol.terminal import progress


def solve_equilibrium(
    bidders: int,
    max_value: int | None = None,
    *,
    auction: str = "first",
    probabilities: Iterable[float] | None = None,
    start: str | Iterable[float] = "truthful",
    quiet: bool = False,
) -> Equilibrium:
    """Look for a symmetric equilibrium, as `tacbot solve equilibrium` does (thesis, chapter 3).

    `probabilities` are those of the values from 0 up. `start` is "truthful", "zero", or a bid for
    each value.
    """
    problem = auction_of(bidders, max_value, auction, probabilities)
    first = start_of(problem, start)
    with progress("Iterations", MAX_ITERATIONS, log_steps=True, quiet=quiet) as advance:
        return iterate(problem, first, advance=advance)
