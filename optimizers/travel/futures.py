"""The best trips in each of many futures, and from them what a unit more or fewer is worth.

In a future all later prices are known, so each is one acquisition problem, which must agree with
`exact.SaaModel` on that scenario. Each search starts from the last one's packages, since one
decision differs little from the next.

    held[good]       units that are paid for
    bound[s, good]   rooms that a standing bid will win, wanted or not
    later[s, good]   the price of the first further unit, and `rise` what each adds to the next
    resale[s, good]  what a spare one sells for; each further one brings `decay` of that
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from optimizers.kernels.compiled import Floats, Ints, kernel
from optimizers.travel.acquisition import search
from optimizers.travel.packages import (
    N_GOODS,
    UNAVAILABLE,
    improve_in_pairs,
    improve_singly,
    line_cost,
    net_value,
    party_of,
    recover,
)

# Subgradient steps for a future whose prices have changed much.
THOROUGH_STEPS = 24
# A thread is not worth waking for fewer futures than this.
LEAST_SHARE = 32


class Supply(NamedTuple):
    held: Ints
    bound: Ints
    later: Floats
    rise: Floats
    resale: Floats
    decay: float = 1.0


class _State(NamedTuple):
    party: Floats  # as in `packages`
    packages: Ints  # [s, client]
    used: Ints  # [s, good]
    lines: Floats  # [s, good, unit]
    duals: Floats  # [s, good]
    takings: Floats  # [s, good], from selling all that is held
    worth: Floats  # [s], with the takings


class Futures:
    def __init__(self, values: Floats, count: int, threads: int = 1) -> None:
        self.count, self._clients, self._threads = count, len(values), threads
        self._state = _State(
            party_of(values),
            np.zeros((count, len(values)), dtype=np.int64),
            np.zeros((count, N_GOODS), dtype=np.int64),
            np.zeros((count, N_GOODS, len(values) + 1)),
            np.zeros((count, N_GOODS)),
            np.zeros((count, N_GOODS)),
            np.zeros(count),
        )

    @property
    def packages(self) -> Ints:
        return self._state.packages

    @property
    def worth(self) -> Floats:
        """[s]: the trips' utility, less all that is still to be paid."""
        return self._state.worth

    def settle(self, supply: Supply, thorough: bool) -> None:
        """Find each future's best packages with this supply."""
        later = np.minimum(supply.later, UNAVAILABLE)
        self.supply = supply._replace(held=supply.held.copy(), later=later)
        steps = THOROUGH_STEPS * thorough
        self._share(self.count, lambda *span: _settle(self._state, self.supply, steps, *span))

    def receive(self, good: int, units: int, thorough: bool = False) -> None:
        """Take in a purchase, or with negative `units` a sale."""
        self.supply.held[good] += units
        self.settle(self.supply, thorough)

    def stop_buying(self, goods: Sequence[int]) -> None:
        self.supply.later[:, list(goods)] = UNAVAILABLE
        self.settle(self.supply, thorough=True)

    @property
    def used(self) -> Ints:
        """[s, good]"""
        return self._state.used

    def unit_values(self, good: int, most: int, thorough: bool = True) -> Floats:
        """[s, unit]: what each of `most` more units adds, if none can be bought later."""
        return np.diff(self._ladder((int(good), 0, True, thorough), most, self.count))

    def trade_values(
        self, goods: Sequence[int], count: int, thorough: bool
    ) -> list[tuple[float, float]]:
        """The mean gain from one more of each, and loss from one fewer, in `count` futures."""
        worths = np.zeros((len(goods), count, 3))
        query = np.array(goods, dtype=np.int64), False, thorough
        self._share(
            count, lambda *span: _trade_each(self._state, self.supply, query, worths, *span)
        )
        means, held = (worths.sum(axis=1) / count).tolist(), self.supply.held[query[0]].tolist()
        return [
            (high - middle, middle - low) if units > 0 else (middle - low, np.inf)
            for (low, middle, high), units in zip(means, held, strict=True)
        ]

    def _ladder(self, query: tuple[int, int, bool, bool], high: int, count: int) -> Floats:
        worths, whole = np.empty((count, high + 1)), (*query, high + 1)
        self._share(count, lambda *span: _climb(self._state, self.supply, whole, worths, *span))
        return worths

    def _share(self, count: int, work: Callable[..., None]) -> None:
        """Futures are independent, so the answer is the same on any number of threads."""

        def run(span: tuple[int, int]) -> None:
            clients, used = np.empty((2, self._clients), np.int64), np.empty(N_GOODS, np.int64)
            work(*span, (clients[0], clients[1], used, np.empty(N_GOODS)))

        threads = min(self._threads, count // LEAST_SHARE)
        if threads <= 1:
            run((0, count))
        else:
            edges = [count * thread // threads for thread in range(threads + 1)]
            list(_pool(self._threads).map(run, pairwise(edges)))


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads)


_Scratch = tuple[Ints, Ints, Ints, Floats]


@kernel
def _price(
    held: int, later: float, rise: float, resale: float, decay: float, line: Floats
) -> float:
    """Fill in a priceline, and return the takings from selling all that is held.

    Using a held unit costs its sale, or the price of buying it back if that is less.
    """
    for unit in range(held, len(line)):
        line[unit] = min(later + rise * (unit - held), UNAVAILABLE)
    takings = 0.0
    for unit in range(held - 1, -1, -1):
        if unit < len(line):
            line[unit] = min(resale, later)
        takings += resale
        resale *= decay
    return takings


@kernel
def _settle(
    state: _State, supply: Supply, steps: int, first: int, stop: int, scratch: _Scratch
) -> None:
    choices, _, _, excess = scratch
    for s in range(first, stop):
        lines, packages, used, takings = state.lines[s], state.packages[s], state.used[s], 0.0
        for good in range(N_GOODS):
            held, later = supply.held[good] + supply.bound[s, good], supply.later[s, good]
            rise, resale = supply.rise[s, good], supply.resale[s, good]
            state.takings[s, good] = _price(held, later, rise, resale, supply.decay, lines[good])
            takings += state.takings[s, good]
        search(state.party, lines, state.duals[s], packages, used, steps, (choices, excess))
        state.worth[s] = net_value(state.party, lines, packages, used) + takings


@kernel
def _climb(
    state: _State,
    supply: Supply,
    query: tuple[int, int, bool, bool, int],
    worths: Floats,
    first: int,
    stop: int,
    scratch: _Scratch,
) -> None:
    """worths[s, rung] with `low + rung` more of a good, going out from the settled packages."""
    good, low, last_chance, thorough, rungs = query
    trial, before, used, _ = scratch
    party, held = state.party, supply.held[good]
    for s in range(first, stop):
        lines, line = state.lines[s], state.lines[s, good]
        rise, resale = supply.rise[s, good], supply.resale[s, good]
        later = UNAVAILABLE if last_chance else supply.later[s, good]
        sales = 0.0
        for each in range(N_GOODS):  # a kernel that calls `sum` imports SciPy as it loads
            sales += state.takings[s, each]
        others = sales - state.takings[s, good]
        for step in range(-1, 2, 2):
            for client in range(len(trial)):
                trial[client] = state.packages[s, client]
            for each in range(N_GOODS):
                used[each] = state.used[s, each]
            worth = state.worth[s] - sales
            start = min(max(used[good] - held - low, 0), rungs - 1) if last_chance else -low
            rung, spare = start + (step > 0), False
            while 0 <= rung < rungs:
                last, further = max(used[good] - 1, 0), used[good]
                margins, cost = (line[last], line[further]), line_cost(line, further)
                takings = _price(held + low + rung, later, rise, resale, supply.decay, line)
                # No client switches unless the last unit in use got dearer, or the next cheaper.
                dearer, moved = line[last] > margins[0] and further > 0, False
                if thorough and (dearer or line[further] < margins[1]) and not spare:
                    improve_in_pairs(party, lines, trial, used)
                    moved = True
                elif dearer:
                    for client in range(len(trial)):
                        before[client] = trial[client]
                    moved = recover(party, lines, trial, used, before)
                elif line[further] < margins[1]:
                    moved = improve_singly(party, lines, trial, used)
                if moved:
                    worth = net_value(party, lines, trial, used)
                else:
                    worth += cost - line_cost(line, further)
                worths[s, rung] = worth + takings + others
                spare = step > 0 and used[good] < held + low + rung
                rung += step
            _price(
                held + supply.bound[s, good],
                supply.later[s, good],
                rise,
                resale,
                supply.decay,
                line,
            )


@kernel
def _trade_each(
    state: _State,
    supply: Supply,
    query: tuple[Ints, bool, bool],
    worths: Floats,
    first: int,
    stop: int,
    scratch: _Scratch,
) -> None:
    """worths[good, s, rung], from one fewer if any is held, up to one more."""
    goods, last_chance, thorough = query
    for place in range(len(goods)):
        low = -1 if supply.held[goods[place]] > 0 else 0
        ladder = goods[place], low, last_chance, thorough, 2 - low
        _climb(state, supply, ladder, worths[place], first, stop, scratch)
