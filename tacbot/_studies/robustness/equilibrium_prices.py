"""Section 10.7 and tables 10.2 and 10.3: what the games at equilibrium prices show."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from optimizers.kernels.compiled import Floats
from protocol.travel.goods import HOTELS
from tacbot._experiments.intervals import Estimate
from tacbot._studies.design import Findings, Panel, StudyRow, estimated
from tacbot._studies.paired import of_totals
from tacbot._studies.robustness import published
from tacbot._studies.robustness.outcomes import BASELINE, Outcomes, ratio
from tacbot._studies.robustness.pool import Pool, PoolRules, play_pool
from tacbot._studies.robustness.settings import Bidding, Settings
from tacbot._studies.stored_trials import Runner

TIMED = "Processor time here, against wall time on the thesis's Athlon 64: not comparable."
DESIGN = (
    "DT is table 10.3's decision-theoretic setting, and GT its game-theoretic one. In each game "
    "every seat tries all eight heuristics in turn, while the others keep the ones that they drew. "
    "Games that share a pool of agents count as one draw."
)
Table = Sequence[Sequence[float]]


def findings(settings: Settings, runner: Runner) -> Findings:
    how, each = settings.bidding(), settings.games_per_pool
    pooling = PoolRules(settings.pool, settings.joining, settings.rivals, settings.ties)
    trials = (
        partial(play_pool, runner.seed, number, min(each, settings.games - first), how, pooling)
        for number, first in enumerate(range(0, settings.games, each))
    )
    pools = runner.run("Equilibrium prices", trials)
    taken = Outcomes([*how.counts], np.array([pool.decision_theoretic for pool in pools]))
    made = Outcomes([*how.counts], np.array([pool.game_theoretic for pool in pools]))
    tables = ("DT", taken, published.DECISION_THEORETIC), ("GT", made, published.GAME_THEORETIC)
    return Findings(
        [
            *(row for table in tables for row in _table_rows(*table)),
            *_price_rows(pools),
            *_time_rows(pools, how),
        ],
        {"figures-10.3-and-10.4": [panel for table in tables for panel in _panels(*table)]},
        [*(_ranking(*table) for table in tables), DESIGN],
    )


def _scores(outcomes: Outcomes, table: Table) -> dict[str, float]:
    return dict(zip(outcomes.heuristics, table[0], strict=True))


def _table_rows(title: str, outcomes: Outcomes, table: Table) -> Iterator[StudyRow]:
    for (measure, fields), line in zip(published.MEASURES.items(), table, strict=True):
        for heuristic, theirs in zip(outcomes.heuristics, line, strict=True):
            ours = outcomes.mean(heuristic, *fields)
            yield estimated(f"{title}, {heuristic}: {measure}", theirs, ours)
    scores = _scores(outcomes, table)
    for heuristic in (name for name in scores if name != BASELINE):
        name, theirs = f"{title}, {heuristic} less {BASELINE}: score", scores[heuristic]
        yield estimated(name, theirs - scores[BASELINE], outcomes.lead(heuristic))


def _ranking(title: str, outcomes: Outcomes, table: Table) -> str:
    scores = _scores(outcomes, table)
    return outcomes.ranking(title, " > ".join(sorted(scores, key=lambda name: -scores[name])))


def _panels(title: str, outcomes: Outcomes, table: Table) -> Iterator[Panel]:
    scores = _scores(outcomes, table)
    for name, label, figure, zero in (
        (title, "Mean score", outcomes.mean, 0.0),
        (f"{title}, paired", f"Lead over {BASELINE}", outcomes.lead, scores[BASELINE]),
    ):
        ours = {heuristic: figure(heuristic) for heuristic in scores}
        theirs = {heuristic: Estimate(score - zero) for heuristic, score in scores.items()}
        yield Panel(name, "", label, {"measured": ours, "published": theirs})


def _mean(powers: Floats) -> Floats:
    return powers[:, 1] / powers[:, 0]


def _deviation(powers: Floats) -> Floats:
    return np.sqrt(np.maximum(powers[:, 2] / powers[:, 0] - _mean(powers) ** 2, 0))


def _price_rows(pools: Sequence[Pool]) -> Iterator[StudyRow]:
    powers = np.array([(pool.predicted, pool.clearing) for pool in pools])
    kinds = ("Predicted", published.PREDICTED_PRICES), ("GT clearing", published.CLEARING_PRICES)
    for kind, (title, lines) in enumerate(kinds):
        for word, figure, line in zip(
            ("mean", "deviation"), (_mean, _deviation), lines, strict=True
        ):
            for column, (hotel, theirs) in enumerate(zip(HOTELS, line, strict=True)):
                ours = of_totals(figure, powers[:, kind, :, column])
                yield estimated(f"{title} price of {hotel}: {word}", theirs, ours)
    gap = of_totals(lambda sums: abs(_mean(sums[:, 0]) - _mean(sums[:, 1])).sum(axis=1), powers)
    slip = "The thesis's own two lists of means differ by 196."
    yield estimated("Predicted against GT clearing means: L1 norm", published.PRICE_GAP, gap, slip)


def _time_rows(pools: Sequence[Pool], how: Bidding) -> Iterator[StudyRow]:
    bidders = np.array([pool.bidders for pool in pools], dtype=np.float64)
    each = np.array([pool.scenario_seconds for pool in pools]) / how.scenarios
    bidding = np.array([pool.bid_seconds for pool in pools])
    for n, (heuristic, count) in enumerate(how.counts.items()):
        for step, theirs, seconds in (
            ("scenarios", published.MAKING_SCENARIOS[n], count * each),
            ("bids", published.MAKING_BIDS[n], bidding[:, n]),
        ):
            name = f"Table 10.2, {heuristic}: ms for its {step}"
            yield estimated(name, round(1000 * theirs), ratio(1000 * seconds, bidders), TIMED)
