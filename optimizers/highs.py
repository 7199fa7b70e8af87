"""Solves a PuLP model with HiGHS, in this process."""

from typing import Any

import pulp

Model = Any
Expression = Any


def solve(model: Model, gap: float | None = 0.0) -> float:
    """Solve on one core, to `gap` (None is HiGHS's default). Returns the solver's own seconds."""
    status = model.solve(pulp.HiGHS(msg=False, gapRel=gap, threads=1))
    if status != pulp.LpStatusOptimal:
        raise RuntimeError(f"HiGHS found {model.name} {pulp.LpStatus[status].lower()}")
    return float(model.solverModel.getRunTime())


def whole(expression: Expression) -> int:
    """The value of a whole-number variable or sum. One in no constraint has none, and is 0."""
    return round(pulp.value(expression) or 0)
