"""The stochastic program where all ships on one day and components are no limit.

Products then compete only for cycles. A knapsack for each product and scenario gives the worth of
having any number of units, and one more divides the cycles. It is exact, and must agree with
`stochastic.stochastic_schedule`.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizers.kernels.compiled import Floats, Ints
from optimizers.scm.problem import Factory, Job, Schedule
from optimizers.scm.scenarios import Scenario

# In all the tables: under a second's work, and 100 MB. They grow with the quantities themselves.
MAX_CELLS = 100_000_000
# A cell is a yes or no. The numbers that are kept beside them take as much room as this many.
OVERHEAD = 32


class _Packing(NamedTuple):
    """The best jobs of one product, for any number of units."""

    quantities: list[int]  # [job]
    gains: Floats  # [scenario, units]
    taken: NDArray[np.bool_]  # [job, scenario, units], given only the jobs up to this one


def is_last_day(factory: Factory, jobs: Sequence[Job], scenarios: Sequence[Scenario]) -> bool:
    """Whether `last_day_schedule` can solve it."""
    if factory.horizon > 1 or any(scenario.future for scenario in scenarios):
        return False
    urgent = (job for job in jobs if job.is_order and job.due <= 0)
    if factory.horizon and (
        np.isfinite(factory.components).any()
        or any(job.quantity <= factory.stock[job.product] for job in urgent)
    ):
        return False
    counts = np.bincount([job.product for job in jobs], minlength=len(factory.cycles))
    rows = (counts + OVERHEAD) * len(scenarios) + factory.capacity.sum()
    return bool((_most_units(factory, jobs) + OVERHEAD) @ rows <= MAX_CELLS)


def last_day_schedule(
    factory: Factory, jobs: Sequence[Job], scenarios: Sequence[Scenario]
) -> Schedule:
    """A job's day is its likeliest if it is won. With no day of production, this is delivery."""
    day, weights = factory.horizon, np.array([scenario.weight for scenario in scenarios])
    won = np.array([scenario.won for scenario in scenarios], dtype=bool).T  # [job, scenario]
    gains = won * np.array([_gain(factory, job) for job in jobs])[:, None]
    most = _most_units(factory, jobs).astype(np.int64)
    stock = np.minimum(factory.stock, most).astype(np.int64)
    members = [[i for i, job in enumerate(jobs) if job.product == j] for j in range(len(most))]
    packings = [
        _pack([jobs[i].quantity for i in own], gains[own], units)
        for own, units in zip(members, most, strict=True)
    ]
    worths = [weights @ one.gains[:, held:] for one, held in zip(packings, stock, strict=True)]
    built = _divide(worths, factory.cycles, int(factory.capacity.sum()))
    filled = np.zeros_like(won)
    for own, packing, units in zip(members, packings, stock + built, strict=True):
        filled[own] = _unpack(packing, units)
    never = won * np.array([job.profit(-1, factory) for job in jobs])[:, None]
    ships = np.where(filled @ weights > (won & ~filled) @ weights, day, -1)
    value = (never + filled * gains).sum(axis=0) @ weights
    return Schedule(np.tile(built.astype(float), (day, 1)), ships, float(value))


def _gain(factory: Factory, job: Job) -> float:
    """Of shipping on the last day over never, or 0 if it cannot ship then."""
    day, first = factory.horizon, 0 if job.is_order else max(job.earliest, 1)
    can_ship = first <= day <= job.due + factory.late_days
    return job.profit(day, factory) - job.profit(-1, factory) if can_ship else 0.0


def _most_units(factory: Factory, jobs: Sequence[Job]) -> Floats:
    """By product, that could both be had and be sold."""
    products, quantities = [job.product for job in jobs], [job.quantity for job in jobs]
    wanted = np.bincount(products, quantities, len(factory.cycles))
    return np.asarray(np.minimum(factory.stock + factory.capacity.sum() // factory.cycles, wanted))


def _pack(quantities: list[int], gains: Floats, most: int) -> _Packing:
    best = np.zeros((gains.shape[1], most + 1))
    taken = np.zeros((len(quantities), *best.shape), dtype=bool)
    for job, quantity in enumerate(quantities):
        if quantity <= most:
            with_it = best[:, : most + 1 - quantity] + gains[job, :, None]
            taken[job, :, quantity:] = with_it > best[:, quantity:]
            best[:, quantity:] = np.maximum(best[:, quantity:], with_it)
    return _Packing(quantities, best, taken)


def _unpack(packing: _Packing, units: int) -> NDArray[np.bool_]:
    """Which jobs get those units, by [job, scenario]."""
    filled = np.zeros(packing.taken.shape[:2], dtype=bool)
    left = np.full(len(packing.gains), units)
    for job in reversed(range(len(filled))):
        filled[job] = packing.taken[job, np.arange(len(left)), left]
        left -= packing.quantities[job] * filled[job]
    return filled


def _divide(worths: Sequence[Floats], cycles: Ints, capacity: int) -> Ints:
    """How many of each product to build, where n more are worth `worths[product][n]`."""
    best, chosen = np.zeros(capacity + 1), np.zeros((len(worths), capacity + 1), dtype=np.int64)
    for product, worth in enumerate(worths):
        others, best = best, best + worth[0]
        for units in np.flatnonzero(np.diff(worth) > 0) + 1:
            used = units * cycles[product]
            with_them = others[: capacity + 1 - used] + worth[units]
            chosen[product, used:][with_them > best[used:]] = units
            best[used:] = np.maximum(best[used:], with_them)
    built = np.zeros(len(worths), dtype=np.int64)
    for product in reversed(range(len(worths))):
        built[product] = chosen[product, capacity]
        capacity -= built[product] * cycles[product]
    return built
