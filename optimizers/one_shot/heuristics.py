"""The bidding heuristics of the thesis's chapters 8 and 10, for any `Auctions`.

Each gives the price to bid for each unit of each good. Chapter 8's take one predicted price for
each good, and are chapter 10's on the average scenario: so two names can share a function.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from itertools import zip_longest
from operator import mul
from types import MappingProxyType

import numpy as np

from optimizers.one_shot.auctions import Auctions
from protocol.errors import one_of

UnitBids = dict[int, list[float]]
Heuristic = Callable[[Auctions], UnitBids]

# BidEvaluator's candidates come from 25 of its 40 scenarios (table 10.2).
CANDIDATE_SHARE = 25 / 40


def independent(auctions: Auctions) -> UnitBids:
    """Each good's value if no other auction is won (section 8.3.1)."""
    lines = auctions.given_each(auctions.lines(), [0] * len(auctions.goods))
    return _positive({good: auctions.marginal_values(lines, good) for good in auctions.goods})


def straight(auctions: Auctions, scenario: int | None = None) -> UnitBids:
    """StraightMV and StraightMU: the marginal value of every good."""
    lines = auctions.lines(scenario)
    return _positive({good: auctions.marginal_values(lines, good) for good in auctions.goods})


def average(auctions: Auctions) -> UnitBids:
    """AverageMU: the mean of each scenario's marginal values."""
    each = [straight(auctions, scenario) for scenario in range(len(auctions.prices))]
    means = {}
    for good in auctions.goods:
        units = zip_longest(*(bids.get(good, []) for bids in each), fillvalue=0.0)
        means[good] = [sum(values) / len(each) for values in units]
    return _positive(means)


def first(auctions: Auctions) -> UnitBids:
    """FirstBot: the predicted price, for the goods of one best acquisition."""
    wanted = auctions.acquire(auctions.lines()).units - auctions.held
    prices = np.maximum(auctions.prices.mean(axis=0), auctions.least)
    return {g: [float(prices[g])] * int(wanted[g]) for g in auctions.goods if wanted[g] > 0}


def target(auctions: Auctions, scenario: int | None = None, star: bool = False) -> UnitBids:
    """RoxyBot-2000 and TargetMU: marginal values, for the goods of one best acquisition.

    With `star`, they are worked out as if nothing outside that acquisition could be bought.
    """
    lines = auctions.lines(scenario)
    units = np.maximum(auctions.acquire(lines).units, auctions.held)
    if star:
        lines = np.where(np.arange(auctions.depth) < units[:, None], lines, np.inf)
    wanted = {good: int(units[good] - auctions.held[good]) for good in auctions.goods}
    return _positive({g: auctions.marginal_values(lines, g, n) for g, n in wanted.items() if n})


def evaluator(auctions: Auctions, star: bool = False) -> UnitBids:
    """BidEvaluator: TargetMU's bids for each of the first scenarios, tried out on the rest."""
    scenarios = range(len(auctions.prices))
    split = max(int(len(scenarios) * CANDIDATE_SHARE), 1)
    trials = scenarios[split:] or scenarios
    goods = list(auctions.goods)
    lines = {scenario: auctions.lines(scenario) for scenario in trials}
    paying = auctions.prices[:, goods]
    needed = np.maximum(paying, auctions.least[goods])[trials, :, None]

    @cache  # many candidates win the same goods
    def outcome(scenario: int, won: tuple[int, ...]) -> float:
        """The best use of what is won, less what it costs."""
        having = auctions.given_each(lines[scenario], won)
        return auctions.acquire(having).value - sum(map(mul, won, paying[scenario].tolist()))

    def score(bids: UnitBids) -> float:
        offers = np.full((len(goods), auctions.depth), -np.inf)
        for good, prices in bids.items():
            offers[goods.index(good), : len(prices)] = prices
        return sum(map(outcome, trials, map(tuple, (offers >= needed).sum(axis=2).tolist())))

    return max((target(auctions, scenario, star) for scenario in scenarios[:split]), key=score)


def saa(auctions: Auctions, top: bool = False) -> UnitBids:
    """SAABottom: the lowest bids that do best on average over the scenarios (section 10.3.2).

    With `top` it is SAATop, which raises a bid that wins every scenario to the buyer's ceiling.
    """
    won, bids = auctions.best_wins(), {}
    for good in auctions.goods:
        needed, wins = auctions.winning_bids(good), won[:, good]
        prices = [float(needed[wins > unit].max()) for unit in range(wins.max())]
        if top:
            highest = max(auctions.ceiling(good), float(needed.max()))
            prices = [highest if price == needed.max() else price for price in prices]
        if prices:
            bids[good] = prices
    return bids


HEURISTICS: Mapping[str, Heuristic] = MappingProxyType(
    {
        "independent": independent,
        "straightmv": straight,
        "firstbot": first,
        "roxybot-2000": target,
        "roxybot-2000-star": partial(target, star=True),
        "straightmu": straight,
        "averagemu": average,
        "targetmu": target,
        "targetmu-star": partial(target, star=True),
        "bidevaluator": evaluator,
        "bidevaluator-star": partial(evaluator, star=True),
        "saabottom": saa,
        "saatop": partial(saa, top=True),
    }
)


def heuristic_named(name: str) -> Heuristic:
    """The thesis's spelling, such as "TargetMU*", works too."""
    return HEURISTICS[one_of(str(name).replace("*", "-star"), HEURISTICS, "heuristic")]


def _positive(values: UnitBids) -> UnitBids:
    """A value of 0 is not bid."""
    return {g: bid for g, units in values.items() if (bid := [v for v in units if v > 0])}
