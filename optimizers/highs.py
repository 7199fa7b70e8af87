"""Solves a PuLP model with HiGHS, in this process."""

import math
import time
from typing import Any, NamedTuple

import pulp

Model = Any
Expression = Any


class Effort(NamedTuple):
    seconds: float  # the solver's own, without building the model
    gap: float  # how much better the optimum might be; infinite if nothing was found in time
    processor_seconds: float = 0.0  # which other programs on the machine do not lengthen


class _Timed(pulp.HiGHS):  # type: ignore[misc]
    def callSolver(self, model: Model) -> None:
        started = time.process_time()
        super().callSolver(model)
        self.spent = time.process_time() - started


def solve(model: Model, gap: float | None = 0.0, time_limit: float | None = None) -> Effort:
    """Solve on one core, to the relative `gap` (None is HiGHS's default)."""
    status = model.solve(solver := _Timed(msg=False, gapRel=gap, timeLimit=time_limit, threads=1))
    seconds, info = model.solverModel.getRunTime(), model.solverModel.getInfo()
    if status == pulp.LpStatusOptimal:
        return Effort(
            seconds, abs(info.mip_dual_bound - info.objective_function_value), solver.spent
        )
    if time_limit is not None and seconds >= time_limit:
        return Effort(seconds, math.inf, solver.spent)
    raise RuntimeError(f"HiGHS found {model.name} {pulp.LpStatus[status].lower()}")


def whole(expression: Expression) -> int:
    """The value of a whole-number variable or sum. One in no constraint has none, and is 0."""
    return round(pulp.value(expression) or 0)
