"""Chapter 5: the schedulers over two and three days (tables 5.3 and 5.4, and figure 5.1)."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from optimizers.scm.scheduling import Method
from tacbot._experiments.intervals import Estimate, estimate
from tacbot._studies.design import Findings, Panel, Study, StudyRow, sampled
from tacbot._studies.paired import ranking_by_trial
from tacbot._studies.scheduling.trial import MEAN_CHANCE, Settings, foreseen, scheduled
from tacbot._studies.scm.totals import TotalsByTrial, ratio
from tacbot._studies.stored_trials import Runner


class Metrics(NamedTuple):
    p: float
    c: float
    p_c: float
    evpi: float
    vsi: float


METHODS: dict[str, Method] = {
    "SAA-Greedy": "saa-greedy",
    "SAA-Sampling": "saa-sampling",
    "SAA-Average": "saa-average",
    "EP": "ep",
    "EQ": "eq",
    "EV": "ev",
    "Not-in-time": "ntp",
}
# By the days of a trial.
PUBLISHED = {
    2: {
        "SAA-Greedy": Metrics(1207, 95.7, 63.59, 78_550, 48_105),
        "EP": Metrics(448, 93.9, 24.40, 154_450, -27_800),
        "EQ": Metrics(-1251, 81.5, -77.71, 324_390, -197_740),
        "EV": Metrics(726, 90.8, 47.65, 126_650, 0),
    },
    3: {
        "SAA-Greedy": Metrics(1567, 98.6, 79.5, 87_350, 34_310),
        "SAA-Sampling": Metrics(1620, 98.1, 82.6, 76_810, 44_848),
        "SAA-Average": Metrics(1635, 98.1, 83.4, 73_670, 47_990),
        "EP": Metrics(1294, 98.7, 65.69, 142_000, -20_200),
        "EQ": Metrics(593, 95.8, 31.34, 282_100, -160_300),
        "EV": Metrics(1395, 96.8, 72.34, 121_800, 0),
        "Not-in-time": Metrics(-4557, 49.3, -462.53, 1_312_100, -1_190_400),
    },
}
# The gains that the thesis's conclusions rest on. VSI already holds each method's over EV.
GAINS = (
    ("SAA-Greedy", "EP"),
    ("SAA-Sampling", "SAA-Greedy"),
    ("SAA-Average", "SAA-Greedy"),
    ("SAA-Average", "SAA-Sampling"),
)

IMPLIED = "The thesis gives it only as SAA-Greedy's P and EVPI together."
MISPRINT = "The published figure does not fit its own row, which implies about 40."
NOTES = (
    "P is the profit over the expected number of orders, C the % of all cycles that went into PCs "
    "sold, and P/C the profit for each such cycle. EVPI is the profit short of perfect foresight, "
    "and VSI the profit above EV's. All methods meet the same RFQs and orders, so differences are "
    "paired.",
    "Prices are for one PC. EP scales penalties as it does profits. SAA-Average's future RFQs have "
    "the mean price, quantity, penalty and chance, for each PC in turn. Every method ships the "
    "most valuable orders that its stock allows. At the thesis's sizes SAA is exact on the last "
    "day of production, and on the day before lets its second stage split orders.",
)


class _Table(NamedTuple):
    days: int
    orders: float  # expected in a trial
    cycles: int  # in a trial
    perfect: TotalsByTrial
    totals: dict[str, TotalsByTrial]


def conduct(settings: Settings, runner: Runner) -> Findings:
    tables = [_run(settings, runner, days) for days in PUBLISHED]
    return Findings(
        [row for table in tables for row in _rows(table)],
        {"figure-5.1": [_panel(table) for table in tables]},
        [*map(_ranking, tables), *NOTES],
    )


def _run(settings: Settings, runner: Runner, days: int) -> _Table:
    count = settings.trials if days == 2 else settings.long_trials
    one, totals = replace(settings, trials=1, long_trials=1), {}
    for name in PUBLISHED[days]:
        trials = runner.repeat(f"{days} days, {name}", scheduled, count, one, days, METHODS[name])
        totals[name] = TotalsByTrial(trials)
    perfect = TotalsByTrial(runner.repeat(f"{days} days, foresight", foreseen, count, one, days))
    orders, cycles = (days - 1) * settings.rfqs * MEAN_CHANCE, (days - 1) * settings.capacity
    return _Table(days, orders, cycles, perfect, totals)


def _rows(table: _Table) -> Iterator[StudyRow]:
    days, orders, cycles, perfect, totals = table
    published = PUBLISHED[days]
    greedy, their_orders = published["SAA-Greedy"], (days - 1) * Settings().rfqs * MEAN_CHANCE
    implied = round(greedy.p + greedy.evpi / their_orders)
    best = perfect.profit / orders
    yield sampled(f"{days} days, perfect foresight: P", implied, best, IMPLIED)
    for name, ours in totals.items():
        label, theirs = f"{days} days, {name}", published[name]
        per_cycle = ratio(ours.profit, ours.cycles_sold)
        note = MISPRINT if (days, name) == (2, "EV") else ""
        yield sampled(f"{label}: P", theirs.p, ours.profit / orders)
        yield sampled(f"{label}: C", theirs.c, 100 * ours.cycles_sold / cycles)
        yield sampled(f"{label}: P/C", theirs.p_c, per_cycle, note)
        yield sampled(f"{label}: EVPI", theirs.evpi, perfect.profit - ours.profit)
        yield sampled(f"{label}: VSI", theirs.vsi, ours.profit - totals["EV"].profit)
    for one, other in GAINS:
        if one in totals:
            gain = (totals[one].profit - totals[other].profit) / orders
            their_gain = published[one].p - published[other].p
            yield sampled(f"{days} days, {one} less {other}: P", their_gain, gain)


def _ranking(table: _Table) -> str:
    published = PUBLISHED[table.days]
    order = " > ".join(sorted(published, key=lambda name: -published[name].p))
    profits = {name: own.profit for name, own in table.totals.items()}
    return ranking_by_trial(f"Profit over {table.days} days", order, profits)


def _panel(table: _Table) -> Panel:
    """Not-in-time is left out, since it lies so far below that the rest would look alike."""
    days, orders, _, _, totals = table
    names = [name for name in totals if name != "Not-in-time"]
    series = {
        "measured": {name: estimate(totals[name].profit / orders) for name in names},
        "published": {name: Estimate(PUBLISHED[days][name].p) for name in names},
    }
    return Panel(f"{days} days", "Scheduler", "Profit for each order, P ($)", series)


REASONS = {
    "": "The thesis gives only the mean of its PCs' cycles, and stopped its solver at the first "
    "feasible solution. Whether that is all of the difference is not known.",
}
STUDY = Study(conduct, Settings(), quick=Settings(trials=10, long_trials=3), reasons=REASONS)
