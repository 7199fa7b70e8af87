import numpy as np
import pulp
import pytest

from optimizers.scm.season import Assembly, Traders, plan_season

PARTS, CYCLES = np.array([[1, 1, 0], [1, 0, 1]]), np.array([4, 6])
LENGTHS = np.array([1.0, 1.0, 3.0, 7.0])
CAPACITY, PIECES = 200, 60


def market(seed):
    """A buyer for each product, and a seller for each component."""
    rng, shape = np.random.default_rng(seed), (5, len(LENGTHS))
    buys = np.array([[1], [1], [0], [0], [0]]) * np.ones(shape)
    top = np.where(buys, rng.uniform(900, 1500, shape), rng.uniform(200, 400, shape))
    traders = Traders(np.arange(5), top, rng.uniform(3, 12, shape), 60 * (buys - 1), 60 * buys)
    return rng.uniform(0, 20, shape), traders


def best_value(supply, traders):
    """A linear program, with each curve cut into steps of one unit a day."""
    problem, gains = pulp.LpProblem("season", pulp.LpMaximize), []
    held = [0] * len(supply)
    for period, length in enumerate(LENGTHS):
        built = [problem.add_variable(f"b{period}_{p}", 0, None if period else 0) for p in (0, 1)]
        problem += pulp.lpDot(CYCLES.tolist(), built) <= CAPACITY
        made = [*built, *(-pulp.lpDot(column.tolist(), built) for column in PARTS.T)]
        for good in range(len(supply)):
            sign = 1 if traders.most[good, period] else -1
            steps = [problem.add_variable(f"s{period}_{good}_{k}", 0, 1) for k in range(PIECES)]
            middles = sign * (np.arange(PIECES) + 0.5)
            worth = traders.top[good, period] - traders.slope[good, period] * middles
            gains.append(pulp.lpDot((sign * length * worth).tolist(), steps))
            flow = made[good] - sign * pulp.lpSum(steps)
            held[good] = held[good] + float(supply[good, period]) + float(length) * flow
            problem += held[good] >= 0
    problem += pulp.lpSum(gains)
    problem.solve(pulp.HiGHS(msg=False))
    return pulp.value(problem.objective)


@pytest.mark.parametrize("seed", range(3))
def test_the_plan_is_feasible_and_worth_what_a_linear_program_finds(seed):
    supply, traders = market(seed)
    _, production, trades = plan_season(
        Assembly(PARTS, CYCLES, CAPACITY), LENGTHS, supply, traders, 20_000
    )
    flows = np.vstack((production, -PARTS.T @ production)) - trades
    assert (supply + flows * LENGTHS).cumsum(axis=1).min() > -0.01
    assert (CYCLES @ production).max() < CAPACITY + 0.01 and not production[:, 0].any()
    value = ((traders.top - traders.slope * trades / 2) * trades * LENGTHS).sum()
    assert value == pytest.approx(best_value(supply, traders), rel=1e-3)
