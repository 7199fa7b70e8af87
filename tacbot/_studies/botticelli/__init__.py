"""Chapter 6: two hill climbers against the expected bidder (tables 6.2 and 6.3)."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from msgspec.structs import replace

from tacbot._experiments.intervals import estimate
from tacbot._studies.botticelli.trial import Method, Settings, bid
from tacbot._studies.design import Findings, Panel, Study, StudyRow, sampled
from tacbot._studies.paired import ranking_by_trial
from tacbot._studies.scm.totals import TotalsByTrial, ratio
from tacbot._studies.stored_trials import Runner


class Published(NamedTuple):
    profit: float
    deliveries: float
    price: float
    penalties: float
    interval: tuple[int, int]  # of the profit, in thousands


PUBLISHED: dict[Method, Published] = {
    "HG": Published(7_781_100, 6847, 1193, 505_610, (7756, 7804)),
    "HE": Published(8_019_600, 7286, 1095, 285_950, (7988, 8050)),
    "EB": Published(9_600_900, 7860, 1222, 113_660, (9585, 9617)),
}
# The thesis finds one order of merit in all of these.
ORDER = "EB > HE > HG"
RANKED = (
    ("Profit", "profit", "Dollars", "high"),
    ("Deliveries", "delivered", "PCs", "high"),
    ("Penalties", "penalties", "Dollars", "low"),
)

NOTES = (
    "HG and HE climb to their bids with the greedy scheduler. HG then produces by it too, and HE "
    "by the expected-value ILP. EB is the bidding ILP. All meet the same RFQs and the same luck, "
    "so differences are paired.",
    "The chance of winning falls in a straight line. Components are free, deliveries count PCs, "
    "and the price is the revenue for each. An order that is open at the end earns nothing, and "
    "has paid only for the days that it was late.",
    "Section 6.6.3's times for one schedule (0.01 s greedy, 1 s by the ILP) are not measured.",
    "Table 6.3's intervals for profit, in thousands: "
    + "; ".join("{} {:,} to {:,}".format(name, *one.interval) for name, one in PUBLISHED.items())
    + ".",
)


def conduct(settings: Settings, runner: Runner) -> Findings:
    count, one = settings.trials, replace(settings, trials=1)
    totals = {name: TotalsByTrial(runner.repeat(name, bid, count, one, name)) for name in PUBLISHED}
    panels, rankings = [], []
    for title, figure, unit, best in RANKED:
        figures = {name: getattr(own, figure) for name, own in totals.items()}
        means = {str(name): estimate(own) for name, own in figures.items()}
        panels.append(Panel(title, "Bidder", unit, {"measured": means}))
        rankings.append(ranking_by_trial(title, ORDER, figures, best))
    return Findings(list(_rows(totals)), {"table-6.2": panels}, [*rankings, *NOTES])


def _rows(totals: dict[Method, TotalsByTrial]) -> Iterator[StudyRow]:
    for name, ours in totals.items():
        theirs, price = PUBLISHED[name], ratio(ours.revenue, ours.delivered)
        yield sampled(f"{name}: profit", theirs.profit, ours.profit)
        yield sampled(f"{name}: deliveries", theirs.deliveries, ours.delivered)
        yield sampled(f"{name}: price", theirs.price, price)
        yield sampled(f"{name}: penalties", theirs.penalties, ours.penalties)
    for other, one in (*pairwise(totals), ("HG", "EB")):
        for figure in ("profit", "penalties"):
            gap = getattr(PUBLISHED[one], figure) - getattr(PUBLISHED[other], figure)
            gaps = getattr(totals[one], figure) - getattr(totals[other], figure)
            yield sampled(f"{one} less {other}: {figure}", gap, gaps)


REASONS = {
    "penalties": "The triangle keeps cycles back, so the climbers are rarely late. The thesis does "
    "not say whether they used it: see `triangle=false`.",
    "": "The thesis does not give its chances of winning, and its mean prices lie below its own "
    "range of prices.",
}
STUDY = Study(
    conduct,
    Settings(),
    default=Settings(trials=12),
    quick=Settings(trials=2, days=7),
    reasons=REASONS,
)
