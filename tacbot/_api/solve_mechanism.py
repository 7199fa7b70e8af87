"""`tacbot.solve_mechanism`"""

from collections.abc import Iterable
from dataclasses import dataclass

from optimizers.mechanism import search
from optimizers.mechanism.thresholds import (
    Mechanism as Mechanism,
    MechanismOutcome as MechanismOutcome,
    checked_values,
)
from protocol.terminal import progress


@dataclass(frozen=True)
class MechanismSolution(Mechanism):
    """The mechanism that was found, and the two that destroy nothing."""

    redistribution: Mechanism
    vcg: Mechanism
    outcomes: dict[str, MechanismOutcome]  # for the values, if any: linear, redistribution and vcg


def solve_mechanism(
    agents: int,
    items: int,
    *,
    values: Iterable[float] | None = None,
    k: float | None = None,
    p: int | None = None,
    seed: int = 0,
    quiet: bool = False,
) -> MechanismSolution:
    """The best linear mechanism, as `tacbot solve mechanism` finds it (thesis, chapter 2)."""
    agents, items = search.checked_size(agents, items)
    given = None if values is None else checked_values(values, agents)
    with progress("Thresholds", search.MOST_PROGRAMS, log_steps=True, quiet=quiet) as advance:
        linear = search.best_mechanism(agents, items, k, p, advance=advance)
    best, vcg = search.destroying_nothing(agents, items), search.vcg(agents, items)
    named = {"linear": linear, "redistribution": best, "vcg": vcg}
    outcomes = {name: one.run(given, seed) for name, one in named.items()} if given else {}
    return MechanismSolution(**vars(linear), redistribution=best, vcg=vcg, outcomes=outcomes)
