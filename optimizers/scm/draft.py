"""What a plan has left of the factory: the books that the fast schedulers and bidders keep.

Days here are ready days, on which a unit can first ship: 0 is the stock, and r is what is built on
day r - 1. A lot is the units that one job takes, by ready day.
"""

from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.scm.problem import Factory

# Units. Less than this is rounding error.
CRUMB = 1e-9


class Ledger(NamedTuple):
    cycles: Floats  # [product]
    needs: Ints  # [product, :], its limited components, ended by -1
    free: Floats  # [day], cycles
    spare: Floats  # [component, day], all that has come less all that is used, up to the day
    built: Floats  # [product, day]
    idle: Floats  # [product, day], in stock or built, and claimed by nobody

    def copy(self) -> "Ledger":
        return Ledger(self.cycles, self.needs, *(book.copy() for book in self[2:]))

    @property
    def production(self) -> Floats:
        """As a `Schedule` has it."""
        return np.where(self.built > CRUMB, self.built, 0.0).T[1:]


def open_ledger(factory: Factory) -> Ledger:
    limited = np.isfinite(factory.components)
    parts = factory.parts[:, limited] > 0
    products, components = parts.shape
    days = factory.horizon + 1
    needs = np.full((products, components + 1), -1)
    needs[:, :-1] = np.sort(np.where(parts, np.arange(components), -1))[:, ::-1]
    spare = np.zeros((components, days))
    spare[:, 2:] = np.cumsum(factory.arrivals[: max(days - 2, 0), limited], axis=0).T
    spare += factory.components[limited, None]
    built, idle = np.zeros((2, products, days))
    idle[:, 0] = factory.stock
    free = np.concatenate(([0.0], factory.capacity))
    return Ledger(factory.cycles.astype(float), needs, free, spare, built, idle)


@kernel
def room(ledger: Ledger, product: int, day: int) -> float:
    """How many more units could be made ready on `day`."""
    units: float = ledger.free[day] / ledger.cycles[product]
    for component in ledger.needs[product]:
        if component < 0 or units <= CRUMB:
            break
        for later in range(day, len(ledger.free)):
            units = min(units, ledger.spare[component, later])
    return units if units > CRUMB else 0.0


@kernel
def build(ledger: Ledger, product: int, day: int, units: float) -> None:
    """Book the cycles and components. Negative `units` give them back."""
    ledger.built[product, day] += units
    ledger.free[day] -= units * ledger.cycles[product]
    for component in ledger.needs[product]:
        if component < 0:
            break
        for later in range(day, len(ledger.free)):
            ledger.spare[component, later] -= units


@kernel
def make(
    ledger: Ledger, product: int, want: float, days: tuple[int, int, int], whole: bool, lot: Floats
) -> float:
    """Build into `lot` on each of `range(*days)` in turn. Returns what is still wanted."""
    for day in range(days[0], days[1], days[2]):
        if want <= CRUMB:
            break
        if ledger.free[day] > CRUMB:
            units = room(ledger, product, day)
            units = min(want, np.floor(units + CRUMB) if whole else units)
            if units > 0:
                build(ledger, product, day, units)
                lot[day] += units
                want -= units
    return want


@kernel
def claim(ledger: Ledger, product: int, want: float, last: int, lot: Floats) -> float:
    """Move idle units to `lot`, the latest ready by `last` first. Returns what is still wanted."""
    for day in range(last, -1, -1):
        units = min(want, ledger.idle[product, day])
        ledger.idle[product, day] -= units
        lot[day] += units
        want -= units
        if want <= CRUMB:
            break
    return want


@kernel
def undo(ledger: Ledger, product: int, lot: Floats) -> None:
    """Empty a lot that was made up of stock and of units built for it."""
    ledger.idle[product, 0] += lot[0]
    lot[0] = 0.0
    for day in range(1, len(lot)):
        if lot[day] > 0:
            build(ledger, product, day, -lot[day])
            lot[day] = 0.0


@kernel
def ready_day(lot: Floats) -> int:
    day = len(lot) - 1
    while day > 0 and lot[day] <= CRUMB:
        day -= 1
    return day
