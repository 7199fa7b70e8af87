"""A schedule in the making: what it builds, and what it leaves of the factory.

Days here are ready days, on which a unit can first ship: 0 is the stock, and r is what is built on
day r - 1. A lot is the units that one job takes, by ready day.
"""

from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.problem import Factory

# Units. Less than this is rounding error.
EPSILON = 1e-9


class Draft(NamedTuple):
    cycles: Floats  # [product]
    needs: Ints  # [product, :], its limited components, ended by -1
    free: Floats  # [day], cycles
    spare: Floats  # [component, day], all that has come less all that is used, up to the day
    built: Floats  # [product, day]
    idle: Floats  # [product, day], in stock or built, and claimed by nobody

    def copy(self) -> "Draft":
        return Draft(self.cycles, self.needs, *[table.copy() for table in self[2:]])

    @property
    def production(self) -> Floats:
        """As a `Schedule` has it."""
        return np.where(self.built > EPSILON, self.built, 0.0).T[1:]


def empty_draft(factory: Factory) -> Draft:
    limited, days = np.isfinite(factory.components).nonzero()[0], factory.horizon + 1
    products, components = len(factory.cycles), len(limited)
    draft = Draft(
        factory.cycles.astype(float),
        np.empty((products, components + 1), np.int64),
        np.zeros(days),
        np.zeros((components, days)),
        np.zeros((products, days)),
        np.zeros((products, days)),
    )
    draft.free[1:], draft.idle[:, 0] = factory.capacity, factory.stock
    tables = factory.parts, factory.components, factory.arrivals
    _add_components(draft, limited, *[np.ascontiguousarray(table, float) for table in tables])
    return draft


@kernel
def _add_components(
    draft: Draft, limited: Ints, parts: Floats, stock: Floats, arrivals: Floats
) -> None:
    for product in range(len(parts)):
        count = 0
        for row in range(len(limited) - 1, -1, -1):
            draft.needs[product, count] = row
            count += parts[product, limited[row]] > 0
        for place in range(count, len(limited) + 1):
            draft.needs[product, place] = -1
    for row, component in enumerate(limited):
        come = 0.0
        for day in range(len(draft.free)):
            come += arrivals[day - 2, component] if 2 <= day < len(arrivals) + 2 else 0.0
            draft.spare[row, day] = come + stock[component]


@kernel
def room(draft: Draft, product: int, day: int) -> float:
    """How many more units could be made ready on `day`."""
    units: float = draft.free[day] / draft.cycles[product]
    for component in draft.needs[product]:
        if component < 0 or units <= EPSILON:
            break
        for later in range(day, len(draft.free)):
            units = min(units, draft.spare[component, later])
    return units if units > EPSILON else 0.0


@kernel
def build(draft: Draft, product: int, day: int, units: float) -> None:
    """Take the cycles and components. Negative `units` give them back."""
    draft.built[product, day] += units
    draft.free[day] -= units * draft.cycles[product]
    for component in draft.needs[product]:
        if component < 0:
            break
        for later in range(day, len(draft.free)):
            draft.spare[component, later] -= units


@kernel
def make(
    draft: Draft, product: int, want: float, days: tuple[int, int, int], whole: bool, lot: Floats
) -> float:
    """Build into `lot` on each of `range(*days)` in turn. Returns what is still wanted."""
    for day in range(days[0], days[1], days[2]):
        if want <= EPSILON:
            break
        if draft.free[day] > EPSILON:
            units = room(draft, product, day)
            units = min(want, np.floor(units + EPSILON) if whole else units)
            if units > 0:
                build(draft, product, day, units)
                lot[day] += units
                want -= units
    return want


@kernel
def claim(draft: Draft, product: int, want: float, last: int, lot: Floats) -> float:
    """Move idle units to `lot`, the latest ready by `last` first. Returns what is still wanted."""
    for day in range(last, -1, -1):
        units = min(want, draft.idle[product, day])
        draft.idle[product, day] -= units
        lot[day] += units
        want -= units
        if want <= EPSILON:
            break
    return want


@kernel
def undo(draft: Draft, product: int, lot: Floats) -> None:
    """Empty a lot that was made up of stock and of units built for it."""
    draft.idle[product, 0] += lot[0]
    lot[0] = 0.0
    for day in range(1, len(lot)):
        if lot[day] > 0:
            build(draft, product, day, -lot[day])
            lot[day] = 0.0


@kernel
def ready_day(lot: Floats) -> int:
    day = len(lot) - 1
    while day > 0 and lot[day] <= EPSILON:
        day -= 1
    return day
