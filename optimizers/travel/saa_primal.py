"""The second half of fast SAA: from a rounded first stage to a local optimum.

Given the amounts acquired, each scenario is an allocation problem with pricelines, which local
search solves. Then one good at a time, one unit more and one fewer are tried in every scenario, and
the best change that a trade or a bid can bring about is kept.
"""

from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.travel.packages import (
    N_GOODS,
    TOLERANCE,
    count_goods,
    improve_in_pairs,
    improve_singly,
    line_cost,
    net_value,
    recover,
)
from optimizers.travel.saa_arrays import SaaArrays

IMPOSSIBLE = -1e15


class Solution(NamedTuple):
    acquired: Ints  # [scenario, good]
    packages: Ints  # [scenario, client]
    lines: Floats  # [scenario, good, unit]
    takings: Floats  # [scenario, good], whatever the clients use
    worth: Floats  # [scenario], the packages' utility less their cost on the pricelines
    # The last trial of one unit fewer (0), no change (1) and one more (2):
    gains: Floats  # [change, scenario]
    trials: Ints  # [change, scenario, client]
    # Scratch:
    used: Ints  # [good]
    curve_gains: Floats  # [level, change], from this level up
    curve: Ints  # [level], the amount acquired
    changes: Ints  # [level]


def start(arrays: SaaArrays, acquired: Ints | Floats, packages: Ints) -> Solution:
    scenarios, clients = packages.shape
    solution = Solution(
        np.array(acquired, dtype=np.int64, order="C"),
        np.array(packages, dtype=np.int64, order="C"),
        np.zeros((scenarios, N_GOODS, clients + 1)),
        np.zeros((scenarios, N_GOODS)),
        np.zeros(scenarios),
        np.zeros((3, scenarios)),
        np.zeros((3, scenarios, clients), dtype=np.int64),
        np.zeros(N_GOODS, dtype=np.int64),
        np.zeros((scenarios, 3)),
        np.zeros(scenarios + 1, dtype=np.int64),
        np.zeros(scenarios, dtype=np.int64),
    )
    _price_all(arrays, solution)
    return solution


def value(solution: Solution) -> float:
    return float((solution.worth.sum() + solution.takings.sum()) / len(solution.worth))


@kernel
def _price(arrays: SaaArrays, s: int, good: int, acquired: int, line: Floats) -> float:
    """Fill in a good's priceline, and return the takings from selling all that can be sold."""
    later, resale = arrays.buy_later[s, good], arrays.sell_later[s, good]
    have = arrays.owned[good] + acquired
    sellable = max(arrays.owned[good] + min(acquired, 0), 0)
    for unit in range(len(line)):
        line[unit] = 0.0 if unit < have - sellable else min(resale, later) if unit < have else later
    paid = acquired * (arrays.ask[s, good] if acquired > 0 else arrays.bid[good])
    return float(sellable * resale + min(have, 0) * later - paid)


@kernel
def _price_all(arrays: SaaArrays, solution: Solution) -> None:
    used = solution.used
    for s in range(len(solution.worth)):
        lines, packages = solution.lines[s], solution.packages[s]
        for good in range(N_GOODS):
            acquired = solution.acquired[s, good]
            solution.takings[s, good] = _price(arrays, s, good, acquired, lines[good])
        count_goods(packages, used)
        solution.worth[s] = net_value(arrays.party, lines, packages, used)


@kernel
def reallocate(party: Floats, solution: Solution, neighbours: Ints) -> None:
    """Improve each scenario's packages, also by starting from those of `neighbours[scenario]`."""
    used, trial = solution.used, solution.trials[1, 0]
    for s in range(len(solution.worth)):
        for client in range(len(trial)):
            trial[client] = solution.packages[neighbours[s], client]
        count_goods(trial, used)
        improve_in_pairs(party, solution.lines[s], trial, used)
        worth = net_value(party, solution.lines[s], trial, used)
        if worth > solution.worth[s]:
            solution.worth[s] = worth
            for client in range(len(trial)):
                solution.packages[s, client] = trial[client]


