"""Settles what an exact model is indifferent to: build nothing idle, build soon, and ship soon.

A solver may leave today's factory idle because tomorrow's would do as well. In play it would not,
since tomorrow brings more orders. All of these change their arrays in place.
`leaving[day, product]` is the units shipped.
"""

from collections.abc import Sequence

import numpy as np

from optimizers.kernels.compiled import Floats, Ints
from optimizers.scm.problem import Factory, Job

# Units. HiGHS keeps its rows to about this.
ROW_TOLERANCE = 1e-6


def hasten(
    factory: Factory,
    production: Floats,
    leaving: Floats,
    jobs: Sequence[Job],
    units: Sequence[float],
    ships: Ints,
    whole: bool,
) -> None:
    """Build as soon as there is room, and ship each job as soon as that robs no other."""
    for day in range(factory.horizon):
        fill_day(factory, production[None], day, whole)
    left = _left(factory, production, leaving)
    for i in np.argsort(ships, kind="stable"):
        product, first = jobs[i].product, max(jobs[i].earliest, 0)
        while ships[i] > first and left[ships[i] - 1, product] >= units[i] - ROW_TOLERANCE:
            ships[i] -= 1
            left[ships[i], product] -= units[i]


def trim(factory: Factory, production: Floats, leaving: Floats, whole: bool) -> None:
    """Drop the production that never leaves, the latest first."""
    left = _left(factory, production, leaving)
    for day in reversed(range(len(production))):
        unused = np.clip(left[day + 1 :].min(axis=0), 0, production[day])
        unused = np.minimum(np.floor(unused + ROW_TOLERANCE), production[day]) if whole else unused
        production[day] -= unused
        left[day + 1 :] -= unused


def fill_day(factory: Factory, plans: Floats, day: int, whole: bool) -> None:
    """Give the day's idle cycles to what all of `plans[future, day, product]` build later."""
    arrived = factory.components + np.cumsum(factory.arrivals, axis=0) - factory.arrivals
    for late in range(day + 1, factory.horizon):
        for product in np.flatnonzero(plans[:, late].any(axis=0)):
            free = factory.capacity[day] - (plans[:, day] @ factory.cycles).max()
            if free < (factory.cycles.min() if whole else ROW_TOLERANCE):
                return
            later = plans[:, day + 1 : late + 1, product]
            spare = arrived[day:late] - (plans[:, :late] @ factory.parts).cumsum(axis=1)[:, day:]
            parts = spare[:, :, factory.parts[product] > 0].min(initial=np.inf)
            units = min(free / factory.cycles[product], parts, later.sum(axis=1).min())
            units = np.floor(units + ROW_TOLERANCE) if whole else units
            if units > ROW_TOLERANCE:
                plans[:, day, product] += units
                later[:] = np.diff(np.maximum(later.cumsum(axis=1) - units, 0), prepend=0)


def _left(factory: Factory, production: Floats, leaving: Floats) -> Floats:
    """In stock after each day's shipping."""
    return np.cumsum(np.vstack((factory.stock, production)) - leaving, axis=0)
