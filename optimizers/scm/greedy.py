"""The greedy scheduler (thesis, section 6.4.1). An offer counts for its expected quantity."""

from collections.abc import Sequence

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.columns import Jobs, job_columns
from optimizers.scm.draft import EPSILON, Draft, claim, empty_draft, make, ready_day, undo
from optimizers.scm.problem import Factory, Job, Schedule


def greedy_schedule(factory: Factory, jobs: Sequence[Job]) -> Schedule:
    """Orders by due day, then offers by profit per cycle, each built as late as it can be."""
    draft, columns = empty_draft(factory), job_columns(factory, jobs)
    ships = schedule_on(draft, columns)
    return Schedule(draft.production, ships, columns.value(ships, factory))


def schedule_on(draft: Draft, jobs: Jobs) -> Ints:
    """Add the jobs to what `draft` holds. Returns their shipping days."""
    per_cycle = np.where(jobs.firm, np.inf, jobs.margin / draft.cycles[jobs.product])
    ranking = np.lexsort((-jobs.penalty, jobs.due, -per_cycle))
    ships = np.full(len(ranking), -1)
    _schedule(draft, jobs, ranking, ships, np.zeros(len(draft.free)))
    return ships


@kernel
def _schedule(draft: Draft, jobs: Jobs, ranking: Ints, ships: Ints, lot: Floats) -> None:
    for job in ranking:
        product, last, whole = jobs.product[job], jobs.last[job], jobs.firm[job] == 1
        if last < max(jobs.earliest[job], 0):
            continue
        due = min(max(jobs.due[job], jobs.earliest[job], 0), last)
        want = make(draft, product, jobs.units[job], (due, 0, -1), whole, lot)
        want = claim(draft, product, want, 0, lot)
        want = make(draft, product, want, (due + 1, last + 1, 1), whole, lot)
        if want > EPSILON:
            undo(draft, product, lot)
        else:
            ships[job] = max(ready_day(lot), jobs.earliest[job])
            for day in range(len(lot)):
                lot[day] = 0.0
