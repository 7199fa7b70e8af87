"""The simple scheduling ILP (thesis, 5.1 to 5.7), and its expected-value forms (section 5.5)."""

from collections.abc import Sequence

import numpy as np
import pulp

from optimizers.scm.flows import Flows, chosen_day, maximise, solve
from optimizers.scm.problem import Factory, Job, Schedule
from optimizers.scm.tidy import hasten


def ilp_schedule(
    factory: Factory,
    jobs: Sequence[Job],
    expected_profits: bool = True,
    expected_quantities: bool = True,
    gap: float = 0.0,
    seconds: float | None = None,
) -> Schedule:
    """Whole units and whole jobs. For orders alone the two switches make no difference.

    `value` always weighs a job by its probability. Running out of `seconds` is a `TimeoutError`.
    """
    model = pulp.LpProblem("scheduling", pulp.LpMaximize)
    flows = Flows(model, factory)
    units = [job.quantity * (job.probability if expected_quantities else 1) for job in jobs]
    choices = [
        flows.add_job(str(i), job, units[i], job.probability if expected_profits else 1)
        for i, job in enumerate(jobs)
    ]
    maximise(model, [flows])
    solve(model, gap, seconds)
    ships = np.array([chosen_day(choice) for choice in choices], dtype=np.int64)
    production = flows.useful_production()
    hasten(factory, production, flows.leaving(), jobs, units, ships, whole=True)
    shipped = zip(jobs, ships.tolist(), strict=True)
    value = sum(job.probability * job.profit(day, factory) for job, day in shipped)
    return Schedule(production, ships, float(value))
