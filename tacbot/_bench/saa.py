"""`tacbot bench saa`: the fast path against two ILPs, on problems from real play."""

import time
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from statistics import fmean, median
from typing import Any

import numpy as np

from agent.travel.strategies.roxybot import RoxyBot
from optimizers.travel import saa
from optimizers.travel.exact import SaaModel
from optimizers.travel.problem import BiddingProblem
from protocol.chance import stream
from protocol.travel.goods import HOTELS
from protocol.travel.rules import STANDARD
from protocol.travel.view import TravelView
from tacbot._agents.names import Recipe, find
from tacbot._agents.simulation import play_game
from tacbot._games.travel import GAME

STAGES = STANDARD.length // STANDARD.hotel_period
# Some problems take HiGHS many minutes. Stopping it can only understate the speedup, and the best
# bound then stands in for the optimum, which can only understate the quality.
TIME_LIMIT, COMPACT_TIME_LIMIT = 8.0, 4.0
MUCH_TO_GAIN = 500
# With less than this to gain there is nothing to take a fraction of.
NO_GAIN = 0.01


@dataclass(frozen=True)
class Row:
    time: float  # in the game
    fast_seconds: float
    thesis_seconds: float
    compact_seconds: float
    stated_gap: float  # from the fast path's value to its own dual bound
    gain: float  # of the optimum, over buying nothing more
    lost: float  # by the fast path's decisions

    @property
    def quality(self) -> float:
        return 1 - self.lost / self.gain if self.gain > NO_GAIN else float(self.lost <= NO_GAIN)


def recorded_problems(count: int, seed: int) -> Iterator[tuple[float, BiddingProblem]]:
    """RoxyBot's own problems, spread evenly over the stages, from a new game every nine."""
    rng = stream(seed, "benchmark")
    games = -(-count // STAGES)
    stages = np.linspace(0, games * STAGES, count, endpoint=False).astype(int)
    for game in range(games):
        seen = _record_game(seed + game, dummies=4 * (game % 2))
        for stage in stages[stages // STAGES == game] % STAGES:
            choices = [pair for pair in seen if pair[0] // STANDARD.hotel_period == stage]
            yield choices[rng.integers(len(choices))]


def _record_game(seed: int, dummies: int) -> list[tuple[float, BiddingProblem]]:
    seen = []

    class Recording(RoxyBot):
        def predict(self, view: TravelView) -> BiddingProblem:
            seen.append((view.time, super().predict(view)))
            return seen[-1][1]

    field = [Recipe("roxybot", Recording, {})] * (STANDARD.agents - dummies)
    play_game(GAME, field + [find(GAME, "dummy")] * dummies, seed, STANDARD)
    return seen


def buying_nothing_more(problem: BiddingProblem) -> float:
    """The value of using or selling what is held, and of the rooms that HQW forces on the seat."""
    no_supply = np.full(problem.buy_later.shape, np.inf)
    no_supply[:, HOTELS] = problem.buy_later[:, HOTELS]
    forced = np.zeros(no_supply.shape, dtype=np.int64)
    for hotel in problem.open_hotels:
        bids = problem.winning_bids(hotel)
        forced[bids == bids.min(), hotel] = problem.hqw[hotel]
    return true_value(replace(problem, buy_later=no_supply), forced)


def true_value(problem: BiddingProblem, acquired: Any) -> float:
    """What a first stage is worth when every scenario then gets its exact best allocation."""
    values = []
    for s in range(problem.scenarios):
        buy, sell = problem.buy_later[[s]], problem.sell_later[[s]]
        model = SaaModel(replace(problem, hqw=0 * problem.hqw, buy_later=buy, sell_later=sell))
        model.fix(acquired[[s]])
        values.append(model.solve().value)
    return fmean(values)


def measure(moment: float, problem: BiddingProblem) -> Row:
    started = time.process_time()
    plan = saa.solve(problem)
    fast = max(time.process_time() - started, 1e-6)  # Windows counts it coarsely
    thesis, compact = SaaModel(problem, printed=True), SaaModel(problem)
    bounds = thesis.solve(None, TIME_LIMIT).bound, compact.bound_within(COMPACT_TIME_LIMIT)
    optimum = min(plan.bound, *bounds)
    gain = optimum - buying_nothing_more(problem)
    lost = max(optimum - true_value(problem, plan.acquired), 0.0)
    return Row(moment, fast, thesis.seconds, compact.seconds, plan.bound - plan.value, gain, lost)


def run(count: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    rows = []
    for moment, problem in recorded_problems(count, seed):
        rows.append(measure(moment, problem))
        step()
    fast = fmean(row.fast_seconds for row in rows)
    thesis = fmean(row.thesis_seconds for row in rows)
    compact = fmean(row.compact_seconds for row in rows)
    large = [row.quality for row in rows if row.gain > MUCH_TO_GAIN]
    return {
        "baseline": "the thesis's ILP under HiGHS, the solver's processor time only",
        "problems": len(rows),
        "speedup": thesis / fast,
        "speedup_median": median(row.thesis_seconds / row.fast_seconds for row in rows),
        "speedup_compact": compact / fast,
        "speedup_compact_median": median(row.compact_seconds / row.fast_seconds for row in rows),
        "fast_seconds": fast,
        "thesis_ilp_seconds": thesis,
        "compact_ilp_seconds": compact,
        "quality_mean": fmean(row.quality for row in rows),
        "quality_worst": min(row.quality for row in rows),
        "problems_over_500": len(large),
        "quality_worst_over_500": min(large, default=None),
        "stated_gap_mean": fmean(row.stated_gap for row in rows),
        "points_lost_mean": fmean(row.lost for row in rows),
        "points_lost_worst": max(row.lost for row in rows),
        "rows": [asdict(row) for row in rows],
    }
