"""The two-stage stochastic program (thesis, 5.8 to 5.19).

Day 0's production and shipping are chosen now, and the rest once the scenario is known.
"""

from collections.abc import Sequence

import numpy as np
import pulp

from optimizers.kernels.compiled import Floats, Ints
from optimizers.scm.flows import Choice, Flows, maximise, production_day
from optimizers.scm.problem import Factory, Job, Schedule
from optimizers.scm.scenarios import Scenario
from optimizers.scm.tidy import fill_day


def stochastic_schedule(
    factory: Factory,
    jobs: Sequence[Job],
    scenarios: Sequence[Scenario],
    gap: float = 0.0,
    whole_recourse: bool = True,
) -> Schedule:
    """Production after day 0 is the scenarios' mean, and a job's day is its likeliest if won.

    The weights must add up to 1. Without `whole_recourse` the second stage may split units and
    jobs, which is much faster but optimistic.
    """
    model = pulp.LpProblem("stochastic_scheduling", pulp.LpMaximize)
    today = production_day(model, factory, 0, "", whole=True) if factory.horizon else None
    now = {
        i: model.add_variable(f"ship_{i}_now", 0, 1, pulp.LpInteger)
        for i, job in enumerate(jobs)
        if job.is_order
    }
    futures, choices = [], []
    for name, (weight, won, future) in enumerate(scenarios):
        flows = Flows(model, factory, str(name), whole_recourse, whole_recourse, today)
        for i, job in enumerate((*jobs, *future)):
            if i >= len(jobs) or won[i]:
                known = job if i in now else job._replace(earliest=max(job.earliest, 1))
                choice = flows.add_job(str(i), known, job.quantity, weight, now.get(i))
                choices.append((i, weight, choice))
        futures.append(flows)
    maximise(model, futures, gap)
    ships = _likeliest_days(factory, len(jobs), choices)
    weights = np.array([scenario.weight for scenario in scenarios])
    production = np.tensordot(weights, _plans(factory, futures), axes=1)
    production[:1] = production[:1].round()
    return Schedule(production, ships, float(pulp.value(model.objective) or 0.0))


def _plans(factory: Factory, futures: Sequence[Flows]) -> Floats:
    """Production by [scenario, day, product]. Today builds what any scenario has a use for."""
    plans = np.array([flows.useful_production() for flows in futures])
    plans[:, :1] = np.ceil(plans[:, :1].max(axis=0) - 1e-6) + 0.0
    fill_day(factory, plans, 0, whole=True)
    return plans


def _likeliest_days(factory: Factory, jobs: int, choices: list[tuple[int, float, Choice]]) -> Ints:
    chances = np.zeros((jobs, factory.horizon + 2))  # column 0 is never
    for i, weight, choice in choices:
        if i < jobs:
            chances[i, 0] += weight
            for day, variable in choice.items():
                share = weight * (variable.value() or 0.0)
                chances[i, day + 1] += share
                chances[i, 0] -= share
    return np.asarray(chances.argmax(axis=1) - 1, dtype=np.int64)
