"""Sample average approximation: the bids that do best on average over the scenarios.

The fast path relaxes the problem (`saa_dual`), rounds, and searches from there (`saa_primal`). It
must agree with `exact.SaaModel`. EVM is this on `problem.expected()`, and SAA* is this on a problem
that has extreme scenarios.
"""

import numpy as np

from optimizers.kernels.compiled import Floats
from optimizers.travel import saa_primal
from optimizers.travel.packages import FIRST_TICKET, N_GOODS
from optimizers.travel.problem import BiddingProblem, Plan
from optimizers.travel.saa_arrays import arrays_of
from optimizers.travel.saa_dual import relax

ITERATIONS = 60
MAX_SWEEPS = 3


def solve(problem: BiddingProblem, iterations: int = ITERATIONS) -> Plan:
    arrays = arrays_of(problem)
    acquired, packages, bound = relax(arrays, iterations)
    solution = saa_primal.start(arrays, np.floor(acquired + 0.5).astype(np.int64), packages)
    scenarios = np.arange(problem.scenarios)
    saa_primal.reallocate(arrays.values, solution, scenarios)
    for sweep in range(MAX_SWEEPS):
        # Restarting each scenario from another's packages shakes it out of a local optimum.
        saa_primal.reallocate(arrays.values, solution, np.roll(scenarios, 1 + sweep))
        if not saa_primal.adjust_each(arrays, solution):
            break
    value = saa_primal.value(solution)
    return Plan(solution.acquired, solution.packages, value, max(bound, value))


def ticket_values(problem: BiddingProblem, plan: Plan) -> tuple[Floats, Floats]:
    """The prices at which buying, and selling, one ticket now would leave the plan no better off.

    Both are indexed by good, and are NaN where the plan trades already or has nothing to sell.
    """
    arrays = arrays_of(problem)
    untraded = FIRST_TICKET + np.flatnonzero(plan.acquired[0, FIRST_TICKET:] == 0)
    arrays.ask[:, untraded] = arrays.bid[untraded] = 0.0
    arrays.low[untraded], arrays.high[untraded] = -problem.holdings[untraded].clip(0, 1), 1
    solution = saa_primal.start(arrays, plan.acquired, plan.packages)
    gains = np.full((N_GOODS, 3, problem.scenarios), np.nan)
    saa_primal.try_trades(arrays, solution, untraded, gains)
    to_sell, _, to_buy = gains.mean(axis=2).T
    return to_buy, np.where(problem.holdings > 0, -to_sell, np.nan)
