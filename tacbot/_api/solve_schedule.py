"""`tacbot.solve_schedule`"""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from optimizers.scm import scheduling
from optimizers.scm.schedule_file import check_size, read_schedule
from protocol.errors import BadInput, one_of
from protocol.files import Place
from protocol.time_limit import time_limit

# Up to this many orders, HiGHS usually proves the optimum at once.
FEW_ORDERS = 25


@dataclass(frozen=True)
class ScheduleSolution:
    value: float
    production: list[dict[str, float]]  # by day, then product
    orders: list[str]
    ships: list[int | None]  # each order's day; None is never
    method: str
    gap: float | None
    seed: int
    # Each order's product, quantity and due day, for the table of deliveries.
    _terms: list[tuple[str, int, int]] = field(default_factory=list, repr=False, compare=False)


def solve_schedule(
    file: Place,
    *,
    method: str = "ev",
    seed: int = 0,
    scenarios: int = 30,
    gap: float | None = None,
    seconds: int = 60,
) -> ScheduleSolution:
    """As `tacbot solve schedule` does."""
    problem = read_schedule(Path(file))
    chosen = one_of(method, scheduling.METHODS, "method")
    if gap is not None and not 0 <= gap <= 1:
        raise BadInput(f"--gap is {gap:g}, and must be from 0 to 1.")
    check_size(Path(file), problem, chosen, scenarios)
    factory, jobs, future, products, names = problem
    if gap is None:
        gap = 0.0 if len(jobs) <= FEW_ORDERS else scheduling.GAP
    rng = np.random.default_rng(seed)
    try:
        with time_limit(seconds):
            plan = scheduling.schedule(chosen, factory, jobs, rng, scenarios, future, gap)
    except TimeoutError:
        raise BadInput(
            f"{file}: {chosen} did not get within {gap:.2%} of the optimum in {seconds} s. "
            "Raise --gap or --seconds, or use --method greedy."
        ) from None
    days = plan.production.round(6).tolist()
    built = [{name: n for name, n in zip(products, day, strict=True) if n} for day in days]
    ships = [None if day < 0 else day for day in plan.ships.tolist()]
    used_gap = None if chosen == "greedy" else gap
    terms = [(products[job.product], job.quantity, job.due) for job in jobs]
    return ScheduleSolution(plan.value, built, names, ships, chosen, used_gap, seed, terms)
