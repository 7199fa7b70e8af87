"""Chapter 7: three Marginal Bidders and the ILP, in three conditions (figures 7.4 to 7.6)."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, get_args

import numpy as np
from msgspec.structs import replace

from optimizers.kernels.compiled import Floats
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._studies.design import Findings, Panel, Study, StudyRow, sampled
from tacbot._studies.marginal.settings import MarketCondition, Settings, markets
from tacbot._studies.marginal.trial import Method, game
from tacbot._studies.paired import ranking_by_trial
from tacbot._studies.scm.totals import TotalsByTrial, ratio
from tacbot._studies.stored_trials import Runner

METHODS: tuple[Method, ...] = get_args(Method)


class Claims(NamedTuple):
    """What the thesis says of one."""

    figure: str
    revenues: str  # their order
    timed: str  # the market whose run times it plots


FAR_SIGHT_WINS = "MB-Full = MB-Coarse > MB-17, ILP"
CONDITIONS = {
    "Constant": Claims("7.4", "all alike", "high demand"),
    "Shifting": Claims("7.5", FAR_SIGHT_WINS, "price ramp"),
    "Extreme": Claims("7.6", FAR_SIGHT_WINS, "price ramp"),
}
SPEEDS = "MB-17, MB-Coarse > ILP, MB-Full, by about ten times"
GAINS: tuple[tuple[Method, Method], ...] = (
    ("MB-17", "ILP"),
    ("MB-Full", "MB-17"),
    ("MB-Coarse", "MB-Full"),
)
# Seeing far ahead is said to pay more in the first market of each pair.
CONTRASTS = (
    ("demand jump", "demand ramp"),
    ("price jump", "price ramp"),
    ("price ramp", "demand ramp"),
    ("price jump", "demand jump"),
)

CLAIMED = "How much more MB-Full gains over MB-17 in the first market. The thesis says more than 0."
TIMED = (
    "Processor time on a game's median day, with the building of the problem. It does not repeat "
    "with the seed. The thesis plots the mean day, and gave its ILP 5 seconds."
)
NOTES = (
    "The thesis only plots its results, so there are no published figures, and only the rankings "
    "can be compared. Our revenue is net of penalties, and its plots' is not. All bidders meet the "
    "same RFQs and the same luck, so differences are paired.",
    "A ramp runs from the first day to the last. The ILP weighs 2300 / (RFQs + orders) prices for "
    "each RFQ, rounded down and at least 2. MB-Coarse merges due days beyond the window in chunks "
    "of 2, 3, 6, 10, 19... Stock that is left at the end is worthless.",
)


class _Results(NamedTuple):
    """Of one market, by bidder and then by game."""

    revenue: dict[Method, Floats]
    milliseconds: dict[Method, Floats]

    def gain(self, one: Method, other: Method) -> Floats:
        """In % of the other's revenue."""
        return 100 * ratio(self.revenue[one] - self.revenue[other], np.abs(self.revenue[other]))


def conduct(settings: Settings, runner: Runner) -> Findings:
    rows, figures, rankings = list[StudyRow](), dict[str, list[Panel]](), list[str]()
    for condition, family in markets(settings).items():
        results = {
            name: _run(settings, runner, f"{condition}, {name}", market)
            for name, market in family.items()
        }
        rows += _rows(condition, results)
        figures[f"figure-{CONDITIONS[condition].figure}"] = _panels(condition, results)
        rankings += _rankings(condition, results)
    return Findings(rows, figures, [*rankings, *NOTES])


def _run(settings: Settings, runner: Runner, title: str, market: MarketCondition) -> _Results:
    numbers, one = range(settings.games), replace(settings, games=1)
    games = (
        partial(game, runner.seed, n, one, market, method) for n in numbers for method in METHODS
    )
    played, results = runner.run(title, games), _Results({}, {})
    for place, method in enumerate(METHODS):
        own = played[place :: len(METHODS)]
        results.revenue[method] = TotalsByTrial([each.totals for each in own]).profit
        results.milliseconds[method] = np.array([each.milliseconds for each in own])
    return results


def _rows(condition: str, results: dict[str, _Results]) -> Iterator[StudyRow]:
    for name, market in results.items():
        label = f"{condition}, {name}"
        for method, revenue in market.revenue.items():
            yield sampled(f"{label}: {method}, $ million", None, revenue / 1e6)
        for one, other in GAINS:
            yield sampled(f"{label}: {one} over {other}, %", None, market.gain(one, other))
    far_sight = {name: market.gain("MB-Full", "MB-17") for name, market in results.items()}
    for more, less in CONTRASTS:
        if more in results:
            extra = far_sight[more] - far_sight[less]
            yield sampled(f"{condition}: {more} less {less}, points", None, extra, CLAIMED)
    timed = CONDITIONS[condition].timed
    for method, times in results[timed].milliseconds.items():
        yield sampled(f"{condition}, {timed}: {method}, ms a day", None, times, TIMED)


def _rankings(condition: str, results: dict[str, _Results]) -> Iterator[str]:
    _, revenues, timed = CONDITIONS[condition]
    for name, market in results.items():
        yield ranking_by_trial(f"{condition}, {name}: revenue", revenues, market.revenue)
    speeds = results[timed].milliseconds
    yield ranking_by_trial(f"{condition}, {timed}: speed", SPEEDS, speeds, best="low")


def _panels(condition: str, results: dict[str, _Results]) -> list[Panel]:
    """The gains have a panel of their own, since the markets differ far more than the bidders."""
    timed = CONDITIONS[condition].timed
    revenues: dict[str, dict[str, Estimate]] = {method: {} for method in METHODS}
    gains: dict[str, dict[str, Estimate]] = {method: {} for method in METHODS}
    for name, market in results.items():
        for method in METHODS:
            revenues[method][name] = estimate(market.revenue[method] / 1e6)
            gains[method][name] = estimate(market.gain(method, "ILP"))
    times = {str(m): {timed: estimate(own)} for m, own in results[timed].milliseconds.items()}
    return [
        Panel(f"{condition}: revenue", "MarketCondition", "Millions of dollars", revenues),
        Panel("Gain over the ILP", "MarketCondition", "% of its revenue", gains),
        Panel("Time to bid", "MarketCondition", "Milliseconds a day", times, y_scale="log"),
    ]


STUDY = Study(
    conduct,
    Settings(),
    default=Settings(games=4),
    quick=Settings(games=2, days=14, window=4, lead=(1, 3), future_lead=2),
)
