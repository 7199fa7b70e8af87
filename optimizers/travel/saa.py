"""Sample average approximation: the bids that do best on average over the scenarios.

The fast path relaxes the problem (`saa_dual`), rounds, and searches from there (`saa_primal`). It
must agree with `exact.SaaModel`. EVM is this on `problem.expected()`, and SAA* is this on a problem
that has extreme scenarios.
"""

import numpy as np

from optimizers.kernels.compiled import Floats
from optimizers.travel import saa_primal
from optimizers.travel.packages import FIRST_HOTEL, FIRST_TICKET, N_GOODS
from optimizers.travel.problem import BiddingProblem, Plan
from optimizers.travel.saa_arrays import SaaArrays, arrays_of
from optimizers.travel.saa_dual import Relaxed, relax

ITERATIONS = 60
# From the last problem's prices: for flights and tickets alone, and for hotel bids too.
WARM_ITERATIONS = 8, 12
MAX_SWEEPS = 3

_GOODS = np.arange(N_GOODS)
_ROOMS = slice(FIRST_HOTEL, FIRST_TICKET)
_TICKETS = slice(FIRST_TICKET, None)


def solve(problem: BiddingProblem, iterations: int = ITERATIONS) -> Plan:
    arrays = arrays_of(problem)
    return _plan(arrays, relax(arrays, len(problem.clients), iterations), thorough=True)


def ticket_values(problem: BiddingProblem, plan: Plan) -> tuple[Floats, Floats]:
    """The prices at which buying, and selling, one ticket now would leave the plan no better off.

    Both are indexed by good, and are NaN where the plan trades already or has nothing to sell.
    """
    return _ticket_values(arrays_of(problem), plan)


class Series:
    """One seat's problems in turn. Until hotel prices change, each starts from the last one."""

    def __init__(self) -> None:
        self._last: tuple[Floats, Relaxed] | None = None

    def solve(self, problem: BiddingProblem, thorough: bool) -> tuple[Plan, tuple[Floats, Floats]]:
        """The plan and its `ticket_values`. Its hotel bids are rough unless it is `thorough`."""
        arrays, clients = arrays_of(problem), len(problem.clients)
        rooms = arrays.ask[:, _ROOMS].copy()
        if self._last is None or not np.array_equal(rooms, self._last[0]):
            relaxed, thorough = relax(arrays, clients, ITERATIONS), True
        else:
            relaxed = relax(arrays, clients, WARM_ITERATIONS[thorough], self._last[1])
            if not thorough:
                relaxed = relaxed._replace(packages=self._last[1].packages)
        plan = _plan(arrays, relaxed, thorough)
        self._last = rooms, relaxed._replace(packages=plan.packages)
        return plan, _ticket_values(arrays, plan)


def _plan(arrays: SaaArrays, relaxed: Relaxed, thorough: bool) -> Plan:
    solution = saa_primal.start(arrays, np.floor(relaxed.acquired + 0.5), relaxed.packages)
    scenarios = np.arange(len(relaxed.packages))
    saa_primal.reallocate(arrays.party, solution, scenarios)
    # A quick plan keeps the rounded rooms, and trades no ticket that the relaxation left alone.
    traded = relaxed.acquired[0, _TICKETS].nonzero()[0] + FIRST_TICKET
    goods = _GOODS if thorough else np.concatenate([_GOODS[:FIRST_HOTEL], traded])
    for sweep in range(MAX_SWEEPS):
        # Restarting each scenario from another's packages shakes it out of a local optimum.
        if thorough:
            saa_primal.reallocate(arrays.party, solution, (scenarios - 1 - sweep) % len(scenarios))
        if not saa_primal.adjust_each(arrays, solution, goods):
            break
    value = saa_primal.value(solution)
    return Plan(solution.acquired, solution.packages, value, max(relaxed.bound, value))


def _ticket_values(arrays: SaaArrays, plan: Plan) -> tuple[Floats, Floats]:
    """This uses up `arrays`."""
    untraded = FIRST_TICKET + (plan.acquired[0, _TICKETS] == 0).nonzero()[0]
    held = arrays.owned > 0
    arrays.ask[:, untraded] = arrays.bid[untraded] = 0.0
    arrays.low[untraded], arrays.high[untraded] = -1 * held[untraded], 1
    solution = saa_primal.start(arrays, plan.acquired, plan.packages)
    gains = np.full((3, N_GOODS), np.nan)
    saa_primal.try_trades(arrays, solution, untraded, gains)
    return gains[2], np.where(held, -gains[0], np.nan)
