"""States the rest of the game as the season's market, and reads each good's value from it."""

from operator import itemgetter
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from agent.scm.strategies.champion.periods import Periods, add_usable
from agent.scm.strategies.planning import CYCLES, PARTS
from optimizers.kernels.compiled import Floats
from optimizers.scm.season import Assembly, Season, Traders, plan_season
from protocol.ranges import Amount, Count, Share
from protocol.scm.catalog import BASE_PRICES, COMPONENTS, PRODUCTS
from protocol.scm.view import ScmView


class PlanOptions(Struct, frozen=True):
    # Each day's plan starts from yesterday's, so it needs far fewer steps than the first.
    first_steps: Annotated[int, Meta(ge=1, le=100_000)] = 1000
    steps: Annotated[int, Meta(ge=1, le=10_000)] = 40
    usual_cost: Share = 0.65  # interest is paid on about this share of the base price
    holding_risk: Amount = 1.8  # holding is charged this many times over, as prices may fall
    sales_days: Count = 20  # whose planned sales say what to build for stock


_GOODS = (*PRODUCTS, *COMPONENTS)
_BASE_PRICES = np.array([[BASE_PRICES[good]] for good in _GOODS])
_stocks = itemgetter(*_GOODS)


class Valuation(NamedTuple):
    product_values: Floats  # [product, period], at its start
    part_values: Floats  # [component, period]
    purchases: Floats  # [component, period], a day, beyond what is on order
    sales: Floats  # [product], a day, in the next weeks


class SeasonPlanner:
    def __init__(self, options: PlanOptions) -> None:
        self._options = options
        self._last: tuple[int, Periods, Season] | None = None

    def plan(
        self, view: ScmView, periods: Periods, arrivals: Floats, buyers: Traders, sellers: Traders
    ) -> Valuation:
        """`sellers` has one trader for each component."""
        products, parts = len(PRODUCTS), len(COMPONENTS)
        # The market stores for free, so its prices include the cost of storing until the end.
        holding = _holding(view, self._options)
        from_start = holding * (periods.days - periods.starts)
        traders = Traders._make(map(np.concatenate, zip(buyers, sellers, strict=True)))
        traders.top[:-parts] += holding[buyers.good] * (periods.days - periods.middles)
        traders.top[-parts:] += from_start[products:]
        supply = np.zeros(from_start.shape)
        supply[:, 0] = _stocks(view.stock)
        add_usable(periods, arrivals, supply[products:])
        season = self._solve(view, periods, supply, traders)
        values = season.prices[:-1] - from_start
        soon = periods.lengths * (periods.starts <= self._options.sales_days)
        sales = np.bincount(buyers.good, season.trades[:-parts] @ soon) / soon.sum()
        return Valuation(values[:products], values[products:], -season.trades[-parts:], sales)

    def _solve(self, view: ScmView, periods: Periods, supply: Floats, traders: Traders) -> Season:
        start, steps = None, self._options.first_steps
        if self._last is not None:
            day, old, season = self._last
            then = old.of_day.take(periods.starts + (view.day - day), mode="clip")
            start, steps = season.moved(then), self._options.steps
        assembly = Assembly(PARTS, CYCLES, view.rules.factory_cycles)
        season = plan_season(assembly, periods.lengths, supply, traders, steps, start)
        self._last = view.day, periods, season
        return season


def _holding(view: ScmView, options: PlanOptions) -> Floats:
    """[good, 1]: what it costs to hold one for a day."""
    rules, rates = view.rules, view.rates
    interest = (rates.loan if view.balance < 0 else rates.deposit) / 100 / rules.days_per_year
    share = rates.storage_share(rules) + options.usual_cost * interest
    return np.asarray(options.holding_risk * share * _BASE_PRICES)
