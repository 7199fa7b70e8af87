"""Solves a PuLP model with HiGHS."""

import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, TypeAlias

import highspy
import pulp

from protocol.time_limit import best_so_far_will_do, seconds_left

Model: TypeAlias = pulp.LpProblem
Expression: TypeAlias = pulp.LpAffineExpression | pulp.LpVariable


class Effort(NamedTuple):
    seconds: float  # the solver's own, without building the model
    gap: float  # how much better the optimum might be; infinite if nothing was found in time
    processor_seconds: float = 0.0  # which other programs on the machine do not lengthen


@contextmanager
def _own_threads() -> Iterator[None]:
    """HiGHS keeps the first model's number of threads, and fails a model that asks for another."""
    highspy.Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetGlobalScheduler(True)


class _Solver(pulp.HiGHS):  # type: ignore[misc]
    def callSolver(self, model: Model) -> None:
        model.solverModel.setOptionValue("time_limit", min(self.limit, seconds_left()))
        started = time.process_time()
        with _own_threads():
            super().callSolver(model)
        self.spent = time.process_time() - started


def solve(model: Model, gap: float | None = 0.0, time_limit: float = math.inf) -> Effort:
    """Solve on one core, to the relative `gap` (None is HiGHS's default)."""
    solver = _Solver(msg=False, gapRel=gap, threads=1)
    solver.limit = time_limit
    status = model.solve(solver)
    seconds, info = model.solverModel.getRunTime(), model.solverModel.getInfo()
    if not (status == pulp.LpStatusOptimal and best_so_far_will_do()):
        seconds_left()
    if status == pulp.LpStatusOptimal:
        open_gap = abs(info.mip_dual_bound - info.objective_function_value)
        return Effort(seconds, open_gap, solver.spent)
    if seconds >= time_limit:
        return Effort(seconds, math.inf, solver.spent)
    raise RuntimeError(f"HiGHS found {model.name} {pulp.LpStatus[status].lower()}")


_APART = """
import sys, time, highspy
solver = highspy.Highs()
solver.setOptionValue("output_flag", False)
solver.setOptionValue("threads", 1)
solver.readModel(sys.argv[1])
started = time.process_time()
solver.run()
print(solver.getInfo().mip_dual_bound, time.process_time() - started)
"""


def upper_bound_apart(model: Model, time_limit: float) -> tuple[float, float]:
    """A maximum's bound and the seconds taken, from a process that can be stopped.

    On some models HiGHS stays at the root for minutes, deaf to its own time limit. The bound is
    then the LP relaxation's.
    """
    writer = pulp.HiGHS(msg=False, threads=1)
    writer.createAndConfigureSolver(model)
    writer.buildSolverModel(model)  # as a minimum, without the constant
    with tempfile.TemporaryDirectory() as folder:
        model.solverModel.writeModel(path := str(Path(folder, "model.mps")))
        try:
            told = subprocess.check_output([sys.executable, "-c", _APART, path], timeout=time_limit)
        except subprocess.TimeoutExpired:
            model.solverModel.setOptionValue("solve_relaxation", True)
            with _own_threads():
                model.solverModel.run()
            relaxed = model.solverModel.getInfo().objective_function_value
            return model.objective.constant - relaxed, time_limit
    least, seconds = map(float, told.split())
    return model.objective.constant - least, seconds


def whole(expression: Expression) -> int:
    """The value of a whole-number variable or sum. One in no constraint has none, and is 0."""
    return round(pulp.value(expression) or 0)
