"""The simple scheduling ILP (thesis, 5.1 to 5.7), and its expected-value forms (section 5.5)."""

from collections.abc import Sequence

import pulp

from optimizers.scm.flows import Flows, maximise
from optimizers.scm.problem import Factory, Job, Schedule


def ilp_schedule(
    factory: Factory,
    jobs: Sequence[Job],
    expected_profits: bool = True,
    expected_quantities: bool = True,
    gap: float = 0.0,
) -> Schedule:
    """Whole units and whole jobs. For orders alone the two switches make no difference."""
    model = pulp.LpProblem("scheduling", pulp.LpMaximize)
    flows = Flows(model, factory)
    units = [job.quantity * (job.probability if expected_quantities else 1) for job in jobs]
    choices = [
        flows.add_job(str(i), job, units[i], job.probability if expected_profits else 1)
        for i, job in enumerate(jobs)
    ]
    maximise(model, [flows], gap)
    return flows.schedule(jobs, units, choices)
