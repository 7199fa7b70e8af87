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
from optimizers.travel.saa_dual import relax
from optimizers.travel.saa_layout import Layout, lay_out
from optimizers.travel.saa_primal import Solution

ITERATIONS = 60
MAX_SWEEPS = 3


def solve(problem: BiddingProblem, iterations: int = ITERATIONS) -> Plan:
    layout = lay_out(problem)
    acquired, packages, bound = relax(layout, iterations)
    solution = saa_primal.start(layout, np.floor(acquired + 0.5).astype(np.int64), packages)
    saa_primal.reallocate(layout.values, solution, np.arange(problem.scenarios))
    for sweep in range(MAX_SWEEPS):
        _borrow(layout, solution, sweep)
        if not saa_primal.adjust_each(layout, solution):
            break
    value = saa_primal.value(solution)
    return Plan(solution.acquired, solution.packages, value, max(bound, value))


def _borrow(layout: Layout, solution: Solution, sweep: int) -> None:
    """Restart each scenario from another's packages, which shakes it out of a local optimum."""
    scenarios = len(solution.worth)
    neighbours = (np.arange(scenarios) - 1 - sweep) % scenarios
    saa_primal.reallocate(layout.values, solution, neighbours)


def ticket_values(problem: BiddingProblem, plan: Plan) -> tuple[Floats, Floats]:
    """The prices at which buying, and selling, one ticket now would leave the plan no better off.

    Both are indexed by good, and are NaN where the plan trades already or has nothing to sell.
    """
    layout = lay_out(problem)
    untraded = FIRST_TICKET + np.flatnonzero(plan.acquired[0, FIRST_TICKET:] == 0)
    layout.ask[:, untraded] = layout.bid[untraded] = 0.0
    layout.low[untraded], layout.high[untraded] = -problem.holdings[untraded].clip(0, 1), 1
    solution = saa_primal.start(layout, plan.acquired, plan.packages)
    gains = np.full((N_GOODS, 3, problem.scenarios), np.nan)
    saa_primal.try_trades(layout, solution, untraded, gains)
    to_sell, _, to_buy = gains.mean(axis=2).T
    return to_buy, np.where(problem.holdings > 0, -to_sell, np.nan)