@kernel
def _try_changes(arrays: SaaArrays, solution: Solution, good: int) -> None:
    """Fill in `gains` and `trials` for this good."""
    used, low, high = solution.used, arrays.low[good], arrays.high[good]
    for s in range(len(solution.worth)):
        lines, acquired, switched = solution.lines[s], solution.acquired[s, good], True
        packages, line = solution.packages[s], lines[good]
        for change in range(0, 3, 2):
            solution.gains[change, s] = IMPOSSIBLE
            if not low <= acquired + change - 1 <= high:
                continue
            trial = solution.trials[change, s]
            for client in range(len(trial)):
                trial[client] = packages[client]
            if switched:
                count_goods(trial, used)
            last, further = max(used[good] - 1, 0), used[good]
            margins, cost, switched = (line[last], line[further]), line_cost(line, further), False
            gain = _price(arrays, s, good, acquired + change - 1, line) - solution.takings[s, good]
            # No client switches unless the last unit in use got dearer, or the next one cheaper.
            if line[last] > margins[0] and further > 0:
                switched = recover(arrays.party, lines, trial, used, packages)
            elif line[further] < margins[1]:
                switched = improve_singly(arrays.party, lines, trial, used)
            if switched:
                gain += net_value(arrays.party, lines, trial, used) - solution.worth[s]
            else:
                gain += cost - line_cost(line, further)
            solution.gains[change, s] = gain
            _price(arrays, s, good, acquired, line)


@kernel
def try_trades(arrays: SaaArrays, solution: Solution, tickets: Ints, gains: Floats) -> None:
    """Fill in gains[change, good] for these tickets, as means over the scenarios."""
    for ticket in tickets:
        _try_changes(arrays, solution, ticket)
        for change in range(3):
            total = 0.0
            for gain in solution.gains[change]:
                total += gain
            gains[change, ticket] = total / len(solution.worth)


@kernel
def adjust_each(arrays: SaaArrays, solution: Solution, goods: Ints) -> bool:
    """Whether the trade or bid of any of these goods was changed."""
    changed = False
    for good in goods:
        if arrays.high[good] > arrays.low[good]:
            changed |= _adjust(arrays, solution, good)
    return changed


@kernel
def _adjust(arrays: SaaArrays, solution: Solution, good: int) -> bool:
    """Make the best change of one unit to a trade or to each level of a bid, if any gains."""
    scenarios = len(solution.worth)
    _try_changes(arrays, solution, good)
    level = arrays.level[good]
    _choose_changes(solution, good, level, arrays.low[good] + arrays.hqw[good])
    changed = False
    for s in range(scenarios):
        change = solution.changes[level[s]]
        if change != 1:
            changed = True
            solution.acquired[s, good] += change - 1
            takings = _price(arrays, s, good, solution.acquired[s, good], solution.lines[s, good])
            solution.worth[s] += solution.gains[change, s] + solution.takings[s, good] - takings
            solution.takings[s, good] = takings
            for client in range(solution.packages.shape[1]):
                solution.packages[s, client] = solution.trials[change, s, client]
    return changed


@kernel
def _choose_changes(solution: Solution, good: int, level: Ints, least: int) -> None:
    """The change at each level that gains most, starts at `least` or more and never rises."""
    scenarios, levels = len(level), 0
    best, amount, changes = solution.curve_gains, solution.curve, solution.changes
    for s in range(scenarios):
        best[s, 0] = best[s, 1] = best[s, 2] = 0.0
    for s in range(scenarios):
        levels = max(levels, level[s] + 1)
        amount[level[s]] = solution.acquired[s, good]
        for change in range(0, 3, 2):
            best[level[s], change] += solution.gains[change, s] - TOLERANCE
    for k in range(levels - 2, -1, -1):
        for change in range(3):
            after = _best_change(best[k + 1], amount[k] + change - amount[k + 1])
            best[k, change] += best[k + 1, after] if after >= 0 else IMPOSSIBLE
    if amount[0] - 1 < least:
        best[0, 0] = IMPOSSIBLE
    highest = 2
    for k in range(levels):
        changes[k] = _best_change(best[k], highest)
        highest = amount[k] + changes[k] - amount[k + 1]


@kernel
def _best_change(gains: Floats, highest: int) -> int:
    best = -1
    for change in range(min(highest, 2) + 1):
        if best < 0 or gains[change] > gains[best]:
            best = change
    return best
