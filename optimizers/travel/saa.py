"""Sample average approximation: the bids that do best on average over the scenarios.

The fast path relaxes the problem (`saa_dual`), rounds, and searches from there (`saa_primal`). It
must agree with `exact.SaaModel`. EVM is this on `problem.expected()`, and SAA* is this on a problem
that has extreme scenarios.
"""

import numpy as np

from optimizers.compiled import Floats
from optimizers.travel import saa_primal
from optimizers.travel.packages import N_GOODS
from optimizers.travel.problem import BiddingProblem, Plan
from optimizers.travel.saa_dual import relax
from optimizers.travel.saa_layout import Layout, lay_out
from optimizers.travel.saa_primal import Solution
from protocol.travel.goods import TICKETS

ITERATIONS = 60
MAX_SWEEPS = 3


def solve(problem: BiddingProblem, iterations: int = ITERATIONS) -> Plan:
    layout = lay_out(problem)
    acquired, packages, bound = relax(layout, iterations)
    solution = saa_primal.start(layout, np.floor(acquired + 0.5).astype(np.int64), packages)
    saa_primal.reallocate(layout.values, solution, np.arange(problem.scenarios))
    goods = np.flatnonzero(layout.high > layout.low).tolist()
    for sweep in range(MAX_SWEEPS):
        _borrow(layout, solution, sweep)
        changed = [good for good in goods if saa_primal.adjust(layout, solution, good)]
        if not changed:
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
    untraded = [ticket for ticket in TICKETS if not plan.trade(ticket)]
    layout.ask[:, untraded] = layout.bid[untraded] = 0.0
    solution = saa_primal.start(layout, plan.acquired, plan.packages)
    to_buy, to_sell = np.full(N_GOODS, np.nan), np.full(N_GOODS, np.nan)
    for ticket in untraded:
        owns = bool(problem.holdings[ticket] > 0)
        saa_primal.try_changes(layout, solution, int(ticket), -owns, 1)
        to_buy[ticket] = solution.gains[2].mean()
        if owns:
            to_sell[ticket] = -solution.gains[0].mean()
    return to_buy, to_sell
