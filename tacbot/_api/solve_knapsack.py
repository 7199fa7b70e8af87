"""`tacbot.solve_knapsack`"""

from dataclasses import dataclass
from pathlib import Path

from optimizers.scm.knapsack import equimarginal, fptas, parts_for
from optimizers.scm.knapsack_file import MAX_PARTS, KnapsackFile
from protocol.errors import BadInput
from protocol.files import Place
from protocol.settings import read_settings

EPSILON = 0.0001


@dataclass(frozen=True)
class KnapsackSolution:
    value: float
    uses: list[str]
    quantities: list[float]
    spend: list[float]
    parts: int
    optimum: float  # with the budget not cut into parts


def solve_knapsack(
    file: Place, *, parts: int | None = None, epsilon: float | None = None
) -> KnapsackSolution:
    """As `tacbot solve knapsack` does."""
    if parts is not None and epsilon is not None:
        raise BadInput("Give --parts or --epsilon, not both.")
    if parts is not None and not 1 <= parts <= MAX_PARTS:
        raise BadInput(f"--parts is {parts:,}, and the limit is {MAX_PARTS:,}.")
    if epsilon is not None and not 0 < epsilon < 1:
        raise BadInput(f"--epsilon is {epsilon:g}, and must be between 0 and 1.")
    problem = read_settings(Path(file), KnapsackFile)
    budget, uses = problem.budget, [entry.use() for entry in problem.uses]
    names = [f"use {i}" if u.name is None else str(u.name) for i, u in enumerate(problem.uses, 1)]
    if epsilon is not None:
        if epsilon < (least := 2 * len(uses) / MAX_PARTS):
            raise BadInput(f"--epsilon is {epsilon:g}, and these uses allow {least:g} or more.")
        parts = parts_for(epsilon, len(uses))
    parts = min(parts or problem.k or parts_for(EPSILON, len(uses)), MAX_PARTS)
    packed, optimum = fptas(uses, budget, parts), equimarginal(uses, budget).value
    quantities, spend = list(packed.quantities), list(packed.spend)
    return KnapsackSolution(packed.value, names, quantities, spend, parts, optimum)
