"""The schedulers of the thesis's chapter 5 and the greedy one, by name."""

from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from numpy.random import Generator

from optimizers.scm.greedy import greedy_schedule
from optimizers.scm.last_day import is_last_day, last_day_schedule
from optimizers.scm.problem import Factory, Job, Schedule
from optimizers.scm.scenarios import Future, Scenario, all_scenarios, sample_scenarios

Method = Literal[
    "greedy", "ev", "ep", "eq", "ntp", "saa-greedy", "saa-average", "saa-sampling", "sp"
]
METHODS: tuple[Method, ...] = get_args(Method)
GAP = 0.01
# Jobs over all scenarios. Past this a whole-number second stage can take HiGHS minutes.
MAX_WHOLE_RECOURSE = 300


def schedule(
    method: Method,
    factory: Factory,
    jobs: Sequence[Job],
    rng: Generator,
    scenarios: int = 30,
    future: Future | None = None,
    gap: float = GAP,
) -> Schedule:
    """`production[0]` is what to build now. `gap` is how far from its optimum a model may stop.

    `future` is for saa-average and saa-sampling.
    """
    if method not in METHODS:
        raise ValueError(f"no scheduler is named {method!r}")
    if method == "greedy":
        return greedy_schedule(factory, jobs)

    from optimizers.scm.scheduling_ilp import ilp_schedule
    from optimizers.scm.stochastic import stochastic_schedule

    if method in ("ev", "ep", "eq"):
        return ilp_schedule(factory, jobs, method != "eq", method != "ep", gap)
    if method == "ntp":
        orders = [i for i, job in enumerate(jobs) if job.is_order]
        plan = ilp_schedule(factory, [jobs[i] for i in orders], gap=gap)
        ships = np.full(len(jobs), -1)
        ships[orders] = plan.ships
        return Schedule(plan.production, ships, plan.value)
    if method == "sp":
        drawn = all_scenarios(jobs)
    else:
        ahead = None if method == "saa-greedy" else future or Future()
        drawn = sample_scenarios(factory, jobs, rng, scenarios, ahead, method == "saa-average")
    if is_last_day(factory, jobs, drawn):
        return last_day_schedule(factory, jobs, drawn)
    whole = method == "sp" or _is_small(drawn)
    return stochastic_schedule(factory, jobs, drawn, gap, whole)


def _is_small(scenarios: Sequence[Scenario]) -> bool:
    return sum(sum(won) + len(future) for _, won, future in scenarios) <= MAX_WHOLE_RECOURSE
