"""`tacbot bench marginal`: the Marginal Bidder against the multi-day ILP, on recorded days."""

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass
from statistics import fmean, median

import numpy as np

from agent.scm.strategies.botticelli import Botticelli, DayProblem
from optimizers.scm.bidding_ilp import ilp_bids
from optimizers.scm.marginal import marginal_bids
from optimizers.scm.problem import Bids
from protocol.scm.rules import STANDARD
from tacbot._agents.names import Recipe
from tacbot._agents.seating import fill_seats
from tacbot._agents.simulation import play_game
from tacbot._games.scm import GAME

# The thesis's rule would give these days two or three prices, which is no yardstick for quality.
PRICES = 10
FIELDS = ("botticelli*5", "dummy*5")
# Before this nobody has parts, and after it little is left to bid for.
FIRST_DAY, LAST_DAY = 5, STANDARD.days - 5


@dataclass(frozen=True)
class Row:
    day: int
    fast_seconds: float
    ilp_seconds: float  # the solver's own
    profit: float  # expected, from orders and offers
    ilp_profit: float
    ilp_bound: float
    orders_alone: float
    thesis_ilp_seconds: float  # with the thesis's rule for prices

    @property
    def quality(self) -> float:
        """Only the gain over making no offer counts, so that standing orders do not flatter it."""
        gain = self.ilp_profit - self.orders_alone
        return (self.profit - self.orders_alone) / gain if gain > 1 else 1.0


def recorded_days(count: int, seed: int) -> list[tuple[int, DayProblem]]:
    """Botticelli's own problems, spread evenly over a game, from each field in turn."""
    games: list[list[DayProblem]] = []

    class Recording(Botticelli):
        def bid(self, day: DayProblem) -> Bids:
            games[-1].append(day)
            return super().bid(day)

    for others in FIELDS[:count]:
        games.append([])
        field = [Recipe("botticelli", Recording, {}), *fill_seats(GAME, [others], 5)]
        play_game(GAME, field, seed, STANDARD)
    days = np.linspace(FIRST_DAY, LAST_DAY, 2 * count + 1)[1::2].astype(int).tolist()
    return [(day, games[i % len(games)][day]) for i, day in enumerate(days)]


def measure(number: int, day: DayProblem) -> Row:
    started = time.process_time()
    fast = marginal_bids(*day)
    seconds = time.process_time() - started
    ilp = ilp_bids(*day, prices=PRICES)
    alone = marginal_bids(day.factory, day.orders, []).schedule.value
    profits = fast.schedule.value, ilp.schedule.value
    return Row(number, seconds, ilp.seconds, *profits, ilp.bound, alone, ilp_bids(*day).seconds)


def run(count: int, seed: int, step: Callable[[], None]) -> dict[str, object]:
    rows = []
    for number, day in recorded_days(count, seed):
        rows.append(measure(number, day))
        step()
    fast, ilp = fmean(row.fast_seconds for row in rows), fmean(row.ilp_seconds for row in rows)
    return {
        "baseline": f"the multi-day ILP with {PRICES} prices and a 1% gap, solver time only",
        "days": len(rows),
        "speedup": ilp / fast,
        "speedup_median": median(row.ilp_seconds / row.fast_seconds for row in rows),
        "speedup_thesis_median": median(row.thesis_ilp_seconds / row.fast_seconds for row in rows),
        "fast_seconds": fast,
        "ilp_seconds": ilp,
        "quality_mean": fmean(row.quality for row in rows),
        "quality_worst": min(row.quality for row in rows),
        "profit_over_ilp_worst": min(row.profit / row.ilp_profit for row in rows),
        "profit_over_bound_worst": min(row.profit / row.ilp_bound for row in rows),
        "rows": [asdict(row) for row in rows],
    }
