"""The sums over a line's days. Entry 0 is the day on which the RFQs were sent, and 1 is today."""

import math

from optimizers.kernels.compiled import Ints, kernel


@kernel
def expect(expected: Ints, capacity: int, nominal: int, pull: float) -> None:
    """Capacity is expected to drift back to the nominal."""
    expected[0], level = 0, float(capacity)
    for day in range(1, len(expected)):
        expected[day] = math.floor(level)
        level = (1 - pull) * level + pull * nominal


@kernel
def commit(due: Ints, expected: Ints, overdue: int, stock: int, committed: Ints) -> int:
    """Give each day's capacity to the orders, as late as possible. Returns what must exist now."""
    spilled = 0
    for day in range(len(due) - 1, 0, -1):
        committed[day] = min(spilled + due[day], expected[day])
        spilled += due[day] - committed[day]
    unmade = max(spilled + overdue - stock, 0)
    for day in range(1, len(due)):
        extra = min(expected[day] - committed[day], unmade)
        committed[day] += extra
        unmade -= extra
    return spilled + overdue


@kernel
def spill(load: Ints, capacity: Ints, spilled: Ints) -> int:
    """The work that must be done by each day for the days after it.

    Returns the first day but the last with none, or -1.
    """
    clear, spilled[-1] = -1, 0
    for day in range(len(load) - 2, -1, -1):
        spilled[day] = max(spilled[day + 1] + load[day + 1] - capacity[day + 1], 0)
        clear = clear if spilled[day] else day
    return clear


@kernel
def net_of_stock(committed: Ints, free: int, load: Ints) -> None:
    """The work of each day, once the free stock has gone to the earliest."""
    for day in range(len(load)):
        covered = min(committed[day], free)
        load[day], free = committed[day] - covered, free - covered
    load[0] = 0


@kernel
def needed_by(load: Ints, capacity: int, finish: int) -> int:
    """The work up to that day, and what the later days cannot do themselves."""
    units = 0
    for day in range(len(load) - 1, finish, -1):
        units = max(units + load[day] - capacity, 0)
    for day in range(finish + 1):
        units += load[day]
    return units


@kernel
def hold_back(expected: Ints, horizon: int, reduction: float, willing: Ints) -> None:
    """The capacity that the supplier offers, which is less for each day past the horizon."""
    for day in range(len(expected)):
        willing[day] = math.floor(expected[day] * max(1 - reduction * max(day - horizon, 0), 0))
